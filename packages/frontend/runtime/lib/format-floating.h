/*
 * `%f`, `%e` and `%g`, for the printf family in format.c. The number becomes a whole part and a binary fraction, from
 * which each decimal digit follows exactly. What is printed must fit in 19 digits.
 */
#pragma once
#include <c2pml/size.h>
#include "model.h"
#include "output.h"

#define TO_BUFFER 0
#define FRACTION_BITS 124
#define ONE ((unsigned __int128)1 << FRACTION_BITS)
#define TOO_LONG "a floating-point conversion of sprintf or its like needs more than 19 digits"

/* The number times 10 to the power of `places`, rounded to the nearest even. */
static unsigned long scaled(unsigned long value, unsigned __int128 fraction, int places) {
  for (; places > 0; places--) {
    GIVE_UP_UNLESS(value < 1000000000000000000, TOO_LONG);
    fraction *= 10;
    value = value * 10 + (unsigned long)(fraction >> FRACTION_BITS);
    fraction &= ONE - 1;
  }
  int has_half = fraction >= ONE / 2, has_more = (fraction & (ONE / 2 - 1)) != 0;
  for (; places < 0; places++, value /= 10) {
    int digit = value % 10;
    has_more |= has_half || digit % 5;
    has_half = digit >= 5;
  }
  return value + (has_half && (has_more || value & 1));
}

static int count_digits(unsigned long value) {
  int count = 1;
  while (value /= 10) count++;
  return count;
}

/* Writes one field after the `count` characters that there are, and gives how many there are then. */
static int format_floating(int stream, char *buffer, size_t size, int count, double number, char conversion, char sign,
                           int width, int precision, int left, int zero, int alternate) {
  char style = conversion | ' ';
  int is_finite = __builtin_isfinite(number), places = precision < 0 ? 6 : precision, power = 0;
  unsigned long value = 0;
  if (__builtin_signbit(number)) sign = '-';

  if (is_finite) {
    unsigned long bits = (union { double number; unsigned long bits; }){number}.bits & __LONG_MAX__;
    int exponent = bits ? (int)(bits >> 52) - 1075 : 0;
    GIVE_UP_UNLESS(exponent >= -FRACTION_BITS && exponent <= 10, TOO_LONG);
    unsigned __int128 digits = bits ? (bits & ((1L << 52) - 1)) | 1L << 52 : 0;
    unsigned long whole = exponent < 0 ? digits >> -exponent : digits << exponent;
    unsigned __int128 fraction = exponent < 0 ? (digits << (FRACTION_BITS + exponent)) & (ONE - 1) : 0;

    if (style == 'g' && places) places--;
    if (style != 'f' && whole) power = count_digits(whole) - 1;
    else if (style != 'f') {
      for (unsigned __int128 rest = fraction; rest && rest < ONE; rest *= 10) power--;
    }
    value = scaled(whole, fraction, places - power);
    if (style != 'f' && count_digits(value) > places + 1) value /= 10, power++;
    if (style == 'g') {
      style = power < -4 || power > places ? 'e' : 'f';
      if (style == 'f') places -= power;
      for (; !alternate && places && value % 10 == 0; places--) value /= 10;
    }
  }

  /* The field is spaces, a sign, the digits with their point, an exponent, spaces. Zeros that pad are digits. */
  int prefix = sign != 0, point = is_finite && (places || alternate), suffix = !is_finite ? 3 : style == 'e' ? 4 : 0;
  int length = is_finite ? count_digits(value) : 0;
  if (is_finite && length <= places) length = places + 1;
  if (is_finite && zero && !left && length < width - prefix - point - suffix) length = width - prefix - point - suffix;
  int content = prefix + length + point + suffix, spaces = width > content ? width - content : 0;

  for (int at = left ? 0 : -spaces, end = at + spaces + content; at < end; at++, count++) {
    /* How many characters of the digits follow, or else how far into what follows them this is. */
    int ahead = content - suffix - 1 - at, past = -1 - ahead, magnitude = power < 0 ? -power : power;
    char next;
    if (at < 0 || at >= content) next = ' ';
    else if (at < prefix) next = sign;
    else if (!is_finite) next = (number != number ? "NAN"[past] : "INF"[past]) | (conversion & ' ');
    else if (past == 0) next = 'E' | (conversion & ' ');
    else if (past == 1) next = power < 0 ? '-' : '+';
    else if (past > 1) next = '0' + (past == 2 ? magnitude / 10 : magnitude % 10);
    else if (point && ahead == places) next = '.';
    else {
      unsigned long rest = value;
      for (int below = ahead - (point && ahead > places); below > 0; below--) rest /= 10;
      next = '0' + rest % 10;
    }
    if (stream != TO_BUFFER) print_char(stream, next);
    else if (count + 1 < size) buffer[count] = next;
  }
  return count;
}
