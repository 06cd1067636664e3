/* Barriers. As in glibc, the last thread to arrive is the serial one. A destroyed barrier has no parties. */
#include <c2pml/thread-constants.h>
#include <c2pml/thread-types.h>
#include <errno.h>
#include "interruptions.h"

#define CHECK_ALIVE(barrier) MISUSE_UNLESS((barrier)->__parties, "the barrier is not initialized, or was destroyed")

int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes, unsigned parties) {
  CHECK_ATTRIBUTES(attributes);
  if (parties == 0 || parties >= 0x7fffffff) return EINVAL;
  barrier->__parties = parties;
  barrier->__arrived = barrier->__waiters = 0;
  return 0;
}

int __c2pml_static_pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes,
                                        unsigned parties) {
  MISUSE_UNLESS(!barrier->__waiters, "the barrier is initialized while a thread waits at it");
  return pthread_barrier_init(barrier, attributes, parties);
}

int pthread_barrier_destroy(pthread_barrier_t *barrier) {
  ATOMICALLY(
    CHECK_ALIVE(barrier);
    MISUSE_UNLESS(!barrier->__waiters, "the barrier is destroyed while a thread waits at it");
    barrier->__parties = 0;
  );
  return 0;
}

/* A thread takes from a word of its own as it leaves, since by then the barrier may be in its next round, or gone. */
static int farewells[31];

static void see_off(int waiters) {
  for (int index = 0; index < 31; index++)
    if (waiters >> index & 1) GIVE(farewells[index]);
}

int pthread_barrier_wait(pthread_barrier_t *barrier) {
  int role = 0;
  ATOMICALLY(
    CHECK_ALIVE(barrier);
    if (++barrier->__arrived < barrier->__parties) {
      if (INTERRUPTS) CHECK_AWAKE();
      barrier->__waiters |= THIS_THREAD;
      __c2pml_asleep |= THIS_THREAD;
      GIVE(barrier->__arrived);
    } else {
      int waiters = __c2pml_tracks_order() ? barrier->__waiters : 0;
      TAKE(barrier->__arrived);
      __c2pml_asleep &= ~barrier->__waiters;
      if (INTERRUPTS) STIR_SLEEPERS(barrier->__waiters);
      barrier->__arrived = barrier->__waiters = 0;
      role = PTHREAD_BARRIER_SERIAL_THREAD;
      if (__c2pml_tracks_order()) see_off(waiters);
    }
  );
  if (!role) SLEEP_UNTIL_WOKEN(), TAKE(farewells[__c2pml_self() - 1]);
  return role;
}
