/* One-time initialization. Latecomers wait while the routine runs. If it ends its thread, the next one runs it again. */
#include <c2pml/cleanup.h>
#include "interruptions.h"

#define FRESH 0
#define RUNNING 1
#define DONE 2

static void give_up(void *once) { ATOMICALLY(*(int *)once = FRESH; GIVE(*(int *)once); if (INTERRUPTS) STIR();); }

int pthread_once(int *once, void (*routine)(void)) {
  int state;
  if (INTERRUPTS) WAIT_UNTIL(0, (state = *once) != RUNNING, TAKE(*once); if (state == FRESH) *once = RUNNING;);
  else ATOMICALLY(
    state = __c2pml_await_change(once, RUNNING);
    TAKE(*once);
    if (state == FRESH) *once = RUNNING;
  );
  if (state != FRESH) return 0;
  if (ENDS_THREADS_EARLY) {
    pthread_cleanup_push(give_up, once);
    routine();
    pthread_cleanup_pop(0);
  } else {
    routine();
  }
  ATOMICALLY(*once = DONE; GIVE(*once); if (INTERRUPTS) STIR(););
  return 0;
}
