/*
 * Signals on their way. One that is sent to the process may go to any thread that does not block it. Time is not
 * modelled, so the signal of a running timer is as good as pending: the timer expires when a thread takes it.
 */
#include "signals.h"

#define PROCESS 0
#define ARMED (HAS_TIMERS ? (unsigned long)(__c2pml_armed & expected) : 0)

int __c2pml_armed, __c2pml_periodic;
static unsigned long pending[MOST_THREADS + 1];
/* Of those that are pending for the process, the ones that timers have sent. */
static int from_timers;
static unsigned long caught, ignored = HARMLESS;
/* A timer whose signal the program has shown no interest in is a watchdog, and never expires. */
static int expected;
/* A thread that restores a signal's default and then sends it to itself means to end the program. */
static char restored, restorer;
static _Bool is_meant;

static void take_default(unsigned long set) {
  GIVE_UP_UNLESS(set & ~STOPPING, "a signal stops the program");
  if (is_meant) __c2pml_exit();
  __c2pml_check(!(set & SIGNAL_BIT(SIGPIPE)), "assertion", "SIGPIPE kills the program, since it has no handler");
  __c2pml_check(!(set & SIGNAL_BIT(SIGALRM)), "assertion", "SIGALRM kills the program, since it has no handler");
  __c2pml_check(0, "assertion", "a signal kills the program, since it has no handler");
}

void __c2pml_reconsider(void) {
  int living = __c2pml_living;
  /* A thread that nobody has recorded, such as a harness's, blocks nothing. */
  int due = (pending[PROCESS] | ARMED) & caught ? ~(living | __c2pml_ended) : 0;
  unsigned long fatal = 0;
  for (int thread = 1; thread <= MOST_THREADS && living; thread++, living >>= 1) {
    if (!(living & 1)) continue;
    unsigned long open = (pending[thread] | pending[PROCESS] | ARMED) & ~__c2pml_signal_masks()[thread];
    if (open & caught) due |= 1 << (thread - 1);
    fatal |= open & ~(caught | ignored);
    pending[thread] &= ~(open & ignored);
    pending[PROCESS] &= ~(open & ignored);
  }
  if (fatal) take_default(fatal);
  if (HAS_TIMERS) from_timers &= pending[PROCESS];
  __c2pml_due = due;
  if (HANDLES_ANYWHERE) ROUSE(due);
}

void __c2pml_set_mask(unsigned long mask) {
  __c2pml_signal_masks()[__c2pml_self()] = mask;
  __c2pml_living |= THIS_THREAD;
  __c2pml_reconsider();
}

void __c2pml_forget_signals(void) {
  pending[__c2pml_self()] = 0;
  __c2pml_due &= ~THIS_THREAD;
  if (restorer == __c2pml_self()) restorer = restored = 0;
}

void __c2pml_expect(unsigned long set) {
  if (HAS_TIMERS && (set & ~expected & TIMER_SIGNALS)) expected |= set & TIMER_SIGNALS, __c2pml_reconsider();
}

void __c2pml_note_disposition(int number) {
  void (*handler)(int) = __c2pml_dispositions[number].handler;
  unsigned long bit = SIGNAL_BIT(number);
  int is_default = handler == SIG_DFL, ignores = handler == SIG_IGN || (is_default && (bit & HARMLESS));
  if (HAS_TIMERS && (ignores || (ignored & bit))) __c2pml_catch_up(bit & TIMER_SIGNALS, 0), __c2pml_reconsider();
  if (is_default) restored = number, restorer = __c2pml_self();
  else if (HAS_TIMERS) expected |= bit & TIMER_SIGNALS;
  caught = is_default || ignores ? caught & ~bit : caught | bit;
  ignored = ignores ? ignored | bit : ignored & ~bit;
  if (ignores)
    for (int thread = 0; thread <= MOST_THREADS; thread++) pending[thread] &= ~bit;
  __c2pml_reconsider();
}

void __c2pml_catch_up(int timers, int is_awaited) {
  for (int rest = timers & __c2pml_armed & expected; rest; rest &= rest - 1) {
    if (__c2pml_spurious() == is_awaited) continue;
    int bit = rest & -rest;
    if (!(pending[PROCESS] & bit)) from_timers |= bit;
    pending[PROCESS] |= bit;
    __c2pml_armed &= ~bit | __c2pml_periodic;
  }
}

unsigned long __c2pml_pending(void) { return pending[__c2pml_self()] | pending[PROCESS]; }

int __c2pml_take_signal(unsigned long set, int with_timers, int *code) {
  unsigned long choice = (__c2pml_pending() | (with_timers ? ARMED : 0)) & set, bit = 1;
  if (!choice) return 0;
  int number = 1;
  /* Among real-time signals the lowest comes first. */
  for (; number < LAST_SIGNAL; number++, choice >>= 1, bit <<= 1)
    if (choice & 1 && (choice == 1 || number >= SIGRTMIN || !__c2pml_choose(2))) break;
  if (pending[__c2pml_self()] & bit) {
    pending[__c2pml_self()] &= ~bit;
    *code = SI_TKILL;
  } else if (!HAS_TIMERS || (pending[PROCESS] & bit)) {
    pending[PROCESS] &= ~bit;
    *code = HAS_TIMERS && (from_timers & bit) ? SI_KERNEL : SI_USER;
  } else {
    __c2pml_armed &= ~bit | __c2pml_periodic;
    *code = SI_KERNEL;
  }
  TAKE(__c2pml_due);
  return number;
}

void __c2pml_describe(siginfo_t *info, int number, int code) {
  info->si_signo = number;
  info->si_errno = 0;
  info->si_code = code;
  info->si_pid = code == SI_KERNEL ? 0 : PROCESS_ID;
}

/* A trace tells by this function that a step is a handler's. One without SA_SIGINFO is given nothing but the number. */
void __c2pml_run_handler(int number, void (*handler)(int), siginfo_t *info) {
  ((void (*)(int, siginfo_t *, void *))handler)(number, info, 0);
}

int __c2pml_deliver(int how, unsigned long later_mask) {
  int number, code, flags, has_more;
  void (*handler)(int);
  unsigned long mask;
  for (int outcome = NO_HANDLER;; how = 0) {
    ATOMICALLY(
      mask = *__c2pml_signal_mask();
      code = flags = 0, handler = 0;
      /* A timer that is always due again must not keep the thread from its own steps. */
      int with_timers = how & WITH_TIMERS || (outcome && (ARMED & caught & ~mask) && __c2pml_spurious());
      number = __c2pml_take_signal(caught & ~mask, with_timers, &code);
      if (number) {
        struct __c2pml_disposition *disposition = &__c2pml_dispositions[number];
        handler = disposition->handler;
        flags = disposition->flags;
        if (flags & SA_RESETHAND) {
          disposition->handler = SIG_DFL;
          caught &= ~SIGNAL_BIT(number);
          ignored |= SIGNAL_BIT(number) & HARMLESS;
          restored = number, restorer = __c2pml_self();
        }
        __c2pml_set_mask(mask | disposition->mask | (flags & SA_NODEFER ? 0 : SIGNAL_BIT(number)));
      }
    );
    if (!number) return outcome;
    siginfo_t info;
    __c2pml_describe(&info, number, code);
    __c2pml_run_handler(number, handler, flags & SA_SIGINFO ? &info : 0);
    if (!outcome) outcome = flags & SA_RESTART ? RESTARTED : INTERRUPTED;
    ATOMICALLY(
      if (flags & SA_RESETHAND) restorer = restored = 0;
      __c2pml_set_mask(how & WITH_MASK ? later_mask : mask);
      has_more = __c2pml_due & THIS_THREAD;
    );
    if (!has_more) return outcome;
  }
}

void __c2pml_send(int thread, int number) {
  unsigned long bit = SIGNAL_BIT(number);
  if (!SENDS_SIGNALS) {
    if (!(bit & HARMLESS)) take_default(bit);
    return;
  }
  int is_own;
  ATOMICALLY(
    __c2pml_await_records();
    int target = thread ? 1 << (thread - 1) : 0;
    if (!(__c2pml_ended & target)) {
      GIVE_UP_UNLESS(number < SIGRTMIN || !(pending[thread] & bit), "a real-time signal is queued behind another");
      if (number == restored && restorer == __c2pml_self() && (!thread || thread == __c2pml_self())) is_meant = 1;
      GIVE(__c2pml_due);
      pending[thread] |= bit;
      __c2pml_living |= target;
      __c2pml_reconsider();
      if (WAITS_FOR_SIGNALS) STIR();
    }
    /* The sender takes it before it returns, unless another thread could. */
    is_own = thread == __c2pml_self();
    if (!thread && HANDLES_SIGNALS) {
      is_own = 1;
      for (int other = 1, living = __c2pml_living; other <= MOST_THREADS && living; other++, living >>= 1)
        if (living & 1 && other != __c2pml_self() && !(__c2pml_signal_masks()[other] & bit)) is_own = 0;
    }
    is_own = is_own && (__c2pml_due & THIS_THREAD);
  );
  if (HANDLES_SIGNALS && is_own) __c2pml_deliver(0, 0);
}

int raise(int number) {
  if (number && !IS_USABLE(number)) return FAILURE(EINVAL);
  if (number) __c2pml_send(__c2pml_self(), number);
  return 0;
}

int pthread_kill(pthread_t thread, int number) {
  __c2pml_check_thread(thread);
  if (number && !IS_USABLE(number)) return EINVAL;
  if (number) __c2pml_send(thread, number);
  return 0;
}

/* 0 stands for the group of the process, which has no other member. */
int kill(pid_t process, int number) {
  GIVE_UP_UNLESS(process == PROCESS_ID || !process, "a signal is sent to another process");
  if (number && !IS_SIGNAL(number)) return FAILURE(EINVAL);
  if (number) __c2pml_send(PROCESS, number);
  return 0;
}
