/* Sleeping and yielding rule out no run, because any other thread may run at any time anyway. */
#include <errno.h>
#include <time.h>
#include "synchronization.h"

static int doze(void) {
  BEGIN_WAIT();
  END_WAIT(1);
  return 0;
}

unsigned sleep(unsigned seconds) { return doze(); }
int usleep(unsigned microseconds) { return doze(); }
int sched_yield(void) { return 0; }
int pthread_yield(void) { return 0; }

int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *remaining) {
  if (clock == CLOCK_THREAD_CPUTIME_ID || !IS_CLOCK(clock)) return EINVAL;
  if (clock >= CLOCK_MONOTONIC_RAW && clock <= CLOCK_MONOTONIC_COARSE) return ENOTSUP;
  return __c2pml_is_duration(time) ? doze() : EINVAL;
}

int nanosleep(const struct timespec *duration, struct timespec *remaining) {
  if (__c2pml_is_duration(duration)) return doze();
  errno = EINVAL;
  return -1;
}
