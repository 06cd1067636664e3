/* Functions, in place of macros that read glibc's tables. */
#define __NO_CTYPE 1
#include_next <ctype.h>
