/* Sleeping and yielding rule out no run, because any other thread may run at any time anyway. */
#include <errno.h>
#include <time.h>
#include "interruptions.h"

/* Tells whether a handler has cut it short. */
static int doze(void) {
  BEGIN_WAIT();
  END_WAIT(1);
  CANCELLATION_POINT();
  return HANDLES_ANYWHERE ? __c2pml_is_cut_short() : 0;
}

/* Part of a second counts as none. */
unsigned sleep(unsigned seconds) {
  if (!HANDLES_ANYWHERE) return doze();
  return doze() ? (errno = EINTR, __c2pml_choose(2) ? seconds : 0) : 0;
}

int usleep(unsigned microseconds) {
  if (!HANDLES_ANYWHERE) return doze();
  return doze() ? FAILURE(EINTR) : 0;
}

static int sleep_for(const struct timespec *time, struct timespec *remaining) {
  if (!doze()) return 0;
  if (remaining) *remaining = *time;
  return EINTR;
}

int sched_yield(void) { return 0; }
int pthread_yield(void) { return 0; }

int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *remaining) {
  if (clock == CLOCK_THREAD_CPUTIME_ID || !IS_CLOCK(clock)) return EINVAL;
  if (clock >= CLOCK_MONOTONIC_RAW && clock <= CLOCK_MONOTONIC_COARSE) return ENOTSUP;
  if (HANDLES_ANYWHERE) return __c2pml_is_duration(time) ? sleep_for(time, flags & TIMER_ABSTIME ? 0 : remaining) : EINVAL;
  return __c2pml_is_duration(time) ? doze() : EINVAL;
}

int nanosleep(const struct timespec *duration, struct timespec *remaining) {
  if (__c2pml_is_duration(duration)) return !HANDLES_ANYWHERE ? doze() : sleep_for(duration, remaining) ? FAILURE(EINTR) : 0;
  errno = EINVAL;
  return -1;
}
