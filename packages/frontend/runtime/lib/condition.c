/*
 * Condition variables. A waiter joins `__waiters` before it lets go of the mutex, so no signal sent after that is lost,
 * and it does not touch the condition variable once it has been woken.
 */
#include <c2pml/thread-types.h>
#include <errno.h>
#include "interruptions.h"

int pthread_mutex_lock(pthread_mutex_t *);
int pthread_mutex_unlock(pthread_mutex_t *);

#define CHECK_ALIVE(condition) \
  MISUSE_UNLESS(!(condition)->__destroyed, "the condition variable is used after it was destroyed")
#define IS_CANCELLED (CANCELS && __c2pml_is_cancelled(CANCELLABLE))

static void enlist(pthread_cond_t *condition, pthread_mutex_t *mutex) {
  ATOMICALLY(
    CHECK_ALIVE(condition);
    MISUSE_UNLESS(!condition->__waiters || condition->__mutex == mutex,
                  "another thread waits on the condition variable with a different mutex");
    if (INTERRUPTS) CHECK_AWAKE();
    condition->__mutex = mutex;
    condition->__waiters |= THIS_THREAD;
    __c2pml_asleep |= THIS_THREAD;
  );
}

static void wake(pthread_cond_t *condition, int threads) {
  condition->__waiters &= ~threads;
  __c2pml_asleep &= ~threads;
  if (PARKS) STIR_SLEEPERS(threads);
  if (!condition->__waiters) condition->__mutex = 0;
}

/* Stops waiting, and tells whether a signal came first. */
static int withdraw(pthread_cond_t *condition) {
  int signalled = 1;
  ATOMICALLY(
    if (__c2pml_asleep & THIS_THREAD) {
      wake(condition, THIS_THREAD);
      GIVE(condition->__waiters);
      signalled = 0;
    }
  );
  return signalled;
}

/* Tells whether the thread is cancelled. It has then consumed no signal. */
static int sleep_unless_cancelled(pthread_cond_t *condition) {
  for (int sight;;) {
    LOOK(sight, ASLEEP | CANCELLABLE, IS_AWAKE);
    if (sight == THROUGH) return 0;
    if (sight == PARKED) continue;
    if (IS_CANCELLED) return !withdraw(condition);
    __c2pml_respond(NEVER_CANCELLED);
  }
}

/* A thread that is cancelled has the mutex again when its cleanup handlers run. */
static int relock(pthread_mutex_t *mutex, int is_cancelled) {
  if (CANCELS && is_cancelled) __c2pml_ignore_cancel();
  if (HANDLES_ANYWHERE) __c2pml_glance();
  int status = pthread_mutex_lock(mutex);
  if (CANCELS && is_cancelled) __c2pml_act_on_cancel();
  return status;
}

int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes) {
  CHECK_ATTRIBUTES(attributes);
  condition->__waiters = 0;
  condition->__destroyed = 0;
  condition->__mutex = 0;
  return 0;
}

int __c2pml_static_pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes) {
  MISUSE_UNLESS(!condition->__waiters, "the condition variable is initialized while a thread waits on it");
  return pthread_cond_init(condition, attributes);
}

/* It comes after those that timed out, which have not yet taken the mutex again. */
int pthread_cond_destroy(pthread_cond_t *condition) {
  ATOMICALLY(
    TAKE(condition->__waiters);
    CHECK_ALIVE(condition);
    MISUSE_UNLESS(!condition->__waiters, "the condition variable is destroyed while a thread waits on it");
    condition->__destroyed = 1;
  );
  return 0;
}

/*
 * A spurious wake-up is decided beforehand, so a thread that nothing else would wake has a run in which it stays
 * blocked. Such a waiter need not enlist: had a signal chosen it, the wake-up would not have been spurious.
 */
int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex) {
  int is_cancelled = 0;
  if (__c2pml_spurious()) {
    if (pthread_mutex_unlock(mutex)) return EPERM;
    if (CANCELS) is_cancelled = IS_CANCELLED;
  } else {
    enlist(condition, mutex);
    if (pthread_mutex_unlock(mutex)) {
      withdraw(condition);
      return EPERM;
    }
    if (PARKS) is_cancelled = sleep_unless_cancelled(condition);
    else SLEEP_UNTIL_WOKEN();
  }
  return PARKS ? relock(mutex, is_cancelled) : pthread_mutex_lock(mutex);
}

/*
 * The deadline may pass at any moment. POSIX also allows either answer to be the other: a spurious wake-up, or a
 * time-out that has consumed a signal.
 */
int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *deadline) {
  if (!__c2pml_is_time(deadline)) return EINVAL;
  enlist(condition, mutex);
  int refused = pthread_mutex_unlock(mutex);
  if (HANDLES_ANYWHERE) __c2pml_glance();
  BEGIN_WAIT();
  int signalled = withdraw(condition);
  END_WAIT(!signalled);
  if (refused) return refused;
  if (PARKS) relock(mutex, !signalled && IS_CANCELLED);
  else pthread_mutex_lock(mutex);
  return signalled != __c2pml_spurious() ? 0 : ETIMEDOUT;
}

int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, int clock,
                           const struct timespec *deadline) {
  return IS_CLOCK_FOR_WAITS(clock) ? pthread_cond_timedwait(condition, mutex, deadline) : EINVAL;
}

int pthread_cond_signal(pthread_cond_t *condition) {
  ATOMICALLY(
    CHECK_ALIVE(condition);
    int waiters = condition->__waiters;
    if (waiters) wake(condition, __c2pml_any_of(waiters));
  );
  return 0;
}

int pthread_cond_broadcast(pthread_cond_t *condition) {
  ATOMICALLY(
    CHECK_ALIVE(condition);
    wake(condition, condition->__waiters);
  );
  return 0;
}
