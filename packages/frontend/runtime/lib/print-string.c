/* The `%s` of a printf whose other conversions the front end has taken apart. */
#include "bounds.h"
#include "output.h"

static int print_string_within(int stream, const char *text, int width, int precision, int room) {
  int count = 0;
  if (width > 0) {
    int length = 0;
    while (length != precision && AT(text, length, room)) length++;
    for (; count < width - length; count++) print_char(stream, ' ');
  }
  char c;
  for (int i = 0; i != precision && (c = AT(text, i, room)); i++, count++) print_char(stream, c);
  if (width < 0) {
    for (; count < -width; count++) print_char(stream, ' ');
  }
  return count;
}

int __c2pml_print_string(int stream, const char *text, int width, int precision) {
  return print_string_within(stream, text, width, precision, UNBOUNDED);
}
