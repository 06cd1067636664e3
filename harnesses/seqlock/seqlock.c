// A sequence lock around a pair that must always be equal. The counter is odd while a writer is at work, and a reader
// tries again unless it was even and the same before and after.
//
// Faults: NO_ODD_CHECK, NO_FENCE, RELAXED_LOOK.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

#ifdef RELAXED_LOOK
#define LOOK_ORDER memory_order_relaxed
#else
#define LOOK_ORDER memory_order_acquire
#endif

static pthread_mutex_t writing = PTHREAD_MUTEX_INITIALIZER;
static atomic_uint sequence;
static atomic_int left, right;

void *writer(void *argument)
{
    int value = (int)(intptr_t)argument;
    pthread_mutex_lock(&writing);
    unsigned start = atomic_load_explicit(&sequence, memory_order_relaxed);
    atomic_store_explicit(&sequence, start + 1, memory_order_relaxed);
#ifndef NO_FENCE
    atomic_thread_fence(memory_order_release);
#endif
    atomic_store_explicit(&left, value, memory_order_relaxed);
    atomic_store_explicit(&right, value, memory_order_relaxed);
    atomic_store_explicit(&sequence, start + 2, memory_order_release);
    pthread_mutex_unlock(&writing);
    return NULL;
}

void *reader(void *argument)
{
    for (;;) {
        unsigned start = atomic_load_explicit(&sequence, LOOK_ORDER);
#ifndef NO_ODD_CHECK
        if (start % 2 != 0)
            continue;
#endif
        int first = atomic_load_explicit(&left, memory_order_relaxed);
        int second = atomic_load_explicit(&right, memory_order_relaxed);
        atomic_thread_fence(memory_order_acquire);
        if (atomic_load_explicit(&sequence, memory_order_relaxed) == start) {
            assert(first == second);
            return argument;
        }
    }
}
