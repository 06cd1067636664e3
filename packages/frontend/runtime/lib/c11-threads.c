/* <threads.h>, in terms of pthreads. Its mutexes and condition variables have no static initializer. */
#include <errno.h>
#include <pthread.h>
#include <threads.h>
#include "synchronization.h"

unsigned long __c2pml_prepare_thread(void);
void __c2pml_record_thread(int, int, unsigned long);
void *__c2pml_join_thread(pthread_t);
int __c2pml_static_pthread_mutex_init(pthread_mutex_t *, const pthread_mutexattr_t *);
int __c2pml_static_pthread_cond_init(pthread_cond_t *, const pthread_condattr_t *);

enum { UNSET, UNTIMED, TIMED };

static mtx_t *initialized_mutex(mtx_t *mutex) {
  MISUSE_UNLESS(mutex->__c11 != UNSET, "the mutex is not initialized");
  return mutex;
}

static cnd_t *initialized_condition(cnd_t *condition) {
  MISUSE_UNLESS(condition->__c11 != UNSET, "the condition variable is not initialized");
  return condition;
}

static int outcome(int error) {
  return !error ? thrd_success : error == EBUSY ? thrd_busy : error == ETIMEDOUT ? thrd_timedout : thrd_error;
}

/* Unlike POSIX, C promises that the new thread sees `*thread`. That matters only to one that has a use for its id. */
#define STORES_ID_FIRST (USES(thrd_current) || USES(thrd_equal) || USES(thrd_detach))

int thrd_create(thrd_t *thread, thrd_start_t start, void *argument) {
  if (FAILS(pthread_create)) return thrd_error;
  unsigned long mask = __c2pml_prepare_thread();
  if (STORES_ID_FIRST) __VERIFIER_atomic_begin();
  int number = __c2pml_spawn(start, argument);
  *thread = number;
  if (STORES_ID_FIRST) __VERIFIER_atomic_end();
  __c2pml_record_thread(number, 0, mask);
  return thrd_success;
}

int thrd_join(thrd_t thread, int *result) {
  int value = (int)(long)__c2pml_join_thread(thread);
  if (result) *result = value;
  return thrd_success;
}

int thrd_detach(thrd_t thread) { return outcome(pthread_detach(thread)); }
void thrd_exit(int result) { pthread_exit((void *)(long)result); }
thrd_t thrd_current(void) { return __c2pml_self(); }
int thrd_equal(thrd_t a, thrd_t b) { return a == b; }
void thrd_yield(void) {}
void call_once(once_flag *flag, void (*routine)(void)) { pthread_once(&flag->__state, routine); }

int thrd_sleep(const struct timespec *duration, struct timespec *remaining) {
  int error = clock_nanosleep(CLOCK_REALTIME, 0, duration, remaining);
  return HANDLES_ANYWHERE && error == EINTR ? -1 : error ? -2 : 0;
}

static int set_type(mtx_t *mutex, int type) {
  if (type & mtx_recursive) mutex->__kind = PTHREAD_MUTEX_RECURSIVE;
  mutex->__c11 = type & mtx_timed ? TIMED : UNTIMED;
  return thrd_success;
}

int mtx_init(mtx_t *mutex, int type) {
  pthread_mutex_init(mutex, NULL);
  return set_type(mutex, type);
}

int __c2pml_static_mtx_init(mtx_t *mutex, int type) {
  __c2pml_static_pthread_mutex_init(mutex, NULL);
  return set_type(mutex, type);
}

void mtx_destroy(mtx_t *mutex) { pthread_mutex_destroy(initialized_mutex(mutex)); }
int mtx_lock(mtx_t *mutex) { return outcome(pthread_mutex_lock(initialized_mutex(mutex))); }
int mtx_trylock(mtx_t *mutex) { return outcome(pthread_mutex_trylock(initialized_mutex(mutex))); }
int mtx_unlock(mtx_t *mutex) { return outcome(pthread_mutex_unlock(mutex)); }

int mtx_timedlock(mtx_t *mutex, const struct timespec *deadline) {
  MISUSE_UNLESS(mutex->__c11 == TIMED, "the mutex was not initialized with mtx_timed");
  return outcome(pthread_mutex_timedlock(mutex, deadline));
}

int cnd_init(cnd_t *condition) {
  condition->__c11 = TIMED;
  return outcome(pthread_cond_init(condition, NULL));
}

int __c2pml_static_cnd_init(cnd_t *condition) {
  condition->__c11 = TIMED;
  return outcome(__c2pml_static_pthread_cond_init(condition, NULL));
}

void cnd_destroy(cnd_t *condition) { pthread_cond_destroy(initialized_condition(condition)); }
int cnd_signal(cnd_t *condition) { return outcome(pthread_cond_signal(initialized_condition(condition))); }
int cnd_broadcast(cnd_t *condition) { return outcome(pthread_cond_broadcast(initialized_condition(condition))); }

int cnd_wait(cnd_t *condition, mtx_t *mutex) {
  return outcome(pthread_cond_wait(initialized_condition(condition), mutex));
}

int cnd_timedwait(cnd_t *condition, mtx_t *mutex, const struct timespec *deadline) {
  return outcome(pthread_cond_timedwait(initialized_condition(condition), mutex, deadline));
}

int tss_create(tss_t *key, tss_dtor_t destructor) { return outcome(pthread_key_create(key, destructor)); }
void tss_delete(tss_t key) { pthread_key_delete(key); }
void *tss_get(tss_t key) { return pthread_getspecific(key); }
int tss_set(tss_t key, void *value) { return outcome(pthread_setspecific(key, value)); }
