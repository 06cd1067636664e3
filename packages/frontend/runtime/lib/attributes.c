/*
 * Attribute objects. Only being detached and the kind of a mutex change what threads can do. Priorities, affinity and
 * stack sizes only rule out some schedules, and all are searched, so they are just remembered.
 */
#include <errno.h>
#include <pthread.h>
#include "synchronization.h"

#define CHECK_READY() MISUSE_UNLESS(attributes->__ready, NOT_READY)

#define DESTRUCTOR(object) \
  int object##_destroy(object##_t *attributes) { \
    CHECK_READY(); \
    attributes->__ready = 0; \
    return 0; \
  }

/* A setter and its getter. `error` is what the setter answers to `value`. */
#define PROPERTY(object, name, type, member, error) \
  int object##_set##name(object##_t *attributes, type value) { \
    CHECK_READY(); \
    int status = error; \
    if (!status) attributes->member = value; \
    return status; \
  } \
  int object##_get##name(const object##_t *attributes, type *value) { \
    CHECK_READY(); \
    *value = attributes->member; \
    return 0; \
  }

#define UP_TO(most) ((unsigned)value <= (most) ? 0 : EINVAL)
#define SHARING(object) PROPERTY(object, pshared, int, __shared, UP_TO(PTHREAD_PROCESS_SHARED))

int pthread_attr_init(pthread_attr_t *attributes) {
  attributes->__ready = 1;
  attributes->__detached = attributes->__explicit = attributes->__policy = attributes->__priority = 0;
  attributes->__scope = PTHREAD_SCOPE_SYSTEM;
  attributes->__stack_size = 8 << 20;
  attributes->__guard_size = 4096;
  return 0;
}

DESTRUCTOR(pthread_attr)
PROPERTY(pthread_attr, detachstate, int, __detached, UP_TO(PTHREAD_CREATE_DETACHED))
PROPERTY(pthread_attr, stacksize, size_t, __stack_size, value < PTHREAD_STACK_MIN ? EINVAL : 0)
PROPERTY(pthread_attr, guardsize, size_t, __guard_size, 0)
PROPERTY(pthread_attr, scope, int, __scope, value == PTHREAD_SCOPE_PROCESS ? ENOTSUP : UP_TO(PTHREAD_SCOPE_SYSTEM))
PROPERTY(pthread_attr, inheritsched, int, __explicit, UP_TO(PTHREAD_EXPLICIT_SCHED))
PROPERTY(pthread_attr, schedpolicy, int, __policy, UP_TO(SCHED_RR))

int pthread_attr_setschedparam(pthread_attr_t *attributes, const struct sched_param *parameters) {
  CHECK_READY();
  if (!__c2pml_is_priority(attributes->__policy, parameters->sched_priority)) return EINVAL;
  attributes->__priority = parameters->sched_priority;
  return 0;
}

int pthread_attr_getschedparam(const pthread_attr_t *attributes, struct sched_param *parameters) {
  CHECK_READY();
  parameters->sched_priority = attributes->__priority;
  return 0;
}

int pthread_attr_setaffinity_np(pthread_attr_t *attributes, size_t size, const cpu_set_t *processors) {
  CHECK_READY();
  return 0;
}

int pthread_mutexattr_init(pthread_mutexattr_t *attributes) {
  attributes->__ready = 1;
  attributes->__kind = attributes->__shared = attributes->__protocol = 0;
  return 0;
}

DESTRUCTOR(pthread_mutexattr)
SHARING(pthread_mutexattr)
PROPERTY(pthread_mutexattr, type, int, __kind, UP_TO(PTHREAD_MUTEX_ADAPTIVE_NP))
PROPERTY(pthread_mutexattr, protocol, int, __protocol, UP_TO(PTHREAD_PRIO_PROTECT))

int pthread_mutexattr_setrobust(pthread_mutexattr_t *attributes, int value) {
  CHECK_READY();
  if (value == PTHREAD_MUTEX_ROBUST) __c2pml_unsupported("robust mutexes are not supported");
  return UP_TO(PTHREAD_MUTEX_STALLED);
}

int pthread_condattr_init(pthread_condattr_t *attributes) {
  attributes->__ready = 1;
  attributes->__clock = attributes->__shared = 0;
  return 0;
}

DESTRUCTOR(pthread_condattr)
SHARING(pthread_condattr)
PROPERTY(pthread_condattr, clock, clockid_t, __clock, IS_CLOCK_FOR_WAITS(value) ? 0 : EINVAL)

int pthread_rwlockattr_init(pthread_rwlockattr_t *attributes) {
  attributes->__ready = 1;
  attributes->__kind = attributes->__shared = 0;
  return 0;
}

DESTRUCTOR(pthread_rwlockattr)
SHARING(pthread_rwlockattr)
PROPERTY(pthread_rwlockattr, kind_np, int, __kind, UP_TO(PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP))

int pthread_barrierattr_init(pthread_barrierattr_t *attributes) {
  attributes->__ready = 1;
  attributes->__shared = 0;
  return 0;
}

DESTRUCTOR(pthread_barrierattr)
SHARING(pthread_barrierattr)
