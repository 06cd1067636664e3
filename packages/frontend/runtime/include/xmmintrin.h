/* Of the x86 intrinsics, those that concern concurrency. Vectors can be declared, and no more. */
#pragma once
#include "stdlib.h"
#define _MM_HINT_NTA 0
#define _MM_HINT_T2 1
#define _MM_HINT_T1 2
#define _MM_HINT_T0 3
#define _mm_pause() ((void)0)
#define _mm_prefetch(address, hint) ((void)(address))
#define _mm_mfence() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#define _mm_lfence() __atomic_thread_fence(__ATOMIC_ACQUIRE)
#define _mm_sfence() __atomic_thread_fence(__ATOMIC_RELEASE)
#define _mm_malloc(size, alignment) aligned_alloc(alignment, size)
#define _mm_free(block) free(block)
typedef float __m128 __attribute__((vector_size(16)));
typedef double __m128d __attribute__((vector_size(16)));
typedef long long __m128i __attribute__((vector_size(16)));

unsigned long long __rdtsc(void);
