/* The names of threads, which are kept only for a program that can read them. A new thread takes its creator's. */
#include <c2pml/size.h>
#include <c2pml/thread-types.h>
#include <errno.h>
#include <stdarg.h>
#include <sys/prctl.h>
#include "synchronization.h"

#define LONGEST_NAME 15

static char names[32][LONGEST_NAME + 1] = {[MAIN_THREAD] = "program"};

/* A name that is too long is cut. */
static void copy_name(char *to, const char *from) {
  int length = 0;
  for (; length < LONGEST_NAME && from[length]; length++) to[length] = from[length];
  to[length] = 0;
}

void __c2pml_pass_name_on(int thread) { copy_name(names[thread], names[__c2pml_self()]); }

int pthread_setname_np(pthread_t thread, const char *name) {
  __c2pml_check_thread(thread);
  for (int index = 0; index <= LONGEST_NAME; index++) {
    if (name[index]) continue;
    if (READS_NAMES) ATOMICALLY(copy_name(names[thread], name););
    return 0;
  }
  return ERANGE;
}

int pthread_getname_np(pthread_t thread, char *name, size_t size) {
  __c2pml_check_thread(thread);
  if (size <= LONGEST_NAME) return ERANGE;
  ATOMICALLY(copy_name(name, names[thread]););
  return 0;
}

int prctl(int request, ...) {
  GIVE_UP_UNLESS(request == PR_SET_NAME || request == PR_GET_NAME, "of prctl only the names of threads are modelled");
  va_list arguments;
  va_start(arguments, request);
  char *name = va_arg(arguments, char *);
  va_end(arguments);
  ATOMICALLY(
    __c2pml_await_records();
    if (request == PR_SET_NAME) copy_name(names[__c2pml_self()], name);
    else {
      for (int index = 0; index <= LONGEST_NAME; index++) name[index] = 0;
      copy_name(name, names[__c2pml_self()]);
    }
  );
  return 0;
}
