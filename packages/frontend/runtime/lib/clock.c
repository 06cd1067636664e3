/*
 * Clocks. Time is not modelled. One reading, such as a thread takes to compute a deadline, tells it nothing. With a
 * second it can measure how long something took, and the search does not try every answer.
 */
#include <errno.h>
#include <time.h>
#include "synchronization.h"

#define START 1000
#define LEAP 100
/* The clock stops, so that a thread that reads it in a loop has finitely many states. */
#define MOST_LEAPS 8

#define TAKES_DEADLINES \
  (USES(pthread_cond_timedwait) || USES(pthread_cond_clockwait) || USES(pthread_mutex_timedlock) || \
   USES(pthread_mutex_clocklock) || USES(pthread_rwlock_timedrdlock) || USES(pthread_rwlock_timedwrlock) || \
   USES(pthread_rwlock_clockrdlock) || USES(pthread_rwlock_clockwrlock) || USES(sem_timedwait) || \
   USES(sem_clockwait) || USES(cnd_timedwait) || USES(mtx_timedlock) || USES(clock_nanosleep) || USES(syscall))

static enum { UNDECIDED, EARLY, LATE } moment;
static int leaps;
static _Thread_local _Bool has_read;

static int seconds(void) {
  int now;
  __c2pml_limit_result(!has_read, "a thread reads the clock more than once, and elapsed time is not modelled");
  ATOMICALLY(
    /* Without a branch, so that the count is sliced away where the seconds only go into deadlines. */
    leaps += has_read & (leaps < MOST_LEAPS);
    now = START + LEAP * leaps;
  );
  has_read = 1;
  return now;
}

/*
 * Adding to a reading goes wrong, if at all, at one end of a second. All readings of a run are at the same end, so that
 * the clock never goes back.
 */
static int is_late_in_second(void) {
  if (!TAKES_DEADLINES) return 0;
  int is_late;
  ATOMICALLY(
    if (moment == UNDECIDED) moment = __c2pml_choose(2) ? LATE : EARLY;
    is_late = moment == LATE;
  );
  return is_late;
}

time_t time(time_t *result) {
  time_t now = seconds();
  if (result) *result = now;
  return now;
}

int clock_gettime(clockid_t clock, struct timespec *now) {
  if (!IS_CLOCK(clock)) return errno = EINVAL, -1;
  now->tv_sec = seconds();
  now->tv_nsec = is_late_in_second() ? 999999999 : 0;
  return 0;
}

int timespec_get(struct timespec *now, int base) {
  if (base != TIME_UTC) return 0;
  clock_gettime(CLOCK_REALTIME, now);
  return base;
}

int gettimeofday(struct timeval *now, void *zone) {
  now->tv_sec = seconds();
  now->tv_usec = is_late_in_second() ? 999999 : 0;
  return 0;
}

clock_t clock(void) { return seconds() * 1000000; }

unsigned long long __rdtsc(void) { return seconds() * 1000000; }
