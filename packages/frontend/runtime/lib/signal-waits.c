/* Waiting for a signal. Each of these is a cancellation point. */
#include <time.h>
#include <unistd.h>
#include "signals.h"

#define KIND (CANCELLABLE | ENDED_BY_HANDLER)

int pause(void) {
  WAIT_UNTIL(KIND, 0);
  return FAILURE(EINTR);
}

int sigsuspend(const sigset_t *set) {
  CANCELLATION_POINT();
  if (!SENDS_SIGNALS) return pause();
  unsigned long during = AS_MASK(set), before;
  ATOMICALLY(
    before = *__c2pml_signal_mask();
    __c2pml_set_mask(during);
  );
  /* If nothing can be sent meanwhile, only what was pending is due. */
  do {
    if (HANDLES_ANYWHERE || !(__c2pml_due & THIS_THREAD)) PARK_UNTIL(KIND, 0);
    CANCELLATION_POINT();
  } while (!HANDLES_SIGNALS || !__c2pml_deliver(WITH_TIMERS | WITH_MASK, before));
  return FAILURE(EINTR);
}

int sigpending(sigset_t *set) {
  unsigned long pending = 0;
  if (SENDS_SIGNALS) ATOMICALLY(
    unsigned long mask = *__c2pml_signal_mask();
    if (HAS_TIMERS) __c2pml_expect(mask), __c2pml_catch_up(mask & TIMER_SIGNALS, 1), __c2pml_reconsider();
    pending = __c2pml_pending() & mask;
  );
  set->__bits[0] = pending;
  return 0;
}

/* Part of a step. */
static int take(unsigned long set, int with_timers, int *code) {
  if (!SENDS_SIGNALS) return 0;
  __c2pml_expect(set);
  int number = __c2pml_take_signal(set, with_timers, code);
  if (number) __c2pml_reconsider();
  return number;
}

/* glibc hides that a signal was sent to one thread. */
static int report(int number, int code, siginfo_t *info) {
  if (info) __c2pml_describe(info, number, code == SI_TKILL ? SI_USER : code);
  return number;
}

static int wait_for(const sigset_t *set, siginfo_t *info, int kind) {
  CANCELLATION_POINT();
  unsigned long wanted = AS_MASK(set);
  int number = 0, code = 0;
  return WAIT_UNTIL(kind, (number = take(wanted, 1, &code))) ? FAILURE(EINTR) : report(number, code, info);
}

int sigwait(const sigset_t *set, int *number) {
  *number = wait_for(set, 0, CANCELLABLE);
  return 0;
}

int sigwaitinfo(const sigset_t *set, siginfo_t *info) { return wait_for(set, info, KIND); }

int sigtimedwait(const sigset_t *set, siginfo_t *info, const struct timespec *limit) {
  if (!limit) return wait_for(set, info, KIND);
  if (!__c2pml_is_duration(limit)) return FAILURE(EINVAL);
  CANCELLATION_POINT();
  unsigned long wanted = AS_MASK(set);
  int number, code = 0;
  BEGIN_WAIT();
  ATOMICALLY(number = take(wanted, HAS_TIMERS && !__c2pml_spurious(), &code););
  END_WAIT(!number);
  if (number) return report(number, code, info);
  return FAILURE((limit->tv_sec || limit->tv_nsec) && __c2pml_is_cut_short() ? EINTR : EAGAIN);
}
