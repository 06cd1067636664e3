/*
 * The pieces of a `sprintf` whose format the front end has taken apart. Each takes the count of the characters before it,
 * and gives the count after it. A negative width puts the padding on the right.
 */
#include <c2pml/size.h>

#define PUT(c) \
  do { \
    if (count + 1 < size) buffer[count] = c; \
    count++; \
  } while (0)

#define PAD(c, columns) \
  for (int left = columns; left > 0; left--) PUT(c)

int __c2pml_put_char(char *buffer, size_t size, int count, char c, int width) {
  if (width > 0) PAD(' ', width - 1);
  PUT(c);
  if (width < 0) PAD(' ', -width - 1);
  return count;
}

int __c2pml_put_literal(char *buffer, size_t size, int count, const char *text, int length) {
  for (int i = 0; i < length; i++) PUT(text[i]);
  return count;
}

int __c2pml_put_string(char *buffer, size_t size, int count, const char *text, int width, int precision) {
  int length = 0;
  while (length != precision && text[length]) length++;
  if (width > 0) PAD(' ', width - length);
  for (int i = 0; i < length; i++) PUT(text[i]);
  if (width < 0) PAD(' ', -width - length);
  return count;
}

/* `ten` is the digit after 9. Most numbers have 32 bits, and the model divides those far more cheaply. */
#define PUT_NUMBER(name, type) \
  int name(char *buffer, size_t size, int count, type value, int is_signed, int base, char ten, int width, int zeros) { \
    int negative = is_signed && value > (type)-1 / 2; \
    if (negative) value = -value; \
    int length = negative + 1; \
    type weight = 1; \
    for (type rest = value / base; rest; rest /= base) weight *= base, length++; \
    if (width > 0 && !zeros) PAD(' ', width - length); \
    if (negative) PUT('-'); \
    if (width > 0 && zeros) PAD('0', width - length); \
    for (int i = negative; i < length; i++) { \
      int digit = value / weight % base; \
      weight /= base; \
      PUT(base > 10 && digit >= 10 ? ten + digit - 10 : '0' + digit); \
    } \
    if (width < 0) PAD(' ', -width - length); \
    return count; \
  }

PUT_NUMBER(__c2pml_put_int, unsigned)
PUT_NUMBER(__c2pml_put_long, unsigned long)

int __c2pml_put_end(char *buffer, size_t size, int count) {
  if (size) buffer[count < size ? count : size - 1] = 0;
  return count;
}
