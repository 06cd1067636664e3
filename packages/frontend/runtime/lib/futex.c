/*
 * Futexes. The waiters are sleepers with the address that they wait on, and a wait may end spuriously. Linux keeps
 * private and shared futexes apart, even on one word.
 */
#include <errno.h>
#include <linux/futex.h>
#include <stdarg.h>
#include "interruptions.h"

#define ID_OF(index) (PROCESS_ID + (index))
#define MY_INDEX (__c2pml_self() - 1)
#define AGAIN (-1)

static int *awaited[31];
/* The bits that are not in a waiter's bitset. */
static unsigned ignored[31];
/* The waiters that have not said FUTEX_PRIVATE_FLAG. */
static int sharing;

static void enlist(int *word, int is_shared, unsigned bitset) {
  if (INTERRUPTS) CHECK_AWAKE();
  awaited[MY_INDEX] = word;
  if (~bitset) ignored[MY_INDEX] = ~bitset;
  if (is_shared) sharing |= THIS_THREAD;
  __c2pml_asleep |= THIS_THREAD;
}

/* Stops waiting, and gives the error unless the thread was woken first. */
static int withdraw(int error) {
  int status = 0;
  ATOMICALLY(
    if (__c2pml_asleep & THIS_THREAD) status = error;
    __c2pml_asleep &= ~THIS_THREAD;
    sharing &= ~THIS_THREAD;
    awaited[MY_INDEX] = 0;
    ignored[MY_INDEX] = 0;
  );
  return status;
}

static int sleep_enlisted(int timed) {
  if (!timed) return SLEEP_UNTIL_WOKEN(), 0;
  BEGIN_WAIT();
  int error = withdraw(ETIMEDOUT);
  END_WAIT(error);
  return error;
}

/* The thread stops waiting before a handler runs. It gives AGAIN if it is to look at the word again. */
static int sleep_until_handler(int timed) {
  if (timed) {
    int error = sleep_enlisted(1);
    return error && __c2pml_is_cut_short() ? EINTR : error;
  }
  if (!PARK_UNTIL(ASLEEP, IS_AWAKE) || !withdraw(EINTR)) return 0;
  return __c2pml_respond(ENDED_UNLESS_RESTARTED) ? EINTR : AGAIN;
}

static int futex_wait(int *word, int is_shared, int expected, unsigned bitset, int timed) {
  int error = 0;
  int spurious = __c2pml_spurious();
  ATOMICALLY(
    if (*word != expected) error = EAGAIN;
    else if (!spurious) enlist(word, is_shared, bitset);
  );
  if (error || spurious) return error;
  return INTERRUPTS ? sleep_until_handler(timed) : sleep_enlisted(timed);
}

#define WAITS_ON(index, word, is_shared) (awaited[index] == (word) && (sharing >> (index) & 1) == (is_shared))

static int index_of(int thread) {
  int index = 0;
  while (thread >> index != 1) index++;
  return index;
}

static void wake(int thread) {
  int index = index_of(thread);
  awaited[index] = 0;
  ignored[index] = 0;
  sharing &= ~thread;
  __c2pml_asleep &= ~thread;
  if (INTERRUPTS) STIR_SLEEPERS(thread);
}

/* Wakes any of the waiters or, given another word, has them wait on that. Gives their number. */
static int serve(int *word, int is_shared, unsigned bitset, int most, int *other) {
  int waiters = 0, count = 0, served = 0;
  for (int index = 0; __c2pml_asleep >> index; index++) {
    if (!WAITS_ON(index, word, is_shared) || (~bitset && !(bitset & ~ignored[index]))) continue;
    waiters |= 1 << index;
    count++;
  }
  for (; waiters && served < most; served++) {
    int thread = count <= most ? waiters & -waiters : __c2pml_any_of(waiters);
    waiters &= ~thread;
    if (other) awaited[index_of(thread)] = other;
    else wake(thread);
  }
  return served;
}

/* Linux wakes one waiter even when it is asked for none. */
static int wake_some(int *word, int is_shared, unsigned bitset, int most) {
  return serve(word, is_shared, bitset, most > 0 ? most : 1, 0);
}

static int wait_or_wake(int *word, int is_shared, int operation, int value, va_list arguments) {
  const struct timespec *limit = operation == FUTEX_WAKE ? 0 : va_arg(arguments, const struct timespec *);
  unsigned bitset = FUTEX_BITSET_MATCH_ANY;
  if (operation == FUTEX_WAIT_BITSET || operation == FUTEX_WAKE_BITSET) {
    (void)va_arg(arguments, int *);
    bitset = va_arg(arguments, long);
    if (!bitset) return FAILURE(EINVAL);
  }
  if (operation == FUTEX_WAKE || operation == FUTEX_WAKE_BITSET) {
    int woken;
    ATOMICALLY(woken = wake_some(word, is_shared, bitset, value););
    return woken;
  }
  if (limit && !__c2pml_is_duration(limit)) return FAILURE(EINVAL);
  int error;
  do error = futex_wait(word, is_shared, value, bitset, limit != 0);
  while (INTERRUPTS && error == AGAIN);
  return error ? FAILURE(error) : 0;
}

static int requeue(int *word, int is_shared, int compares, int to_wake, va_list arguments) {
  int to_move = va_arg(arguments, long), *other = va_arg(arguments, int *);
  int expected = compares ? va_arg(arguments, long) : 0, served = -1;
  if (to_wake < 0 || to_move < 0) return FAILURE(EINVAL);
  ATOMICALLY(
    if (!compares || *word == expected) {
      served = serve(word, is_shared, FUTEX_BITSET_MATCH_ANY, to_wake, 0);
      served += serve(word, is_shared, FUTEX_BITSET_MATCH_ANY, to_move, other);
    }
  );
  return served < 0 ? FAILURE(EAGAIN) : served;
}

static int changed(int old, int change, unsigned operand) {
  if (change == FUTEX_OP_SET) return operand;
  if (change == FUTEX_OP_ADD) return old + operand;
  return change == FUTEX_OP_OR ? old | operand : change == FUTEX_OP_ANDN ? old & ~operand : old ^ operand;
}

static int passes(int old, int test, int bound) {
  if (test <= FUTEX_OP_CMP_NE) return (old == bound) == (test == FUTEX_OP_CMP_EQ);
  if (test == FUTEX_OP_CMP_LT || test == FUTEX_OP_CMP_GE) return (old < bound) == (test == FUTEX_OP_CMP_LT);
  return (old > bound) == (test == FUTEX_OP_CMP_GT);
}

#define SIGNED_12_BITS(bits) ((((bits) & 0xfff) ^ 0x800) - 0x800)

static int change_and_wake(int *word, int is_shared, int most, va_list arguments) {
  int most_others = va_arg(arguments, long), *other = va_arg(arguments, int *), code = va_arg(arguments, long);
  int change = code >> 28 & 7, test = code >> 24 & 15, operand = SIGNED_12_BITS(code >> 12), woken;
  GIVE_UP_UNLESS(change <= FUTEX_OP_XOR && test <= FUTEX_OP_CMP_GE, "FUTEX_WAKE_OP is given no valid operation");
  if (code < 0) operand = 1u << (operand & 31);
  GIVE_UP_UNLESS(!__c2pml_tracks_order(), "C does not say what FUTEX_WAKE_OP orders, which races and c11 go by");
  ATOMICALLY(
    int old = *other;
    *other = changed(old, change, operand);
    woken = wake_some(word, is_shared, FUTEX_BITSET_MATCH_ANY, most);
    if (passes(old, test, SIGNED_12_BITS(code))) woken += wake_some(other, is_shared, FUTEX_BITSET_MATCH_ANY, most_others);
  );
  return woken;
}

/* The word of such a lock holds the id of its owner, who hands it straight to a waiter. */
static int lock_inheriting(int *word, int is_shared, int waits, int timed) {
  int owner;
  ATOMICALLY(
    owner = *word & FUTEX_TID_MASK;
    if (!owner) *word = (*word & FUTEX_OWNER_DIED) | ID_OF(MY_INDEX);
    else if (owner != ID_OF(MY_INDEX)) {
      *word |= FUTEX_WAITERS;
      if (waits) enlist(word, is_shared, FUTEX_BITSET_MATCH_ANY);
    }
  );
  if (!owner) return 0;
  return owner == ID_OF(MY_INDEX) ? EDEADLK : waits ? sleep_enlisted(timed) : EAGAIN;
}

static int unlock_inheriting(int *word, int is_shared) {
  int error = 0;
  ATOMICALLY(
    int waiters = 0;
    for (int index = 0; __c2pml_asleep >> index; index++)
      if (WAITS_ON(index, word, is_shared)) waiters |= 1 << index;
    if ((*word & FUTEX_TID_MASK) != ID_OF(MY_INDEX)) error = EPERM;
    else if (!waiters) *word = 0;
    else {
      int heir = __c2pml_any_of(waiters);
      *word = FUTEX_WAITERS | ID_OF(index_of(heir));
      wake(heir);
    }
  );
  return error;
}

static int inheriting(int *word, int is_shared, int operation, va_list arguments) {
  GIVE_UP_UNLESS(!__c2pml_tracks_order(), "C does not say what FUTEX_LOCK_PI orders, which races and c11 go by");
  const struct timespec *limit = operation == FUTEX_LOCK_PI ? va_arg(arguments, const struct timespec *) : 0;
  if (limit && !__c2pml_is_duration(limit)) return FAILURE(EINVAL);
  int error = operation == FUTEX_UNLOCK_PI ? unlock_inheriting(word, is_shared)
                                           : lock_inheriting(word, is_shared, operation == FUTEX_LOCK_PI, limit != 0);
  return error ? FAILURE(error) : 0;
}

int __c2pml_futex(va_list arguments) {
  int *word = va_arg(arguments, int *);
  int flags = va_arg(arguments, long), operation = flags & FUTEX_CMD_MASK, is_shared = !(flags & FUTEX_PRIVATE_FLAG);
  int is_inheriting = operation >= FUTEX_LOCK_PI && operation <= FUTEX_TRYLOCK_PI;
  int value = operation == FUTEX_UNLOCK_PI || operation == FUTEX_TRYLOCK_PI ? 0 : va_arg(arguments, long);
  GIVE_UP_UNLESS((unsigned)operation <= FUTEX_WAKE_BITSET && operation != 2,
                 "the program uses a futex operation that is not modelled");
  if ((flags & FUTEX_CLOCK_REALTIME) && operation != FUTEX_WAIT_BITSET) return FAILURE(ENOSYS);
  if (is_inheriting) return inheriting(word, is_shared, operation, arguments);
  if (operation == FUTEX_WAKE_OP) return change_and_wake(word, is_shared, value, arguments);
  if (operation == FUTEX_REQUEUE || operation == FUTEX_CMP_REQUEUE)
    return requeue(word, is_shared, operation == FUTEX_CMP_REQUEUE, value, arguments);
  return wait_or_wake(word, is_shared, operation, value, arguments);
}
