/* Measuring, copying and comparing strings. Lengths are counted in an `int`, which Promela has. */
#include <c2pml/size.h>
#include "bounds.h"

int tolower(int);

static size_t strlen_within(const char *text, int room) {
  int length = 0;
  while (AT(text, length, room)) length++;
  return length;
}

size_t strnlen(const char *text, size_t most) {
  int length = 0;
  while (length < most && text[length]) length++;
  return length;
}

/* Copies to `to + start`, and gives the place of the terminator. */
static char *copy(char *to, int start, const char *from, int to_room, int from_room) {
  for (int i = 0;; i++) {
    char c = AT(from, i, from_room);
    AT(to, start + i, to_room) = c;
    APART(to + start, from, i);
    if (!c) return to + start + i;
  }
}

static char *stpcpy_within(char *to, const char *from, int to_room, int from_room) {
  return copy(to, 0, from, to_room, from_room);
}

static char *strcpy_within(char *to, const char *from, int to_room, int from_room) {
  copy(to, 0, from, to_room, from_room);
  return to;
}

static char *strcat_within(char *to, const char *from, int to_room, int from_room) {
  copy(to, strlen_within(to, to_room), from, to_room, from_room);
  return to;
}

static char *strncpy_within(char *to, const char *from, size_t size, int to_room, int from_room) {
  char c = 1;
  for (int i = 0; i < size; i++) {
    if (c) c = AT(from, i, from_room);
    AT(to, i, to_room) = c;
    if (c) APART(to, from, i);
  }
  return to;
}

static char *strncat_within(char *to, const char *from, size_t most, int to_room, int from_room) {
  int end = strlen_within(to, to_room);
  char c;
  for (int i = 0; i < most && (c = AT(from, i, from_room)); i++, end++) AT(to, end, to_room) = c;
  AT(to, end, to_room) = 0;
  return to;
}

static int strncmp_within(const char *left, const char *right, size_t most, int left_room, int right_room) {
  for (int i = 0; i < most; i++) {
    unsigned char a = AT(left, i, left_room), b = AT(right, i, right_room);
    if (a != b || !a) return a - b;
  }
  return 0;
}

static int strcmp_within(const char *left, const char *right, int left_room, int right_room) {
  return strncmp_within(left, right, __INT_MAX__, left_room, right_room);
}

size_t strlen(const char *text) { return strlen_within(text, UNBOUNDED); }

#define WITHOUT_BOUNDS(name, ...) name##_within(__VA_ARGS__, UNBOUNDED, UNBOUNDED)

char *stpcpy(char *to, const char *from) { return WITHOUT_BOUNDS(stpcpy, to, from); }
char *strcpy(char *to, const char *from) { return WITHOUT_BOUNDS(strcpy, to, from); }
char *strcat(char *to, const char *from) { return WITHOUT_BOUNDS(strcat, to, from); }
char *strncpy(char *to, const char *from, size_t size) { return WITHOUT_BOUNDS(strncpy, to, from, size); }
char *strncat(char *to, const char *from, size_t most) { return WITHOUT_BOUNDS(strncat, to, from, most); }
int strcmp(const char *left, const char *right) { return WITHOUT_BOUNDS(strcmp, left, right); }
int strncmp(const char *left, const char *right, size_t most) { return WITHOUT_BOUNDS(strncmp, left, right, most); }

int strncasecmp(const char *left, const char *right, size_t most) {
  for (int i = 0; i < most; i++) {
    int a = tolower((unsigned char)left[i]), b = tolower((unsigned char)right[i]);
    if (a != b || !a) return a - b;
  }
  return 0;
}

int strcasecmp(const char *left, const char *right) { return strncasecmp(left, right, __INT_MAX__); }
