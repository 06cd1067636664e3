/*
 * Semaphores. They have no static initializer, so one of all zeros is of no kind. A destroyed one has a negative value,
 * which also rouses a thread that waits on it to report the fault.
 */
#include <c2pml/semaphore-type.h>
#include <errno.h>
#include "interruptions.h"

#define DESTROYED (-1)
#define LARGEST 0x7fffffff
#define CHECK_ALIVE(value) MISUSE_UNLESS((value) != DESTROYED, "the semaphore is used after it was destroyed")
#define CHECK_OPEN(semaphore) \
  MISUSE_UNLESS((semaphore)->__kind != __c2pml_no_semaphore, "the semaphore is not initialized, or was closed")

static int failure(int error) {
  errno = error;
  return -1;
}

static int try_to_take(sem_t *semaphore) {
  int value;
  ATOMICALLY(
    CHECK_OPEN(semaphore);
    value = semaphore->__value;
    CHECK_ALIVE(value);
    if (value) TAKE(semaphore->__value), semaphore->__value = value - 1;
  );
  return value != 0;
}

int sem_init(sem_t *semaphore, int shared, unsigned value) {
  if (value > LARGEST) return failure(EINVAL);
  semaphore->__value = value;
  semaphore->__kind = __c2pml_unnamed_semaphore;
  return 0;
}

int sem_destroy(sem_t *semaphore) {
  ATOMICALLY(
    CHECK_OPEN(semaphore);
    MISUSE_UNLESS(semaphore->__kind == __c2pml_unnamed_semaphore, "a named semaphore is destroyed");
    CHECK_ALIVE(semaphore->__value);
    semaphore->__value = DESTROYED;
    if (PARKS) STIR();
  );
  return 0;
}

int sem_wait(sem_t *semaphore) {
  CHECK_OPEN(semaphore);
  CANCELLATION_POINT();
  if (PARKS) return WAIT_UNTIL(CANCELLABLE | ENDED_UNLESS_RESTARTED, try_to_take(semaphore)) ? failure(EINTR) : 0;
  ATOMICALLY(
    int value = __c2pml_await_change(&semaphore->__value, 0);
    CHECK_ALIVE(value);
    TAKE(semaphore->__value);
    semaphore->__value = value - 1;
  );
  return 0;
}

int sem_trywait(sem_t *semaphore) { return try_to_take(semaphore) ? 0 : failure(EAGAIN); }

/* glibc looks at the deadline even if there is a permit. */
int sem_timedwait(sem_t *semaphore, const struct timespec *deadline) {
  if (!__c2pml_is_time(deadline)) return failure(EINVAL);
  CANCELLATION_POINT();
  if (try_to_take(semaphore)) return 0;
  BEGIN_WAIT();
  int taken = try_to_take(semaphore);
  END_WAIT(!taken);
  if (HANDLES_ANYWHERE && !taken && __c2pml_is_cut_short()) return failure(EINTR);
  return taken ? 0 : failure(ETIMEDOUT);
}

int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *deadline) {
  return IS_CLOCK_FOR_WAITS(clock) ? sem_timedwait(semaphore, deadline) : failure(EINVAL);
}

int sem_post(sem_t *semaphore) {
  int value;
  ATOMICALLY(
    CHECK_OPEN(semaphore);
    value = semaphore->__value;
    CHECK_ALIVE(value);
    if (value < LARGEST) semaphore->__value = value + 1, GIVE(semaphore->__value);
    if (PARKS) STIR();
  );
  return value < LARGEST ? 0 : failure(EOVERFLOW);
}

int sem_getvalue(sem_t *semaphore, int *result) {
  CHECK_OPEN(semaphore);
  int value = semaphore->__value;
  CHECK_ALIVE(value);
  *result = value;
  return 0;
}
