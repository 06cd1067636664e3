/* Thread-specific data. A key is never handed out twice, so a new one is null in every thread. */
#include <c2pml/thread-constants.h>
#include "synchronization.h"

#define IS_LIVE(key) ((key) < KEYS && (live >> (key) & 1))
#define CHECK_LIVE(key) MISUSE_UNLESS(IS_LIVE(key), "the key was never created, or was deleted")

static int created, live;
static void (*destructors[KEYS])(void *);

int pthread_key_create(unsigned *key, void (*destructor)(void *)) {
  int fresh;
  ATOMICALLY(fresh = created++;);
  GIVE_UP_UNLESS(fresh < KEYS, "the program creates more than 8 thread-specific keys");
  ATOMICALLY(
    destructors[fresh] = destructor;
    live |= 1 << fresh;
  );
  *key = fresh;
  return 0;
}

int pthread_key_delete(unsigned key) {
  ATOMICALLY(
    CHECK_LIVE(key);
    live &= ~(1 << key);
    destructors[key] = 0;
  );
  return 0;
}

void *pthread_getspecific(unsigned key) {
  CHECK_LIVE(key);
  return __c2pml_key_values[key];
}

int pthread_setspecific(unsigned key, const void *value) {
  CHECK_LIVE(key);
  __c2pml_key_values[key] = (void *)value;
  return 0;
}

/* A destructor may set values again, hence the rounds. glibc also clears the values that have no destructor. */
void __c2pml_destroy_key_values(void) {
  for (int round = 0, again = 1; again && round < PTHREAD_DESTRUCTOR_ITERATIONS; round++) {
    again = 0;
    for (int key = 0; key < KEYS; key++) {
      void *value = __c2pml_key_values[key];
      if (!value) continue;
      __c2pml_key_values[key] = 0;
      void (*destructor)(void *) = destructors[key];
      if (!destructor) continue;
      destructor(value);
      again = 1;
    }
  }
}
