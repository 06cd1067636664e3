/* The functions that allocate on a caller's behalf. */
#include <c2pml/size.h>
#include <errno.h>
#include "bounds.h"

void *malloc(size_t);
void *realloc(void *, size_t);
size_t strnlen(const char *, size_t);

void *reallocarray(void *block, size_t count, size_t size) {
  if (!size || count <= (size_t)-1 / size) return realloc(block, count * size);
  errno = ENOMEM;
  return NULL;
}

static char *duplicate(const char *text, size_t length) {
  char *copy = malloc(length + 1);
  if (__c2pml_can_fail("malloc") && !copy) return NULL;
  for (size_t i = 0; i < length; i++) copy[i] = text[i];
  copy[length] = 0;
  return copy;
}

char *strndup(const char *text, size_t most) { return duplicate(text, strnlen(text, most)); }

static char *strdup_within(const char *text, int room) {
  int length = 0;
  while (AT(text, length, room)) length++;
  return duplicate(text, length);
}

char *strdup(const char *text) { return strdup_within(text, UNBOUNDED); }
