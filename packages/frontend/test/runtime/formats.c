/* Compares the model of snprintf with the system's on every mix of flags, width, precision, size and conversion. */
#include <limits.h>
#include <stdio.h>
#include <string.h>

#define EACH(name, type, ...) \
  for (type *name = (type[]){__VA_ARGS__}, *end = name + sizeof(type[]){__VA_ARGS__} / sizeof(type); name < end; name++)

typedef const char *text;

int model_snprintf(char *, size_t, const char *, ...);
void __c2pml_print_char(int stream, int c) {}
int __c2pml_uses(const char *name) { return 1; }

static int compared;

#define COMPARE(name, type) \
  static void name(const char *format, type value) { \
    EACH(size, size_t, 4, 64) { \
      char ours[64], theirs[64]; \
      int same = model_snprintf(ours, *size, format, value) == snprintf(theirs, *size, format, value); \
      if (!same || strcmp(ours, theirs)) printf("%s: '%s' for '%s'\n", format, ours, theirs); \
      compared++; \
    } \
  }

COMPARE(compare, long)
COMPARE(compare_real, double)

int main(void) {
  char format[32];
  EACH(flags, text, "", "-", "0", "+", " ", "#", "#0", "+0", "-0", " +") EACH(width, text, "", "1", "7", "24") {
    EACH(precision, text, "", ".", ".2", ".9") {
      EACH(size, text, "", "h", "hh", "l", "ll", "z") EACH(conversion, char, 'd', 'u', 'o', 'x', 'X') {
        sprintf(format, "<%%%s%s%s%s%c>", *flags, *width, *precision, *size, *conversion);
        EACH(value, long, 0, 1, -1, 200, 70000, INT_MIN, LONG_MIN, LONG_MAX) compare(format, *value);
      }
      EACH(conversion, char, 'f', 'e', 'g', 'F', 'E', 'G') {
        sprintf(format, "<%%%s%s%s%c>", *flags, *width, *precision, *conversion);
        EACH(value, double, 0, -0.0, 0.5, 1.5, -2.5, 0.125, 0.1, 1 / 3.0, 9.9999999, 25, 251, 1e-4, 9.99e-5, 3e-20, 1e5,
             1234567.875, -987654321, 1 / 0.0, -1 / 0.0, __builtin_nan(""))
          compare_real(format, *value);
      }
      sprintf(format, "%%%s%s%ss%%%%", *flags, *width, *precision);
      EACH(value, text, "", "queue") compare(format, (long)*value);
    }
    sprintf(format, "%%%s%sc", *flags, *width);
    compare(format, 'z');
  }
  EACH(format, text, "%p", "%12p", "%-12p") EACH(value, long, 0, 0xbeef) compare(*format, *value);
  printf("%d compared\n", compared);
}
