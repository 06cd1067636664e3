/*
 * The printf family, for formats that are not literals and for output to strings.
 *
 * Every piece of output, even one plain character, is a field: spaces, a prefix, zeros, a body, spaces. One loop emits
 * any field, and digits are computed as they are needed, so the model has one place that writes and no scratch buffer.
 */
#include <c2pml/file.h>
#include <c2pml/size.h>
#include <stdarg.h>
#include "format-floating.h"
#include "model.h"
#include "output.h"

static int is_digit(char c) { return c >= '0' && c <= '9'; }

static int format_to(int stream, char *buffer, size_t size, const char *format, va_list arguments) {
  int count = 0;
  for (char c; (c = *format++);) {
    int width = 0, precision = -1, left = 0, zero = 0, alternate = 0, bits = 32;
    char sign = 0, radix_mark = 0;
    /* The body is `text`, or the digits of `value` in `base`, or else the character `c`. */
    const char *text = NULL;
    unsigned long value = 0, weight = 1;
    int base = 0, length = 1, zeros = 0;

    if (c == '%') {
      for (;; format++) {
        c = *format;
        if (c == '-') left = 1;
        else if (c == '0') zero = 1;
        else if (c == '#') alternate = 1;
        else if (c == '+' || c == ' ') sign = sign == '+' ? sign : c;
        else if (c != '\'') break;
      }
      if (c == '*') {
        width = va_arg(arguments, int);
        format++;
      }
      while (is_digit(*format)) width = width * 10 + *format++ - '0';
      if (width < 0) {
        width = -width;
        left = 1;
      }
      if (*format == '.') {
        precision = 0;
        if (*++format == '*') {
          precision = va_arg(arguments, int);
          format++;
        }
        while (is_digit(*format)) precision = precision * 10 + *format++ - '0';
      }
      while ((c = *format++) == 'h' || c == 'l' || c == 'q' || c == 'z' || c == 'j' || c == 't')
        bits = c == 'h' ? bits / 2 : 64;

      if (__c2pml_uses("%f") && (c | ' ') >= 'e' && (c | ' ') <= 'g') {
        count = format_floating(stream, buffer, size, count, va_arg(arguments, double), c, sign, width, precision, left,
                                zero, alternate);
        continue;
      }
      if (c == 'd' || c == 'i') {
        long number = bits == 64 ? va_arg(arguments, long) : va_arg(arguments, int);
        if (bits < 32) number = bits == 16 ? (short)number : (signed char)number;
        if (number < 0) sign = '-';
        value = number < 0 ? -(unsigned long)number : number;
        base = 10;
      } else {
        sign = 0;
        if (c == 'u' || c == 'o' || c == 'x' || c == 'X') {
          value = bits == 64 ? va_arg(arguments, unsigned long) : va_arg(arguments, unsigned);
          if (bits < 32) value &= (1 << bits) - 1;
          base = c == 'u' ? 10 : c == 'o' ? 8 : 16;
          if (alternate && base == 16 && value) radix_mark = c;
        } else if (c == 'p') {
          value = (unsigned long)va_arg(arguments, void *);
          if (value) base = 16, radix_mark = 'x';
          else text = "(nil)", length = 5;
        } else if (c == 's') {
          GIVE_UP_UNLESS(bits == 32, "a format has a wide string, which is not modelled");
          text = va_arg(arguments, const char *);
          for (length = 0; length != precision && text[length];) length++;
        } else {
          GIVE_UP_UNLESS(c == 'c' || c == '%', "a format has a conversion that is not modelled, such as %Lf or %n");
          if (c == 'c') c = va_arg(arguments, int);
        }
      }
    }

    int prefix = sign ? 1 : radix_mark ? 2 : 0;
    if (base) {
      for (; value / weight >= base; weight *= base) length++;
      if (!value && precision == 0) length = 0;
      zeros = (precision >= 0 ? precision : zero && !left ? width - prefix : 0) - length;
      if (zeros <= 0) zeros = alternate && base == 8 && (value || !length);
    }
    int content = prefix + zeros + length;
    int spaces = width > content ? width - content : 0;

    for (int at = left ? 0 : -spaces, end = at + spaces + content; at < end; at++, count++) {
      char next = c;
      if (at < 0 || at >= content) next = ' ';
      else if (at < prefix) next = sign ? sign : at ? radix_mark : '0';
      else if (at < prefix + zeros) next = '0';
      else if (text) next = text[at];
      else if (base) {
        int digit = value / weight % base;
        next = digit < 10 ? '0' + digit : (c == 'X' ? 'A' : 'a') + digit - 10;
        weight /= base;
      }
      if (stream != TO_BUFFER) print_char(stream, next);
      else if (count + 1 < size) buffer[count] = next;
    }
  }
  if (stream == TO_BUFFER && size) buffer[count < size ? count : size - 1] = 0;
  return count;
}

int vprintf(const char *format, va_list arguments) { return format_to(STANDARD_OUTPUT, NULL, 0, format, arguments); }

int vfprintf(FILE *file, const char *format, va_list arguments) {
  return format_to(file->__descriptor == STANDARD_ERROR ? STANDARD_ERROR : STANDARD_OUTPUT, NULL, 0, format, arguments);
}

int vsnprintf(char *buffer, size_t size, const char *format, va_list arguments) {
  return format_to(TO_BUFFER, buffer, size, format, arguments);
}

int vsprintf(char *buffer, const char *format, va_list arguments) {
  return vsnprintf(buffer, __INT_MAX__, format, arguments);
}

#define FORWARD(call) \
  va_list arguments; \
  va_start(arguments, format); \
  int count = call; \
  va_end(arguments); \
  return count

int printf(const char *format, ...) { FORWARD(vprintf(format, arguments)); }
int fprintf(FILE *file, const char *format, ...) { FORWARD(vfprintf(file, format, arguments)); }
int sprintf(char *buffer, const char *format, ...) { FORWARD(vsprintf(buffer, format, arguments)); }
int snprintf(char *buffer, size_t size, const char *format, ...) { FORWARD(vsnprintf(buffer, size, format, arguments)); }
