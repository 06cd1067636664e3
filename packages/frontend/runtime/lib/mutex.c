/*
 * Mutexes. `__owner` is the number of the thread that holds it, or 0. `__depth` counts a recursive mutex's locks after
 * the first. Where a wait can be interrupted, a thread waits until it has `__claimed` the mutex, and then finds no owner.
 */
#include <c2pml/thread-constants.h>
#include <c2pml/thread-types.h>
#include <errno.h>
#include "interruptions.h"

#define HELD_BY_ME(mutex) ((mutex)->__owner == __c2pml_self())

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes) {
  CHECK_ATTRIBUTES(attributes);
  mutex->__owner = 0;
  mutex->__depth = 0;
  if (INTERRUPTS) mutex->__claimed = 0;
  mutex->__destroyed = 0;
  mutex->__kind = attributes ? attributes->__kind : PTHREAD_MUTEX_DEFAULT;
  return 0;
}

int __c2pml_static_pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes) {
  MISUSE_UNLESS(!mutex->__owner, "the mutex is initialized while it is locked");
  return pthread_mutex_init(mutex, attributes);
}

int pthread_mutex_destroy(pthread_mutex_t *mutex) {
  ATOMICALLY(
    MISUSE_UNLESS(!mutex->__destroyed, "the mutex is destroyed twice");
    MISUSE_UNLESS(!mutex->__owner, "the mutex is destroyed while it is locked");
    mutex->__destroyed = 1;
  );
  return 0;
}

int pthread_mutex_lock(pthread_mutex_t *mutex) {
  int kind = mutex->__kind;
  if (kind == PTHREAD_MUTEX_ERRORCHECK && HELD_BY_ME(mutex)) return EDEADLK;
  if (kind == PTHREAD_MUTEX_RECURSIVE && HELD_BY_ME(mutex)) {
    mutex->__depth++;
  } else {
    if (INTERRUPTS) WAIT_UNTIL(0, !mutex->__claimed, mutex->__claimed = 1;);
    __c2pml_acquire(&mutex->__owner, __c2pml_self());
    MISUSE_UNLESS(!mutex->__destroyed, "the mutex is locked after it was destroyed");
  }
  return 0;
}

/* A destroyed mutex has no owner, so releasing it is a misuse without a check of its own. */
int pthread_mutex_unlock(pthread_mutex_t *mutex) {
  int kind = mutex->__kind;
  if (kind == PTHREAD_MUTEX_ERRORCHECK && !HELD_BY_ME(mutex) && !mutex->__destroyed) return EPERM;
  if (kind == PTHREAD_MUTEX_RECURSIVE && HELD_BY_ME(mutex) && mutex->__depth) mutex->__depth--;
  else {
    __c2pml_release(&mutex->__owner, __c2pml_self());
    if (INTERRUPTS) ATOMICALLY(mutex->__claimed = 0; STIR(););
  }
  return 0;
}

/* POSIX has a recursive mutex refuse a thread that does not hold it, which is no fault of a caller that asks. */
int __c2pml_heeded_pthread_mutex_unlock(pthread_mutex_t *mutex) {
  if (mutex->__kind == PTHREAD_MUTEX_RECURSIVE && !HELD_BY_ME(mutex) && !mutex->__destroyed) return EPERM;
  return pthread_mutex_unlock(mutex);
}

int pthread_mutex_trylock(pthread_mutex_t *mutex) {
  int status = 0;
  ATOMICALLY(
    MISUSE_UNLESS(!mutex->__destroyed, "the mutex is locked after it was destroyed");
    if (INTERRUPTS ? !mutex->__claimed : !mutex->__owner) {
      TAKE(mutex->__owner), mutex->__owner = __c2pml_self();
      if (INTERRUPTS) mutex->__claimed = 1;
    } else if (mutex->__kind == PTHREAD_MUTEX_RECURSIVE && HELD_BY_ME(mutex)) mutex->__depth++;
    else status = EBUSY;
  );
  return status;
}

/* Any deadline may pass while the mutex is held, and waiting for it is the same as trying later. */
int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline) {
  if (mutex->__kind == PTHREAD_MUTEX_ERRORCHECK && HELD_BY_ME(mutex)) return EDEADLK;
  if (!pthread_mutex_trylock(mutex)) return 0;
  if (!__c2pml_is_time(deadline)) return EINVAL;
  BEGIN_WAIT();
  int is_busy = pthread_mutex_trylock(mutex);
  END_WAIT(is_busy);
  return is_busy ? ETIMEDOUT : 0;
}

int pthread_mutex_clocklock(pthread_mutex_t *mutex, int clock, const struct timespec *deadline) {
  return IS_CLOCK_FOR_WAITS(clock) ? pthread_mutex_timedlock(mutex, deadline) : EINVAL;
}
