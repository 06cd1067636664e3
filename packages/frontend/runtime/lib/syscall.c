/* The system calls with which programs build locks of their own. Every argument is a `long` or a pointer. */
#include <errno.h>
#include <linux/membarrier.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include "model.h"

int getpid(void);
int gettid(void);
int __c2pml_futex(va_list);

#define COMMANDS 127
#define NEEDS_REGISTRATION (MEMBARRIER_CMD_PRIVATE_EXPEDITED | MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE)
#define REGISTRATIONS (NEEDS_REGISTRATION << 1 | MEMBARRIER_CMD_REGISTER_GLOBAL_EXPEDITED)

/* The command that registers for another is the next bit up. */
static int registered;

static int membarrier(va_list arguments) {
  int command = va_arg(arguments, long), flags = va_arg(arguments, long);
  GIVE_UP_UNLESS(!(command & ~COMMANDS), "the program gives membarrier a command that is not modelled");
  if (flags || (command & (command - 1))) return FAILURE(EINVAL);
  if (command == MEMBARRIER_CMD_QUERY) return COMMANDS;
  if (command & REGISTRATIONS) {
    ATOMICALLY(registered |= command;);
    return 0;
  }
  if ((command & NEEDS_REGISTRATION) && !(registered & command << 1)) return FAILURE(EPERM);
  GIVE_UP_UNLESS(!__c2pml_tracks_order(), "C does not say what membarrier orders, which races and c11 go by");
  __c2pml_fence_everywhere();
  return 0;
}

long syscall(long number, ...) {
  if (number == SYS_sched_yield) return 0;
  if (number == SYS_getpid) return getpid();
  if (number == SYS_gettid) return gettid();
  GIVE_UP_UNLESS(number == SYS_futex || number == SYS_membarrier,
                 "the program makes a system call that is not modelled");
  va_list arguments;
  va_start(arguments, number);
  int result = number == SYS_futex ? __c2pml_futex(arguments) : membarrier(arguments);
  va_end(arguments);
  return result;
}
