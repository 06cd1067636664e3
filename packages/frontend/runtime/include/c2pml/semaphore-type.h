/* A semaphore, with glibc's size. */
#pragma once
enum { __c2pml_no_semaphore, __c2pml_unnamed_semaphore, __c2pml_named_semaphore };
typedef struct { int __value, __kind; long __reserved[3]; } sem_t;
#define SEM_FAILED ((sem_t *)0)
