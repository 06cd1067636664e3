/* What the models of signals share. A set of signals is one word, as it is in glibc. */
#pragma once
#include <errno.h>
#include <signal.h>
#include "interruptions.h"

#define LAST_SIGNAL 64
#define SIGNAL_BIT(number) (1UL << ((number) - 1))
#define IS_SIGNAL(number) ((unsigned)(number) - 1 < LAST_SIGNAL)
/* glibc keeps 32 and 33 for itself. */
#define RESERVED (3UL << 31)
#define IS_USABLE(number) (IS_SIGNAL(number) && (number) != 32 && (number) != 33)
#define UNSTOPPABLE (SIGNAL_BIT(SIGKILL) | SIGNAL_BIT(SIGSTOP))
#define AS_MASK(set) ((set)->__bits[0] & ~(UNSTOPPABLE | RESERVED))
/* What a signal does that has no handler, if it does not end the program. */
#define HARMLESS (SIGNAL_BIT(SIGCHLD) | SIGNAL_BIT(SIGCONT) | SIGNAL_BIT(SIGURG) | SIGNAL_BIT(SIGWINCH))
#define STOPPING (SIGNAL_BIT(SIGSTOP) | SIGNAL_BIT(SIGTSTP) | SIGNAL_BIT(SIGTTIN) | SIGNAL_BIT(SIGTTOU))
#define TIMER_SIGNALS (int)(SIGNAL_BIT(SIGALRM) | SIGNAL_BIT(SIGVTALRM) | SIGNAL_BIT(SIGPROF))

struct __c2pml_disposition {
  void (*handler)(int);
  unsigned long mask;
  int flags;
};
extern struct __c2pml_disposition __c2pml_dispositions[LAST_SIGNAL + 1];

/* The signals of the timers that are running, and of those among them that start again when they expire. */
extern int __c2pml_armed, __c2pml_periodic;

/* Each of these is part of a step. */
void __c2pml_note_disposition(int number);
void __c2pml_set_mask(unsigned long mask);
/* Any of these timers may have expired by now, though no thread has taken its signal. One that is awaited does, in the end. */
void __c2pml_catch_up(int timers, int is_awaited);
unsigned long __c2pml_pending(void);
/* Takes any one of the set that is pending, and gives its number, or 0. */
int __c2pml_take_signal(unsigned long set, int with_timers, int *code);
/* The program waits for these, so a timer that sends one is no mere watchdog. */
void __c2pml_expect(unsigned long set);

void __c2pml_describe(siginfo_t *info, int number, int code);

/* How to deliver: a timer may expire for it; the first handler returns to another mask than it found. */
#define WITH_TIMERS 1
#define WITH_MASK 2
/* What becomes of a call that the first handler has interrupted. */
enum { NO_HANDLER, RESTARTED, INTERRUPTED };
/* Runs handlers until none is due. */
int __c2pml_deliver(int how, unsigned long later_mask);
