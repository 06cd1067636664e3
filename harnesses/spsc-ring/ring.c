// A ring for one producer and one consumer. Each index has a single writer, so loads and stores are enough. One slot
// stays empty, to tell a full ring from an empty one. With only releases and acquires both threads can see an old index
// at once, so that one finds the ring full and the other finds it empty. No item is lost by that.
//
// Faults: RELAXED_PUBLISH, RELAXED_RETURN, NO_FULL_CHECK.

#include <stdatomic.h>
#include <stdbool.h>

#define SLOTS 3

#ifdef RELAXED_PUBLISH
#define PUBLISH_ORDER memory_order_relaxed
#else
#define PUBLISH_ORDER memory_order_release
#endif

#ifdef RELAXED_RETURN
#define RETURN_ORDER memory_order_relaxed
#else
#define RETURN_ORDER memory_order_release
#endif

struct ring {
    atomic_uint head;
    atomic_uint tail;
    int slots[SLOTS];
};

bool ring_enqueue(struct ring *ring, int value)
{
    unsigned tail = atomic_load_explicit(&ring->tail, memory_order_relaxed);
    unsigned next = (tail + 1) % SLOTS;
#ifndef NO_FULL_CHECK
    if (next == atomic_load_explicit(&ring->head, memory_order_acquire))
        return false;
#endif
    ring->slots[tail] = value;
    atomic_store_explicit(&ring->tail, next, PUBLISH_ORDER);
    return true;
}

bool ring_dequeue(struct ring *ring, int *value)
{
    unsigned head = atomic_load_explicit(&ring->head, memory_order_relaxed);
    if (head == atomic_load_explicit(&ring->tail, memory_order_acquire))
        return false;
    *value = ring->slots[head];
    atomic_store_explicit(&ring->head, (head + 1) % SLOTS, RETURN_ORDER);
    return true;
}
