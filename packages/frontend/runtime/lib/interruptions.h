/*
 * What the models share about signals and cancellation. Each condition is a constant, so a program pays only for what it
 * uses.
 */
#pragma once
#include "synchronization.h"

/*
 * A thread that waits has to notice two things: that it can go on, and that it is interrupted. So it parks in a set, and
 * whoever brings either about takes it out again, to have another look. Sleepers have a set of their own, since their
 * wakers know whom they wake.
 */
extern int __c2pml_parked, __c2pml_dozing;
#define STIR() (__c2pml_parked = 0)
#define STIR_SLEEPERS(threads) (__c2pml_dozing &= ~(threads))
#define ROUSE(threads) (__c2pml_parked &= ~(threads), STIR_SLEEPERS(threads))

/* What kind of wait it is. After a handler it goes on, unless that is said to end it. */
#define ASLEEP 1
#define CANCELLABLE 2
#define ENDED_UNLESS_RESTARTED 4
#define ENDED_BY_HANDLER 8
#define NEVER_CANCELLED 16

int __c2pml_is_roused(int kind);
/* Acts on what has roused the thread, and tells whether the wait ends with EINTR. */
int __c2pml_respond(int kind);

/* One look, which a thread that has parked takes only once it is stirred. */
enum { THROUGH, ROUSED, PARKED };
#define LOOK(found, kind, condition, ...) ATOMICALLY( \
  int *place = (kind) & ASLEEP ? &__c2pml_dozing : &__c2pml_parked; \
  __c2pml_await_bits(place, THIS_THREAD, 0); \
  if (condition) { found = THROUGH; __VA_ARGS__ } \
  else if (__c2pml_is_roused(kind)) found = ROUSED; \
  else found = PARKED, *place |= THIS_THREAD; \
)

/* Blocks until the condition holds, does the rest in the same step and gives 0; or gives 1 if the thread is roused. */
#define PARK_UNTIL(kind, condition, ...) ({ \
  int sight; \
  do LOOK(sight, kind, condition, __VA_ARGS__); while (sight == PARKED); \
  sight; \
})

/* The same, but handlers run meanwhile. It gives 1 for EINTR. */
#define WAIT_UNTIL(kind, condition, ...) ({ \
  int sight; \
  do LOOK(sight, kind, condition, __VA_ARGS__); while (sight == PARKED || (sight && !__c2pml_respond(kind))); \
  sight; \
})

#define IS_AWAKE (!(__c2pml_asleep & THIS_THREAD))
#define SLEEP_UNTIL_WOKEN() (INTERRUPTS ? WAIT_UNTIL(ASLEEP, IS_AWAKE) : __c2pml_await_bits(&__c2pml_asleep, THIS_THREAD, 0))
#define CHECK_AWAKE() \
  GIVE_UP_UNLESS(IS_AWAKE, "a handler waits on a futex, condition variable or barrier while its thread already does")

/* The threads that could run a handler now, and those that have been cancelled. */
extern int __c2pml_due, __c2pml_cancelled;
/* A thread is living from when its creator has recorded it. */
extern int __c2pml_living, __c2pml_ended;

/* The front end puts a call of this before each step that a handler could notice. */
void __c2pml_interruption(void);
/* The same for signals alone. */
void __c2pml_glance(void);
/* Ends a sleep or timed wait, and tells whether a handler has cut it short. */
int __c2pml_is_cut_short(void);

/* Whether the thread would act on a request to cancel it, in a wait of this kind. */
int __c2pml_is_cancelled(int kind);
void __c2pml_act_on_cancel(void);
void __c2pml_ignore_cancel(void);
void __c2pml_may_cancel(void);
void pthread_testcancel(void);
#define CANCELLATION_POINT() (CANCELS ? pthread_testcancel() : (void)0)

/* Of these, `send` takes 0 for the process, and `reconsider` is part of each step that may change what is due. */
void __c2pml_send(int thread, int number);
void __c2pml_reconsider(void);
void __c2pml_forget_signals(void);
