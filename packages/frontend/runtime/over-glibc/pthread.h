/* glibc's cleanup handlers need `setjmp`. */
#pragma once
#include_next <pthread.h>
#undef pthread_cleanup_push
#undef pthread_cleanup_pop
#include <c2pml/cleanup.h>
