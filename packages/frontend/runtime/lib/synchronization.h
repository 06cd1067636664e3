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
#define ENDS_THREADS_EARLY (USES(pthread_exit) || USES(thrd_exit))

/* Whether the last thread to end may have handlers to run. */
#define COUNTS_THREADS (ENDS_THREADS_EARLY && (USES(atexit) || __c2pml_has_destructors()))
extern int __c2pml_threads_started;

#define MASKS_SIGNALS (USES(pthread_sigmask) || USES(sigprocmask))
unsigned long *__c2pml_signal_mask(void);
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
