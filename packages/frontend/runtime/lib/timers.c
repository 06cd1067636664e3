/* The timers that send signals. One may expire at any moment, and says that it has its whole time left until it does. */
#include <sys/time.h>
#include <unistd.h>
#include "signals.h"

#define MILLION 1000000
#define IS_SET(time) ((time).tv_sec || (time).tv_usec)
#define IS_VALID(time) ((time).tv_sec >= 0 && (unsigned long)(time).tv_usec < MILLION)

static struct itimerval timers[3];

static int bit_of(int which) {
  return which == ITIMER_REAL ? SIGNAL_BIT(SIGALRM) : which == ITIMER_PROF ? SIGNAL_BIT(SIGPROF) : SIGNAL_BIT(SIGVTALRM);
}

static void exchange(int which, const struct itimerval *wanted, struct itimerval *previous) {
  int bit = bit_of(which);
  ATOMICALLY(
    if (SENDS_SIGNALS) __c2pml_catch_up(bit, 0);
    *previous = __c2pml_armed & bit ? timers[which] : (struct itimerval){{0, 0}, {0, 0}};
    if (wanted) {
      timers[which] = *wanted;
      int runs = IS_SET(wanted->it_value);
      __c2pml_armed = runs ? __c2pml_armed | bit : __c2pml_armed & ~bit;
      __c2pml_periodic = runs && IS_SET(wanted->it_interval) ? __c2pml_periodic | bit : __c2pml_periodic & ~bit;
    }
    if (SENDS_SIGNALS) {
      GIVE(__c2pml_due);
      __c2pml_reconsider();
      if (WAITS_FOR_SIGNALS) STIR();
    }
  );
  if (HANDLES_ANYWHERE && (__c2pml_due & THIS_THREAD)) __c2pml_deliver(0, 0);
}

int setitimer(unsigned which, const struct itimerval *wanted, struct itimerval *previous) {
  struct itimerval given = {{0, 0}, {0, 0}}, found;
  if (wanted) given = *wanted;
  if (which > ITIMER_PROF || !IS_VALID(given.it_value) || !IS_VALID(given.it_interval)) return FAILURE(EINVAL);
  exchange(which, &given, &found);
  if (previous) *previous = found;
  return 0;
}

int getitimer(unsigned which, struct itimerval *current) {
  struct itimerval found;
  if (which > ITIMER_PROF) return FAILURE(EINVAL);
  exchange(which, 0, &found);
  *current = found;
  return 0;
}

unsigned alarm(unsigned seconds) {
  struct itimerval given = {{0, 0}, {seconds, 0}}, found;
  exchange(ITIMER_REAL, &given, &found);
  return found.it_value.tv_sec ? found.it_value.tv_sec : found.it_value.tv_usec != 0;
}

useconds_t ualarm(useconds_t first, useconds_t interval) {
  struct itimerval given = {{0, interval}, {0, first}}, found;
  if (first >= MILLION || interval >= MILLION) return FAILURE(EINVAL);
  exchange(ITIMER_REAL, &given, &found);
  return found.it_value.tv_sec * MILLION + found.it_value.tv_usec;
}
