/* Cancellation is not modelled. Since no request is ever made, a thread's own settings have no effect. */
#include <c2pml/thread-types.h>
#include <errno.h>

static _Thread_local int cancel_state, cancel_type;

int pthread_cancel(pthread_t thread) {
  __c2pml_unsupported("pthread_cancel is not supported; let the thread test a flag and return");
  return 0;
}

int pthread_setcancelstate(int state, int *previous) {
  if ((unsigned)state > 1) return EINVAL;
  if (previous) *previous = cancel_state;
  cancel_state = state;
  return 0;
}

int pthread_setcanceltype(int type, int *previous) {
  if ((unsigned)type > 1) return EINVAL;
  if (previous) *previous = cancel_type;
  cancel_type = type;
  return 0;
}

void pthread_testcancel(void) {}
