/* Requests to the scheduler succeed and change nothing: they could only rule out schedules, and all are searched. */
#include <c2pml/thread-types.h>
#include <errno.h>
#include <sched.h>
#include "synchronization.h"

#define IS_REAL_TIME(policy) ((policy) == SCHED_FIFO || (policy) == SCHED_RR)
#define IS_POLICY(policy) ((unsigned)(policy) <= SCHED_BATCH || (policy) == SCHED_IDLE)

int __c2pml_is_priority(int policy, int priority) {
  return IS_REAL_TIME(policy) ? priority >= 1 && priority <= 99 : IS_POLICY(policy) && priority == 0;
}

int pthread_setschedparam(pthread_t thread, int policy, const struct sched_param *parameters) {
  __c2pml_check_thread(thread);
  return __c2pml_is_priority(policy, parameters->sched_priority) ? 0 : EINVAL;
}

int pthread_setaffinity_np(pthread_t thread, size_t size, const cpu_set_t *processors) {
  __c2pml_check_thread(thread);
  return 0;
}

int pthread_setconcurrency(int level) { return level < 0 ? EINVAL : 0; }
int sched_setaffinity(pid_t process, size_t size, const cpu_set_t *processors) { return 0; }

/* A sample: processors 0 and 1. */
static unsigned long some_processors(void) {
  __c2pml_limit_result(0, "the program asks which processors it may run on, and only 0 and 1 were tried");
  return 3;
}

int sched_getaffinity(pid_t process, size_t size, cpu_set_t *processors) {
  if (!size || size % 8) return FAILURE(EINVAL);
  for (size_t word = 1; word < size / 8; word++) processors->__bits[word] = 0;
  processors->__bits[0] = some_processors();
  return 0;
}

int pthread_getaffinity_np(pthread_t thread, size_t size, cpu_set_t *processors) {
  __c2pml_check_thread(thread);
  return !size || size % 8 ? EINVAL : sched_getaffinity(0, size, processors);
}

static int priority_of(int policy, int real_time) {
  if (IS_POLICY(policy) || policy == SCHED_DEADLINE) return IS_REAL_TIME(policy) ? real_time : 0;
  errno = EINVAL;
  return -1;
}

int sched_get_priority_min(int policy) { return priority_of(policy, 1); }
int sched_get_priority_max(int policy) { return priority_of(policy, 99); }

int __c2pml_cpu_is_set(size_t cpu, const cpu_set_t *set) {
  return cpu < CPU_SETSIZE && (set->__bits[cpu / 64] >> cpu % 64 & 1);
}

void __c2pml_cpu_assign(size_t cpu, cpu_set_t *set, int member) {
  if (cpu < CPU_SETSIZE && __c2pml_cpu_is_set(cpu, set) != member) set->__bits[cpu / 64] ^= 1UL << cpu % 64;
}

int __sched_cpucount(size_t size, const cpu_set_t *set) {
  int count = 0;
  for (size_t word = 0; word < size / 8; word++) count += __builtin_popcountl(set->__bits[word]);
  return count;
}
