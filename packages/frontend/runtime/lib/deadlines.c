/* All that is read of a deadline or a duration. A sampled value that reaches only these limits no search. */
#include "synchronization.h"

int __c2pml_is_time(const struct timespec *time) { return (unsigned long)time->tv_nsec < 1000000000; }

int __c2pml_is_duration(const struct timespec *time) { return __c2pml_is_time(time) & (time->tv_sec >= 0); }
