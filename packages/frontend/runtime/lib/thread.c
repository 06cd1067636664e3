/*
 * Starting and joining threads. A pthread_t is the thread's number.
 *
 * A number is known only once its thread runs, so the creator fills in the thread's records late. Whoever reads them
 * first waits until no thread is `starting`.
 */
#include <c2pml/thread-types.h>
#include <errno.h>
#include "interruptions.h"

#define TRACKS_IDS \
  (USES(pthread_detach) || USES(thrd_detach) || USES(pthread_attr_setdetachstate) || USES(pthread_setname_np) || \
   USES(pthread_setschedparam) || USES(pthread_setaffinity_np) || USES(pthread_getaffinity_np) || \
   USES(pthread_getname_np) || USES(pthread_kill) || CANCELS)
#define KEEPS_RECORDS (TRACKS_IDS || MASKS_SIGNALS || READS_NAMES)
#define BIT_OF(thread) (1 << ((int)(thread) - 1))
#define AWAIT_RECORDS() __c2pml_await_bits(&starting, -1, 0)
#define CHECK_ID(thread) MISUSE_UNLESS((thread) - 1 < MOST_THREADS, "this is not the id of a thread")

static int starting;
/* Sets of threads. One is `awaited` from the start of its join, and `joined` from the end. */
static int detached, awaited, joined;
static unsigned long signal_masks[MOST_THREADS + 1];

void __c2pml_await_records(void) { AWAIT_RECORDS(); }

unsigned long *__c2pml_signal_mask(void) {
  AWAIT_RECORDS();
  return &signal_masks[__c2pml_self()];
}

unsigned long *__c2pml_signal_masks(void) { return signal_masks; }

void __c2pml_check_thread(pthread_t thread) {
  CHECK_ID(thread);
  ATOMICALLY(
    AWAIT_RECORDS();
    MISUSE_UNLESS(!(joined & BIT_OF(thread)), "the id of a thread is used after the thread was joined");
    if (TRACKS_LIVES)
      MISUSE_UNLESS(!(detached & __c2pml_ended & BIT_OF(thread)), "the id of a detached thread is used after it has ended");
  );
}

/* Comes before a thread is spawned. Gives the signal mask that it inherits. */
unsigned long __c2pml_prepare_thread(void) {
  unsigned long mask = MASKS_SIGNALS ? *__c2pml_signal_mask() : 0;
  if (COUNTS_THREADS) ATOMICALLY(__c2pml_threads_started++;);
  if (KEEPS_RECORDS) ATOMICALLY(starting++;);
  return mask;
}

void __c2pml_record_thread(int thread, int is_detached, unsigned long mask) {
  if (KEEPS_RECORDS) ATOMICALLY(
    if (READS_NAMES) __c2pml_pass_name_on(thread);
    if (MASKS_SIGNALS) signal_masks[thread] = mask;
    if (TRACKS_IDS) {
      awaited &= ~BIT_OF(thread);
      joined &= ~BIT_OF(thread);
      if (is_detached) detached |= BIT_OF(thread);
    }
    if (TRACKS_LIVES) __c2pml_living |= BIT_OF(thread), __c2pml_ended &= ~BIT_OF(thread);
    if (SENDS_SIGNALS) __c2pml_reconsider();
    starting--;
  );
}

/* POSIX does not promise that `*thread` is written before the new thread runs, so here it is not. */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
  CHECK_ATTRIBUTES(attributes);
  if (FAILS(pthread_create)) return EAGAIN;
  int is_detached = attributes && attributes->__detached;
  unsigned long mask = __c2pml_prepare_thread();
  int number = __c2pml_spawn(start, argument);
  __c2pml_record_thread(number, is_detached, mask);
  *thread = number;
  return 0;
}

int pthread_detach(pthread_t thread) {
  CHECK_ID(thread);
  ATOMICALLY(
    AWAIT_RECORDS();
    MISUSE_UNLESS(!(detached & BIT_OF(thread)), "the thread is detached twice");
    MISUSE_UNLESS(!(awaited & BIT_OF(thread)), "a thread is detached after it was joined");
    detached |= BIT_OF(thread);
  );
  return 0;
}

/* A thread that is cancelled here has not joined. glibc is not cancelled if it has no need to wait. */
static void wait_for_end(pthread_t thread) {
  CHECK_ID(thread);
  ATOMICALLY(
    AWAIT_RECORDS();
    if (TRACKS_IDS) MISUSE_UNLESS(!(detached & BIT_OF(thread)), "a detached thread is joined");
  );
  WAIT_UNTIL(CANCELLABLE, !(__c2pml_living & BIT_OF(thread)));
  if (CANCELS) __c2pml_may_cancel();
}

void *__c2pml_join_thread(pthread_t thread) {
  MISUSE_UNLESS((int)thread != __c2pml_self(), "the thread joins itself");
  if (PARKS) wait_for_end(thread);
  if (TRACKS_IDS) {
    CHECK_ID(thread);
    ATOMICALLY(
      AWAIT_RECORDS();
      MISUSE_UNLESS(!(detached & BIT_OF(thread)), "a detached thread is joined");
      MISUSE_UNLESS(!(awaited & BIT_OF(thread)), "the thread is joined twice");
      awaited |= BIT_OF(thread);
    );
  }
  void *value = __c2pml_join(thread);
  /* The number may already be another thread's, which is not awaited. */
  if (TRACKS_IDS) ATOMICALLY(joined |= awaited & BIT_OF(thread););
  return value;
}

int pthread_join(pthread_t thread, void **result) {
  void *value = __c2pml_join_thread(thread);
  if (result) *result = value;
  return 0;
}

pthread_t pthread_self(void) { return __c2pml_self(); }

int pthread_equal(pthread_t a, pthread_t b) { return a == b; }
