/*
 * The system calls with which programs build locks of their own. A futex's waiters are sleepers with the address they
 * wait on; a wait may end spuriously, as one that a signal interrupts does. Linux keeps private and shared
 * futexes apart, even on one word. Every argument is a `long` or a pointer.
 */
#include <errno.h>
#include <linux/futex.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include "synchronization.h"

int getpid(void);
int gettid(void);

static int *awaited[31];
/* The waiters that have not said FUTEX_PRIVATE_FLAG. */
static int sharing;

static int futex_wait(int *word, int is_shared, int expected, int timed) {
  int error = 0;
  int spurious = __c2pml_spurious();
  ATOMICALLY(
    if (*word != expected) {
      error = EAGAIN;
    } else if (!spurious) {
      awaited[__c2pml_self() - 1] = word;
      if (is_shared) sharing |= THIS_THREAD;
      __c2pml_asleep |= THIS_THREAD;
    }
  );
  if (error || spurious) return error;
  if (!timed) return SLEEP_UNTIL_WOKEN(), 0;
  BEGIN_WAIT();
  ATOMICALLY(
    if (__c2pml_asleep & THIS_THREAD) error = ETIMEDOUT;
    __c2pml_asleep &= ~THIS_THREAD;
    sharing &= ~THIS_THREAD;
    awaited[__c2pml_self() - 1] = 0;
  );
  END_WAIT(error);
  return error;
}

static int futex_wake(int *word, int is_shared, int most) {
  int woken = 0;
  ATOMICALLY(
    int waiters = 0, count = 0;
    for (int index = 0; __c2pml_asleep >> index; index++) {
      if (awaited[index] != word || (sharing >> index & 1) != is_shared) continue;
      waiters |= 1 << index;
      count++;
    }
    /* Linux wakes one waiter even when it is asked for none. */
    for (; waiters && (woken < most || !woken); woken++) {
      int thread = count <= most ? waiters & -waiters : __c2pml_any_of(waiters);
      int index = 0;
      while (thread >> index != 1) index++;
      awaited[index] = 0;
      waiters &= ~thread;
      sharing &= ~thread;
      __c2pml_asleep &= ~thread;
    }
  );
  return woken;
}

static int failure(int error) {
  errno = error;
  return -1;
}

static int futex(va_list arguments) {
  int *word = va_arg(arguments, int *);
  int flags = va_arg(arguments, long), value = va_arg(arguments, long);
  int operation = flags & ~(FUTEX_PRIVATE_FLAG | FUTEX_CLOCK_REALTIME), is_shared = !(flags & FUTEX_PRIVATE_FLAG);
  int has_bitset = operation == FUTEX_WAIT_BITSET || operation == FUTEX_WAKE_BITSET;
  GIVE_UP_UNLESS(has_bitset || operation == FUTEX_WAIT || operation == FUTEX_WAKE,
                 "of the futex operations only waiting and waking are modelled");
  if ((flags & FUTEX_CLOCK_REALTIME) && operation != FUTEX_WAIT_BITSET) return failure(ENOSYS);
  const struct timespec *limit = operation == FUTEX_WAKE ? 0 : va_arg(arguments, const struct timespec *);
  if (has_bitset) {
    (void)va_arg(arguments, int *);
    unsigned bitset = va_arg(arguments, long);
    if (!bitset) return failure(EINVAL);
    GIVE_UP_UNLESS(bitset == FUTEX_BITSET_MATCH_ANY, "of a futex's bitsets only FUTEX_BITSET_MATCH_ANY is modelled");
  }
  if (operation == FUTEX_WAKE || operation == FUTEX_WAKE_BITSET) return futex_wake(word, is_shared, value);
  if (limit && !__c2pml_is_duration(limit)) return failure(EINVAL);
  int error = futex_wait(word, is_shared, value, limit != 0);
  return error ? failure(error) : 0;
}

long syscall(long number, ...) {
  if (number == SYS_sched_yield) return 0;
  if (number == SYS_getpid) return getpid();
  if (number == SYS_gettid) return gettid();
  GIVE_UP_UNLESS(number == SYS_futex, "the program makes a system call that is not modelled");
  va_list arguments;
  va_start(arguments, number);
  int result = futex(arguments);
  va_end(arguments);
  return result;
}
