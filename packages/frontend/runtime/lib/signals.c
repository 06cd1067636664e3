/*
 * Signals can be set up but not sent: every function that would send one is undefined. So no handler ever runs, and
 * handlers and masks are only remembered. As in glibc, only the first word of a set is used.
 */
#include <errno.h>
#include <signal.h>
#include "synchronization.h"

#define LAST_SIGNAL 64
#define BIT_OF(number) (1UL << ((number) - 1))
#define IS_SIGNAL(number) ((unsigned)(number) - 1 < LAST_SIGNAL)
/* glibc keeps 32 and 33 for itself. */
#define RESERVED (3UL << 31)
#define IS_USABLE(number) (IS_SIGNAL(number) && (number) != 32 && (number) != 33)
#define UNSTOPPABLE (BIT_OF(SIGKILL) | BIT_OF(SIGSTOP))
#define HAS_RESTORER 0x04000000

static struct disposition {
  void (*handler)(int);
  unsigned long mask;
  int flags;
} dispositions[LAST_SIGNAL + 1];

static int refuse(void) {
  errno = EINVAL;
  return -1;
}

static int can_handle(int number) { return IS_USABLE(number) && number != SIGKILL && number != SIGSTOP; }

void (*signal(int number, void (*handler)(int)))(int) {
  if (!can_handle(number) || handler == SIG_ERR) return refuse(), SIG_ERR;
  void (*previous)(int);
  ATOMICALLY(
    previous = dispositions[number].handler;
    dispositions[number].handler = handler;
    dispositions[number].mask = BIT_OF(number);
    dispositions[number].flags = SA_RESTART | HAS_RESTORER;
  );
  return previous;
}

int sigaction(int number, const struct sigaction *action, struct sigaction *previous) {
  if (action ? !can_handle(number) : !IS_USABLE(number)) return refuse();
  ATOMICALLY(
    void (*handler)(int) = dispositions[number].handler;
    unsigned long mask = dispositions[number].mask;
    int flags = dispositions[number].flags;
    if (action) {
      dispositions[number].handler = action->sa_handler;
      dispositions[number].mask = action->sa_mask.__bits[0] & ~UNSTOPPABLE;
      dispositions[number].flags = action->sa_flags | HAS_RESTORER;
    }
    if (previous) {
      previous->sa_handler = handler;
      previous->sa_mask.__bits[0] = mask;
      previous->sa_flags = flags;
    }
  );
  return 0;
}

int pthread_sigmask(int how, const sigset_t *set, sigset_t *previous) {
  if (set && how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK) return EINVAL;
  unsigned long *mask = __c2pml_signal_mask(), old = *mask;
  if (set) {
    unsigned long given = set->__bits[0] & ~(UNSTOPPABLE | RESERVED);
    *mask = how == SIG_BLOCK ? old | given : how == SIG_UNBLOCK ? old & ~given : given;
  }
  if (previous) previous->__bits[0] = old;
  return 0;
}

int sigprocmask(int how, const sigset_t *set, sigset_t *previous) {
  return pthread_sigmask(how, set, previous) ? refuse() : 0;
}

int sigemptyset(sigset_t *set) {
  set->__bits[0] = 0;
  return 0;
}

int sigfillset(sigset_t *set) {
  set->__bits[0] = ~RESERVED;
  return 0;
}

int sigaddset(sigset_t *set, int number) {
  if (!IS_USABLE(number)) return refuse();
  set->__bits[0] |= BIT_OF(number);
  return 0;
}

int sigdelset(sigset_t *set, int number) {
  if (!IS_USABLE(number)) return refuse();
  set->__bits[0] &= ~BIT_OF(number);
  return 0;
}

int sigismember(const sigset_t *set, int number) {
  return IS_SIGNAL(number) ? (set->__bits[0] & BIT_OF(number)) != 0 : refuse();
}
