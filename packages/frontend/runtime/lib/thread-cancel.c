/* Cancelling a thread. A request stands until the thread acts on it, which it does as if by `pthread_exit`. */
#include <errno.h>
#include <pthread.h>
#include "interruptions.h"

static _Thread_local int cancel_state, cancel_type;
static _Thread_local _Bool is_ending;

int pthread_cancel(pthread_t thread) {
  __c2pml_check_thread(thread);
  ATOMICALLY(
    int target = 1 << ((int)thread - 1) & ~__c2pml_ended;
    GIVE(__c2pml_cancelled);
    __c2pml_cancelled |= target;
    ROUSE(target);
  );
  if (CANCELS_ANYWHERE && __c2pml_is_cancelled(0)) __c2pml_act_on_cancel();
  return 0;
}

int __c2pml_is_cancelled(int kind) {
  if (cancel_state == PTHREAD_CANCEL_DISABLE || is_ending) return 0;
  return (kind & CANCELLABLE || cancel_type != PTHREAD_CANCEL_DEFERRED) && (__c2pml_cancelled & THIS_THREAD);
}

void __c2pml_ignore_cancel(void) { is_ending = 1; }

void __c2pml_act_on_cancel(void) {
  if (__c2pml_tracks_order()) ATOMICALLY(TAKE(__c2pml_cancelled););
  pthread_exit(PTHREAD_CANCELED);
}

int pthread_setcancelstate(int state, int *previous) {
  if ((unsigned)state > 1) return EINVAL;
  if (previous) *previous = cancel_state;
  cancel_state = state;
  if (CANCELS_ANYWHERE && __c2pml_is_cancelled(0)) __c2pml_act_on_cancel();
  return 0;
}

int pthread_setcanceltype(int type, int *previous) {
  if ((unsigned)type > 1) return EINVAL;
  if (CANCELS && !CANCELS_ANYWHERE)
    GIVE_UP_UNLESS(type == PTHREAD_CANCEL_DEFERRED, "PTHREAD_CANCEL_ASYNCHRONOUS is given as a number, not by its name");
  if (previous) *previous = cancel_type;
  cancel_type = type;
  if (CANCELS_ANYWHERE && __c2pml_is_cancelled(0)) __c2pml_act_on_cancel();
  return 0;
}

void pthread_testcancel(void) {
  if (CANCELS && __c2pml_is_cancelled(CANCELLABLE)) __c2pml_act_on_cancel();
}

/* For the functions that POSIX allows to be cancellation points. */
void __c2pml_may_cancel(void) {
  if (__c2pml_is_cancelled(CANCELLABLE) && __c2pml_choose(2)) __c2pml_act_on_cancel();
}
