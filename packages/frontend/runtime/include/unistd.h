/* Sleeping, pipes, the standard streams, and asking about the machine. Files and processes are only declared. */
#pragma once
#include "c2pml/options.h"
#include "c2pml/size.h"
#include "features.h"
typedef long ssize_t;
typedef long off_t;
typedef long intptr_t;
typedef int pid_t;
typedef unsigned useconds_t;
#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define _POSIX_VERSION 200809L
#define _POSIX_THREADS 200809L
#define _POSIX_BARRIERS 200809L
#define _POSIX_SEMAPHORES 200809L
#define _POSIX_SPIN_LOCKS 200809L
#define _POSIX_READER_WRITER_LOCKS 200809L
#define _POSIX_TIMEOUTS 200809L
#define _POSIX_TIMERS 200809L
#define _POSIX_PRIORITY_SCHEDULING 200809L
#define _SC_CLK_TCK 2
#define _SC_PAGESIZE 30
#define _SC_PAGE_SIZE 30
#define _SC_THREAD_DESTRUCTOR_ITERATIONS 73
#define _SC_THREAD_KEYS_MAX 74
#define _SC_NPROCESSORS_CONF 83
#define _SC_NPROCESSORS_ONLN 84
#define _SC_LEVEL1_DCACHE_LINESIZE 190

unsigned sleep(unsigned);
int usleep(useconds_t);
void _exit(int);
ssize_t write(int, const void *, size_t);
long sysconf(int);
int getpagesize(void);
pid_t getpid(void);
pid_t gettid(void);
long syscall(long, ...);
ssize_t read(int, void *, size_t);
int close(int);
int pipe(int[2]);
int pipe2(int[2], int);
int pause(void);
unsigned alarm(unsigned);
useconds_t ualarm(useconds_t, useconds_t);
#define TEMP_FAILURE_RETRY(call) \
  ({ long __result; do __result = (long)(call); while (__result == -1 && errno == EINTR); __result; })

int isatty(int);
pid_t fork(void);
void *sbrk(intptr_t);
