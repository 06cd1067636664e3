/* glibc's `assert` would be reported as a call of `__assert_fail`. */
#include_next <assert.h>
#ifndef NDEBUG
#undef assert
#define assert(...) __c2pml_assert((__VA_ARGS__), #__VA_ARGS__)
#endif
