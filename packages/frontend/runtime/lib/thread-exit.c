/* What runs as a thread ends: its cleanup handlers, the destructors of its keys and, if it is the last, `exit`. */
#include <c2pml/cleanup.h>
#include "interruptions.h"

void __c2pml_destroy_key_values(void);
void __c2pml_program_epilogue(void);

_Thread_local void *__c2pml_key_values[KEYS];
/* Less those that have ended. The main thread was not started, so the last to end makes this negative. */
int __c2pml_threads_started;
int __c2pml_living = 1 << (MAIN_THREAD - 1), __c2pml_ended;
static _Bool main_has_ended;
static _Thread_local struct __c2pml_cleanup *innermost;

void __c2pml_push_cleanup(struct __c2pml_cleanup *cleanup) {
  cleanup->__outer = innermost;
  innermost = cleanup;
}

void __c2pml_pop_cleanup(int execute) {
  struct __c2pml_cleanup *cleanup = innermost;
  innermost = cleanup->__outer;
  if (execute) cleanup->__routine(cleanup->__argument);
}

#define HAS_KEYS (USES(pthread_setspecific) || USES(tss_set))
#define HAS_EPILOGUE (HAS_KEYS || COUNTS_THREADS || TRACKS_LIVES)

static void finish(int is_main) {
  if (CANCELS) __c2pml_ignore_cancel();
  if (HAS_KEYS) __c2pml_destroy_key_values();
  if (COUNTS_THREADS) {
    int is_last;
    ATOMICALLY(
      if (is_main) main_has_ended = 1;
      is_last = --__c2pml_threads_started < 0 && main_has_ended;
      GIVE(__c2pml_threads_started);
      if (is_last) TAKE(__c2pml_threads_started);
    );
    if (is_last) __c2pml_program_epilogue();
  }
  if (TRACKS_LIVES) ATOMICALLY(
    __c2pml_await_records();
    __c2pml_living &= ~THIS_THREAD;
    __c2pml_ended |= THIS_THREAD;
    if (CANCELS) __c2pml_cancelled &= ~THIS_THREAD;
    if (SENDS_SIGNALS) __c2pml_forget_signals();
    if (PARKS) STIR();
  );
}

void __c2pml_thread_epilogue(void) {
  if (HAS_EPILOGUE) {
    if (__c2pml_self() != MAIN_THREAD) finish(0);
  }
}

void pthread_exit(void *result) {
  if (CANCELS) __c2pml_ignore_cancel();
  while (innermost) __c2pml_pop_cleanup(1);
  if (HAS_EPILOGUE) {
    if (__c2pml_self() == MAIN_THREAD) finish(1);
  }
  __c2pml_thread_exit(result);
}
