/* What a program can learn of its surroundings: no arguments, no environment, and a machine of unknown size. */
#include <getopt.h>
#include <unistd.h>
#include "synchronization.h"

char *optarg;
int optind = 1, opterr = 1, optopt = '?';

int getopt(int count, char *const *arguments, const char *options) {
  GIVE_UP_UNLESS(optind >= count, "getopt is modelled only for a command line without arguments");
  return -1;
}

int getopt_long(int count, char *const *arguments, const char *options, const struct option *names, int *index) {
  return getopt(count, arguments, options);
}

char *getenv(const char *name) { return NULL; }
char *secure_getenv(const char *name) { return NULL; }
pid_t getpid(void) { return PROCESS_ID; }
pid_t gettid(void) { return PROCESS_ID + __c2pml_self() - 1; }
int getpagesize(void) { return 4096; }

/* No program can fork. */
int pthread_atfork(void (*before)(void), void (*in_parent)(void), void (*in_child)(void)) { return 0; }

int get_nprocs(void) {
  __c2pml_limit_result(0, "the program asks for the number of processors, and only 2 was tried");
  return 2;
}

int get_nprocs_conf(void) { return get_nprocs(); }

int sched_getcpu(void) {
  __c2pml_limit_result(0, "the program asks which processor it runs on, and only 0 and 1 were tried");
  return __c2pml_choose(2);
}

long sysconf(int name) {
  if (name == _SC_PAGESIZE) return getpagesize();
  if (name == _SC_LEVEL1_DCACHE_LINESIZE) return 64;
  if (name == _SC_CLK_TCK) return 100;
  if (name == _SC_THREAD_DESTRUCTOR_ITERATIONS) return 4;
  if (name == _SC_THREAD_KEYS_MAX) return 1024;
  GIVE_UP_UNLESS(name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF,
                 "the program asks sysconf for something that is not modelled");
  return get_nprocs();
}
