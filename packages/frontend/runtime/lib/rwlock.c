/*
 * Read-write locks. `__holders` is the set of threads that hold it, with the sign bit added when the one holder writes.
 * `__twice` and `__thrice` are the readers that hold it that often. As in glibc, a waiting writer holds back no reader,
 * and the thread that writes is refused any further lock with EDEADLK. Only a lock that prefers writers counts, in
 * `__writers`, those that hold it or wait for it, and lets no reader in until there are none.
 */
#include <c2pml/thread-constants.h>
#include <c2pml/thread-types.h>
#include <errno.h>
#include "interruptions.h"

#define WRITING (-0x7fffffff - 1)
#define WRITTEN_BY_ME (WRITING | THIS_THREAD)
#define CHECK_ALIVE(lock) MISUSE_UNLESS(!(lock)->__destroyed, "the read-write lock is used after it was destroyed")
#define PREFERS_WRITERS(lock) (HAS_KINDS && (lock)->__kind == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP)
/* The last is an enumerator in glibc's headers. */
#define HAS_KINDS \
  (USES(pthread_rwlockattr_setkind_np) || USES(__c2pml_writers_first) || \
   __c2pml_uses("PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP"))

static void count_writer(pthread_rwlock_t *lock, int change) {
  if (PREFERS_WRITERS(lock)) ATOMICALLY(lock->__writers = (lock->__writers + change) & 63; if (INTERRUPTS) STIR(););
}

/* A writer hands over to everybody through `__holders`, and a reader only to writers, through `__twice`. */
static void add_reader(pthread_rwlock_t *lock) {
  TAKE(lock->__holders);
  CHECK_ALIVE(lock);
  if (!(lock->__holders & THIS_THREAD)) {
    lock->__holders |= THIS_THREAD;
  } else if (!(lock->__twice & THIS_THREAD)) {
    lock->__twice |= THIS_THREAD;
  } else {
    GIVE_UP_UNLESS(!(lock->__thrice & THIS_THREAD), "a thread holds one read lock more than three times over");
    lock->__thrice |= THIS_THREAD;
  }
}

static void add_writer(pthread_rwlock_t *lock) {
  TAKE(lock->__holders);
  TAKE(lock->__twice);
  CHECK_ALIVE(lock);
  lock->__holders = WRITTEN_BY_ME;
}

int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes) {
  CHECK_ATTRIBUTES(attributes);
  if (HAS_KINDS) lock->__kind = attributes ? attributes->__kind : 0, lock->__writers = 0;
  lock->__holders = lock->__twice = lock->__thrice = lock->__destroyed = 0;
  return 0;
}

int __c2pml_static_pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes) {
  MISUSE_UNLESS(!lock->__holders, "the read-write lock is initialized while it is held");
  return pthread_rwlock_init(lock, attributes);
}

int pthread_rwlock_destroy(pthread_rwlock_t *lock) {
  ATOMICALLY(
    CHECK_ALIVE(lock);
    MISUSE_UNLESS(!lock->__holders, "the read-write lock is destroyed while it is held");
    lock->__destroyed = 1;
  );
  return 0;
}

int pthread_rwlock_rdlock(pthread_rwlock_t *lock) {
  if (INTERRUPTS) {
    if (lock->__holders == WRITTEN_BY_ME) return EDEADLK;
    return WAIT_UNTIL(0, PREFERS_WRITERS(lock) ? !lock->__writers : !(lock->__holders & WRITING), add_reader(lock););
  }
  if (PREFERS_WRITERS(lock)) {
    if (lock->__holders == WRITTEN_BY_ME) return EDEADLK;
    ATOMICALLY(
      __c2pml_await_bits(&lock->__writers, -1, 0);
      add_reader(lock);
    );
    return 0;
  }
  int status = 0;
  ATOMICALLY(
    if (__c2pml_await_clear_or(&lock->__holders, WRITING, WRITTEN_BY_ME) & WRITING) status = EDEADLK;
    else add_reader(lock);
  );
  return status;
}

int pthread_rwlock_wrlock(pthread_rwlock_t *lock) {
  if ((INTERRUPTS || PREFERS_WRITERS(lock)) && lock->__holders == WRITTEN_BY_ME) return EDEADLK;
  count_writer(lock, 1);
  if (INTERRUPTS) return WAIT_UNTIL(0, !lock->__holders, add_writer(lock););
  int status = 0;
  ATOMICALLY(
    if (__c2pml_await_clear_or(&lock->__holders, -1, WRITTEN_BY_ME)) status = EDEADLK;
    else add_writer(lock);
  );
  return status;
}

/* The errors are for a lock that this thread writes under, and for one that is otherwise not to be had. */
static int try_lock(pthread_rwlock_t *lock, int writes, int own_error, int error) {
  int status = 0;
  ATOMICALLY(
    int holders = lock->__holders;
    if (holders & (writes ? -1 : WRITING)) status = holders == WRITTEN_BY_ME ? own_error : error;
    else if (PREFERS_WRITERS(lock) && !writes && lock->__writers) status = error;
    else if (writes) add_writer(lock), count_writer(lock, 1);
    else add_reader(lock);
  );
  return status;
}

/* glibc looks at the deadline even if the lock is free. */
static int timed_lock(pthread_rwlock_t *lock, int writes, clockid_t clock, const struct timespec *deadline) {
  if (!IS_CLOCK_FOR_WAITS(clock) || !__c2pml_is_time(deadline)) return EINVAL;
  int status = try_lock(lock, writes, EDEADLK, ETIMEDOUT);
  if (status != ETIMEDOUT) return status;
  if (HAS_KINDS && writes) count_writer(lock, 1);
  BEGIN_WAIT();
  status = try_lock(lock, writes, EDEADLK, ETIMEDOUT);
  END_WAIT(status);
  if (HAS_KINDS && writes) count_writer(lock, -1);
  return status;
}

int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock) { return try_lock(lock, 0, EBUSY, EBUSY); }
int pthread_rwlock_trywrlock(pthread_rwlock_t *lock) { return try_lock(lock, 1, EBUSY, EBUSY); }

int pthread_rwlock_timedrdlock(pthread_rwlock_t *lock, const struct timespec *deadline) {
  return timed_lock(lock, 0, 0, deadline);
}

int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *deadline) {
  return timed_lock(lock, 1, 0, deadline);
}

int pthread_rwlock_clockrdlock(pthread_rwlock_t *lock, clockid_t clock, const struct timespec *deadline) {
  return timed_lock(lock, 0, clock, deadline);
}

int pthread_rwlock_clockwrlock(pthread_rwlock_t *lock, clockid_t clock, const struct timespec *deadline) {
  return timed_lock(lock, 1, clock, deadline);
}

int pthread_rwlock_unlock(pthread_rwlock_t *lock) {
  ATOMICALLY(
    MISUSE_UNLESS(lock->__holders & THIS_THREAD, "the thread unlocks a read-write lock that it does not hold");
    int writes = __c2pml_tracks_order() && (lock->__holders & WRITING);
    if (HAS_KINDS && (lock->__holders & WRITING)) count_writer(lock, -1);
    if (lock->__thrice & THIS_THREAD) lock->__thrice &= ~THIS_THREAD;
    else if (lock->__twice & THIS_THREAD) lock->__twice &= ~THIS_THREAD;
    else lock->__holders &= ~WRITTEN_BY_ME;
    if (writes) GIVE(lock->__holders);
    else GIVE(lock->__twice);
    if (INTERRUPTS) STIR();
  );
  return 0;
}
