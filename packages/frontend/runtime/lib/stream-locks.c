/*
 * Each stream has a recursive lock, which a program may take to keep its lines together. In such a program the front end
 * puts every call that writes to a stream between `__c2pml_lock_stream` and `__c2pml_unlock_stream`.
 */
#include <c2pml/thread-constants.h>
#include <c2pml/thread-types.h>
#include <stdio.h>
#include "output.h"

int pthread_mutex_lock(pthread_mutex_t *);
int pthread_mutex_trylock(pthread_mutex_t *);
int pthread_mutex_unlock(pthread_mutex_t *);

static pthread_mutex_t stdin_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_mutex_t stdout_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_mutex_t stderr_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

static pthread_mutex_t *lock_of(FILE *file, int descriptor) {
  if (file) descriptor = file->__descriptor;
  return descriptor == STANDARD_OUTPUT ? &stdout_lock : descriptor == STANDARD_ERROR ? &stderr_lock : &stdin_lock;
}

void flockfile(FILE *file) { pthread_mutex_lock(lock_of(0, file->__descriptor)); }
int ftrylockfile(FILE *file) { return pthread_mutex_trylock(lock_of(0, file->__descriptor)); }
void funlockfile(FILE *file) { pthread_mutex_unlock(lock_of(0, file->__descriptor)); }

/* With neither a file nor a descriptor, as in `fflush(NULL)`, each stream is taken in its turn. */
void __c2pml_lock_stream(FILE *file, int descriptor) {
  if (!file && !descriptor) {
    pthread_mutex_lock(&stderr_lock);
    pthread_mutex_unlock(&stderr_lock);
    pthread_mutex_lock(&stdout_lock);
    pthread_mutex_unlock(&stdout_lock);
  }
  pthread_mutex_lock(lock_of(file, descriptor));
}

void __c2pml_unlock_stream(FILE *file, int descriptor) { pthread_mutex_unlock(lock_of(file, descriptor)); }

int putchar_unlocked(int c) { return putchar(c); }
int putc_unlocked(int c, FILE *file) { return fputc(c, file); }
int fputc_unlocked(int c, FILE *file) { return fputc(c, file); }
int fputs_unlocked(const char *text, FILE *file) { return fputs(text, file); }
int fflush_unlocked(FILE *file) { return fflush(file); }

size_t fwrite_unlocked(const void *items, size_t size, size_t count, FILE *file) {
  return fwrite(items, size, count, file);
}
