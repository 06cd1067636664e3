/*
 * Spin locks block like mutexes, so one that is never released shows as a deadlock. They have no static initializer, so
 * a word of zeros is no lock, and neither is one that has been destroyed.
 */
#include <c2pml/thread-types.h>
#include <errno.h>
#include "interruptions.h"

#define UNSET 0
#define FREE 1
#define HELD 2
#define HELD_BY_ME (HELD | __c2pml_self() << 2)
#define CHECK_ALIVE(word) MISUSE_UNLESS((word) != UNSET, "the spin lock is not initialized, or was destroyed")

int pthread_spin_init(pthread_spinlock_t *lock, int shared) {
  *lock = FREE;
  return 0;
}

int __c2pml_static_pthread_spin_init(pthread_spinlock_t *lock, int shared) {
  MISUSE_UNLESS(!(*lock & HELD), "the spin lock is initialized while it is locked");
  return pthread_spin_init(lock, shared);
}

int pthread_spin_destroy(pthread_spinlock_t *lock) {
  ATOMICALLY(
    CHECK_ALIVE(*lock);
    MISUSE_UNLESS(*lock == FREE, "the spin lock is destroyed while it is locked");
    *lock = UNSET;
  );
  return 0;
}

int pthread_spin_lock(pthread_spinlock_t *lock) {
  if (INTERRUPTS) return WAIT_UNTIL(0, !(*lock & HELD), CHECK_ALIVE(*lock); TAKE(*lock); *lock = HELD_BY_ME;);
  ATOMICALLY(
    int word = __c2pml_await_bits((int *)lock, HELD, 0);
    CHECK_ALIVE(word);
    TAKE(*lock);
    *lock = HELD_BY_ME;
  );
  return 0;
}

int pthread_spin_trylock(pthread_spinlock_t *lock) {
  int status = 0;
  ATOMICALLY(
    CHECK_ALIVE(*lock);
    if (*lock == FREE) TAKE(*lock), *lock = HELD_BY_ME;
    else status = EBUSY;
  );
  return status;
}

int pthread_spin_unlock(pthread_spinlock_t *lock) {
  ATOMICALLY(
    MISUSE_UNLESS(*lock == HELD_BY_ME, "the thread unlocks a spin lock that it does not hold");
    *lock = FREE;
    GIVE(*lock);
    if (INTERRUPTS) STIR();
  );
  return 0;
}
