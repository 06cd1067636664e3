/* Where a thread notices a signal, or a request to cancel it. */
#include "signals.h"

int __c2pml_parked, __c2pml_dozing, __c2pml_due, __c2pml_cancelled;
static _Thread_local int sections;

#define IS_DUE (HANDLES_ANYWHERE && (__c2pml_due & THIS_THREAD))
#define IS_DOOMED (CANCELS_ANYWHERE && __c2pml_is_cancelled(0))
#define IS_CANCELLED(kind) ((kind) & CANCELLABLE ? CANCELS && __c2pml_is_cancelled(kind) : IS_DOOMED)

/* A signal may be on its way for any number of steps, and a timer may run on, but neither for ever. */
void __c2pml_glance(void) {
  if (IS_DUE && !__c2pml_spurious()) __c2pml_deliver(WITH_TIMERS, 0);
}

void __c2pml_interruption(void) {
  if (HANDLES_ANYWHERE) __c2pml_glance();
  if (IS_DOOMED && !__c2pml_spurious()) __c2pml_act_on_cancel();
}

/* These serve a program that has atomic sections, each of which is one step. */
void __c2pml_count_section(int change) { sections = (sections + change) & 63; }

void __c2pml_interruption_outside_sections(void) {
  if (!sections) __c2pml_interruption();
}

int __c2pml_is_roused(int kind) { return IS_DUE || IS_CANCELLED(kind); }

int __c2pml_respond(int kind) {
  if (!(kind & NEVER_CANCELLED) && IS_CANCELLED(kind)) __c2pml_act_on_cancel();
  if (!HANDLES_ANYWHERE) return 0;
  int outcome = __c2pml_deliver(WITH_TIMERS, 0);
  return kind & ENDED_BY_HANDLER ? outcome != NO_HANDLER : kind & ENDED_UNLESS_RESTARTED && outcome == INTERRUPTED;
}

int __c2pml_is_cut_short(void) {
  return IS_DUE && __c2pml_deliver(HAS_TIMERS && !__c2pml_spurious() ? WITH_TIMERS : 0, 0) != NO_HANDLER;
}
