/* The time of day in microseconds, and timers. */
#pragma once
#include "../c2pml/size.h"
#include "../c2pml/time-types.h"
typedef long suseconds_t;
struct timezone { int tz_minuteswest, tz_dsttime; };
int gettimeofday(struct timeval *, void *);
struct itimerval { struct timeval it_interval, it_value; };
#define ITIMER_REAL 0
#define ITIMER_VIRTUAL 1
#define ITIMER_PROF 2
int getitimer(unsigned, struct itimerval *);
int setitimer(unsigned, const struct itimerval *, struct itimerval *);
#define timerclear(t) ((t)->tv_sec = (t)->tv_usec = 0)
#define timerisset(t) ((t)->tv_sec || (t)->tv_usec)
#define timercmp(a, b, op) ((a)->tv_sec != (b)->tv_sec ? (a)->tv_sec op (b)->tv_sec : (a)->tv_usec op (b)->tv_usec)
#define __c2pml_timer(a, op, b, result) \
  do { \
    long __micro = ((a)->tv_sec op (b)->tv_sec) * 1000000 + ((a)->tv_usec op (b)->tv_usec); \
    (result)->tv_sec = __micro / 1000000 - (__micro % 1000000 < 0); \
    (result)->tv_usec = __micro - (result)->tv_sec * 1000000; \
  } while (0)
#define timeradd(a, b, result) __c2pml_timer(a, +, b, result)
#define timersub(a, b, result) __c2pml_timer(a, -, b, result)
