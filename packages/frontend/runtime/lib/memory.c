/* Blocks of memory, a byte at a time. */
#include <c2pml/size.h>
#include "bounds.h"

void *memcpy(void *to, const void *from, size_t size) {
  for (size_t i = 0; i < size; i++) {
    ((unsigned char *)to)[i] = ((const unsigned char *)from)[i];
    APART((const char *)to, (const char *)from, i);
  }
  return to;
}

void *memmove(void *to, const void *from, size_t size) {
  /* Only an overlap asks for the other direction, so it does not matter where separate objects lie. */
  if ((const char *)to <= (const char *)from || (const char *)to >= (const char *)from + size)
    for (size_t i = 0; i < size; i++) ((unsigned char *)to)[i] = ((const unsigned char *)from)[i];
  else
    for (size_t i = size; i > 0; i--) ((unsigned char *)to)[i - 1] = ((const unsigned char *)from)[i - 1];
  return to;
}

void *memset(void *block, int byte, size_t size) {
  for (size_t i = 0; i < size; i++) ((unsigned char *)block)[i] = byte;
  return block;
}

/* Unlike strncmp and memchr, this may read on after the byte that decides. */
int memcmp(const void *left, const void *right, size_t size) {
  int difference = 0;
  for (size_t i = 0; i < size; i++) {
    int a = ((const unsigned char *)left)[i], b = ((const unsigned char *)right)[i];
    if (!difference) difference = a - b;
  }
  return difference;
}

void *memchr(const void *block, int byte, size_t size) {
  for (size_t i = 0; i < size; i++) {
    if (((const unsigned char *)block)[i] == (unsigned char)byte) return (char *)block + i;
  }
  return NULL;
}

void bzero(void *block, size_t size) { memset(block, 0, size); }
void bcopy(const void *from, void *to, size_t size) { memmove(to, from, size); }
int bcmp(const void *left, const void *right, size_t size) { return memcmp(left, right, size); }
