/* What the models of threads and of waiting share. */
#pragma once
#include <c2pml/time-types.h>
#include "model.h"

/*
 * Whether the program names a function, as a constant. A model keeps the books that only some function needs under this
 * condition, so that they cost other programs no states.
 */
#define USES(name) __c2pml_uses(#name)

/* Whether this call of a function is one that fails, which only `--fail` allows. */
#define FAILS(name) __c2pml_fails(#name)

#define MAIN_THREAD 1
#define PROCESS_ID 1000
#define MOST_THREADS 31

#define CANCELS USES(pthread_cancel)
/* The last is an enumerator in glibc's headers. */
#define CANCELS_ANYWHERE \
  (CANCELS && USES(pthread_setcanceltype) && (USES(__c2pml_at_once) || __c2pml_uses("PTHREAD_CANCEL_ASYNCHRONOUS")))
#define ENDS_THREADS_EARLY (USES(pthread_exit) || USES(thrd_exit) || CANCELS)

#define HANDLES_SIGNALS (USES(signal) || USES(sigaction))
#define WAITS_FOR_SIGNALS (USES(sigwait) || USES(sigwaitinfo) || USES(sigtimedwait))
#define BLOCKS_SIGNALS (USES(pthread_sigmask) || USES(sigprocmask))
#define HAS_TIMERS (USES(alarm) || USES(ualarm) || USES(setitimer))
#define SENDS_TO_OTHERS (USES(pthread_kill) || USES(kill) || HAS_TIMERS)
/* Whether a signal can be pending. In a program that makes no provision for any, it takes effect as it is sent. */
#define SENDS_SIGNALS \
  ((SENDS_TO_OTHERS || USES(raise) || USES(pipe) || USES(pipe2)) && (HANDLES_SIGNALS || BLOCKS_SIGNALS || WAITS_FOR_SIGNALS))
/* Whether a handler can run between any two steps, and not only in a call that sends or unblocks its signal. */
#define HANDLES_ANYWHERE (SENDS_TO_OTHERS && HANDLES_SIGNALS)

/* Whether any wait may be interrupted; whether one that is a cancellation point may. */
#define INTERRUPTS (HANDLES_ANYWHERE || CANCELS_ANYWHERE)
#define PARKS (HANDLES_ANYWHERE || CANCELS)
#define TRACKS_LIVES (SENDS_SIGNALS || CANCELS)

/* Whether the last thread to end may have handlers to run. */
#define COUNTS_THREADS (ENDS_THREADS_EARLY && (USES(atexit) || __c2pml_has_destructors()))
extern int __c2pml_threads_started;

#define MASKS_SIGNALS (BLOCKS_SIGNALS || SENDS_SIGNALS)
/* The running thread's, once its creator has recorded it; and those of all threads, by their numbers. */
unsigned long *__c2pml_signal_mask(void);
unsigned long *__c2pml_signal_masks(void);
void __c2pml_await_records(void);
void __c2pml_check_thread(unsigned long thread);

#define READS_NAMES (USES(pthread_getname_np) || USES(prctl))
void __c2pml_pass_name_on(int thread);

#define KEYS 8
extern _Thread_local void *__c2pml_key_values[KEYS];

int __c2pml_is_time(const struct timespec *time);
int __c2pml_is_duration(const struct timespec *time);
int __c2pml_is_priority(int policy, int priority);

#define NOT_READY "the attributes are not initialized, or were destroyed"
#define CHECK_ATTRIBUTES(attributes) MISUSE_UNLESS(!(attributes) || (attributes)->__ready, NOT_READY)

/* Linux numbers its clocks up to 11, and has retired 10. */
#define IS_CLOCK(clock) ((unsigned)(clock) <= 11 && (clock) != 10)
/* Waits may use CLOCK_REALTIME and CLOCK_MONOTONIC. */
#define IS_CLOCK_FOR_WAITS(clock) ((unsigned)(clock) <= 1)

/*
 * A sleep or timed wait may end at any moment, so these change nothing but what counts as a livelock. The step that
 * follows the beginning must be the one that ends it.
 */
#define BEGIN_WAIT() __c2pml_begin_wait()
#define END_WAIT(timed_out) ((timed_out) ? __c2pml_end_wait(1) : __c2pml_end_wait(0))
