/*
 * The objects of pthreads. Each has glibc's size and alignment, and a static initializer is all zeros, so that a file
 * preprocessed against glibc's headers fits the same models. A mutex has its kind where glibc's does.
 */
#pragma once
typedef unsigned long pthread_t;
typedef unsigned pthread_key_t;
typedef int pthread_once_t;
typedef volatile int pthread_spinlock_t;
typedef struct { int __owner, __depth, __destroyed, __c11, __kind, __claimed; long __reserved[2]; } pthread_mutex_t;
typedef struct { int __waiters, __destroyed, __c11; pthread_mutex_t *__mutex; long __reserved[3]; } pthread_cond_t;
typedef struct { int __holders, __twice, __thrice, __destroyed, __writers; long __reserved[3]; int __kind; } pthread_rwlock_t;
typedef struct { int __parties, __arrived, __waiters; long __reserved[2]; } pthread_barrier_t;
typedef struct {
  int __ready, __detached, __scope, __explicit, __policy, __priority;
  unsigned long __stack_size, __guard_size;
  long __reserved[2];
} __c2pml_thread_attributes;
typedef __c2pml_thread_attributes pthread_attr_t;
typedef struct { _Alignas(int) char __ready; char __shared, __kind, __protocol; } pthread_mutexattr_t;
typedef struct { _Alignas(int) char __ready; char __shared, __clock; } pthread_condattr_t;
typedef struct { _Alignas(long) char __ready; char __shared, __kind; } pthread_rwlockattr_t;
typedef struct { _Alignas(int) char __ready; char __shared; } pthread_barrierattr_t;
