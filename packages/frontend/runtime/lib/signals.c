/* Sets of signals, masks and handlers. */
#include "signals.h"

#define HAS_RESTORER 0x04000000

struct __c2pml_disposition __c2pml_dispositions[LAST_SIGNAL + 1];

static int refuse(void) {
  errno = EINVAL;
  return -1;
}

static int can_handle(int number) { return IS_USABLE(number) && number != SIGKILL && number != SIGSTOP; }

void (*signal(int number, void (*handler)(int)))(int) {
  if (!can_handle(number) || handler == SIG_ERR) return refuse(), SIG_ERR;
  void (*previous)(int);
  ATOMICALLY(
    previous = __c2pml_dispositions[number].handler;
    __c2pml_dispositions[number].handler = handler;
    __c2pml_dispositions[number].mask = SIGNAL_BIT(number);
    __c2pml_dispositions[number].flags = SA_RESTART | HAS_RESTORER;
    if (SENDS_SIGNALS) GIVE(__c2pml_due), __c2pml_note_disposition(number);
  );
  return previous;
}

int sigaction(int number, const struct sigaction *action, struct sigaction *previous) {
  if (action ? !can_handle(number) : !IS_USABLE(number)) return refuse();
  ATOMICALLY(
    void (*handler)(int) = __c2pml_dispositions[number].handler;
    unsigned long mask = __c2pml_dispositions[number].mask;
    int flags = __c2pml_dispositions[number].flags;
    if (action) {
      __c2pml_dispositions[number].handler = action->sa_handler;
      __c2pml_dispositions[number].mask = action->sa_mask.__bits[0] & ~UNSTOPPABLE;
      __c2pml_dispositions[number].flags = action->sa_flags | HAS_RESTORER;
      if (SENDS_SIGNALS) GIVE(__c2pml_due), __c2pml_note_disposition(number);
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
    unsigned long given = AS_MASK(set);
    given = how == SIG_BLOCK ? old | given : how == SIG_UNBLOCK ? old & ~given : given;
    if (SENDS_SIGNALS) ATOMICALLY(__c2pml_set_mask(given););
    else *mask = given;
  }
  if (previous) previous->__bits[0] = old;
  if (SENDS_SIGNALS && HANDLES_SIGNALS && how != SIG_BLOCK && (__c2pml_due & THIS_THREAD)) __c2pml_deliver(0, 0);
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
  set->__bits[0] |= SIGNAL_BIT(number);
  return 0;
}

int sigdelset(sigset_t *set, int number) {
  if (!IS_USABLE(number)) return refuse();
  set->__bits[0] &= ~SIGNAL_BIT(number);
  return 0;
}

int sigismember(const sigset_t *set, int number) {
  return IS_SIGNAL(number) ? (set->__bits[0] & SIGNAL_BIT(number)) != 0 : refuse();
}

int sigisemptyset(const sigset_t *set) { return !set->__bits[0]; }

int siginterrupt(int number, int interrupts) {
  if (!can_handle(number)) return refuse();
  int *flags = &__c2pml_dispositions[number].flags;
  ATOMICALLY(*flags = interrupts ? *flags & ~SA_RESTART : *flags | SA_RESTART;);
  return 0;
}
