// The deque of Chase and Lev, in an array that does not grow. The owner needs a compare-and-swap only for the last
// task, which a thief may be after too.
//
// Faults: NO_RACE_FOR_LAST, NO_FENCE, RELAXED_PUSH, RELAXED_STEAL.

#include "deque.h"

#ifdef RELAXED_PUSH
#define PUSH_ORDER memory_order_relaxed
#else
#define PUSH_ORDER memory_order_release
#endif

#ifdef RELAXED_STEAL
#define STEAL_ORDER memory_order_relaxed
#else
#define STEAL_ORDER memory_order_acquire
#endif

bool push(struct deque *deque, int task)
{
    int bottom = atomic_load_explicit(&deque->bottom, memory_order_relaxed);
    if (bottom - atomic_load_explicit(&deque->top, memory_order_acquire) == CAPACITY)
        return false;
    atomic_store_explicit(&deque->tasks[bottom % CAPACITY], task, memory_order_relaxed);
    atomic_store_explicit(&deque->bottom, bottom + 1, PUSH_ORDER);
    return true;
}

int take(struct deque *deque)
{
    int last = atomic_load_explicit(&deque->bottom, memory_order_relaxed) - 1;
    atomic_store_explicit(&deque->bottom, last, memory_order_release);
#ifndef NO_FENCE
    // Thieves must see the claim before the owner looks how far they have got.
    atomic_thread_fence(memory_order_seq_cst);
#endif
    int top = atomic_load_explicit(&deque->top, memory_order_relaxed);
    int task = top <= last ? atomic_load_explicit(&deque->tasks[last % CAPACITY], memory_order_relaxed) : 0;
    if (top < last)
        return task;
#ifndef NO_RACE_FOR_LAST
    if (top == last && !atomic_compare_exchange_strong(&deque->top, &top, top + 1))
        task = 0;
#else
    if (top == last)
        deque->top = top + 1;
#endif
    atomic_store_explicit(&deque->bottom, last + 1, memory_order_release);
    return task;
}

int steal(struct deque *deque)
{
    for (;;) {
        int top = atomic_load_explicit(&deque->top, memory_order_acquire);
        atomic_thread_fence(memory_order_seq_cst);
        if (top >= atomic_load_explicit(&deque->bottom, STEAL_ORDER))
            return 0;
        int task = atomic_load_explicit(&deque->tasks[top % CAPACITY], memory_order_relaxed);
        if (atomic_compare_exchange_strong(&deque->top, &top, top + 1))
            return task;
    }
}
