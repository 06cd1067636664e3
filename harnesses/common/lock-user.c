// One pass through a lock, as an operation for a harness. No lock is obstruction-free: its holder may stop.

#include "lock.h"

void pass(int me)
{
    lock_acquire(me);
    lock_release(me);
}
