/* Scheduling. Every interleaving is searched whatever a program asks for here. */
#pragma once
#include "c2pml/size.h"
#include "c2pml/time-types.h"
typedef int pid_t;
struct sched_param { int sched_priority; };
#define SCHED_OTHER 0
#define SCHED_FIFO 1
#define SCHED_RR 2
#define SCHED_BATCH 3
#define SCHED_IDLE 5
#define SCHED_DEADLINE 6

typedef struct { unsigned long __bits[16]; } cpu_set_t;
#define CPU_SETSIZE 1024
#define CPU_ZERO(set) ((void)(*(set) = (cpu_set_t){{0}}))
#define CPU_SET(cpu, set) __c2pml_cpu_assign(cpu, set, 1)
#define CPU_CLR(cpu, set) __c2pml_cpu_assign(cpu, set, 0)
#define CPU_ISSET(cpu, set) __c2pml_cpu_is_set(cpu, set)
#define CPU_COUNT(set) __sched_cpucount(sizeof(cpu_set_t), set)
void __c2pml_cpu_assign(size_t, cpu_set_t *, int);
int __c2pml_cpu_is_set(size_t, const cpu_set_t *);
int __sched_cpucount(size_t, const cpu_set_t *);

int sched_yield(void);
int sched_getcpu(void);
int sched_setaffinity(pid_t, size_t, const cpu_set_t *);
int sched_getaffinity(pid_t, size_t, cpu_set_t *);
int sched_get_priority_min(int);
int sched_get_priority_max(int);
