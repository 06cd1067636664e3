/* Times as text, in the "C" locale. */
#include <time.h>
#include "model.h"

#define LINE 26

static const char days[7][10] = {"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};
static const char months[12][10] = {"January", "February", "March",     "April",   "May",      "June",
                                    "July",    "August",   "September", "October", "November", "December"};

/* The conversions that stand for several others. */
static const char *expansion_of(char letter) {
  if (letter == 'c') return "%a %b %e %H:%M:%S %Y";
  if (letter == 'D' || letter == 'x') return "%m/%d/%y";
  if (letter == 'F') return "%Y-%m-%d";
  if (letter == 'R') return "%H:%M";
  if (letter == 'r') return "%I:%M:%S %p";
  return letter == 'T' || letter == 'X' ? "%H:%M:%S" : 0;
}

static int width_of(char letter) {
  if (letter == 'Y') return 4;
  if (letter == 'j') return 3;
  if (letter == 'u' || letter == 'w') return 1;
  return 2 * (letter == 'C' || letter == 'd' || letter == 'e' || letter == 'H' || letter == 'I' || letter == 'm' ||
              letter == 'M' || letter == 'S' || letter == 'y');
}

static int number_for(char letter, const struct tm *parts) {
  switch (letter) {
    case 'C': return parts->tm_year / 100 + 19;
    case 'H': return parts->tm_hour;
    case 'I': return (parts->tm_hour + 11) % 12 + 1;
    case 'j': return parts->tm_yday + 1;
    case 'm': return parts->tm_mon + 1;
    case 'M': return parts->tm_min;
    case 'S': return parts->tm_sec;
    case 'u': return (parts->tm_wday + 6) % 7 + 1;
    case 'w': return parts->tm_wday;
    case 'y':
    case 'Y': return parts->tm_year + 1900;
    default: return parts->tm_mday;
  }
}

static const char *word_for(char letter, const struct tm *parts) {
  if (letter == 'a' || letter == 'A') return days[parts->tm_wday];
  if (letter == 'b' || letter == 'B' || letter == 'h') return months[parts->tm_mon];
  if (letter == 'p') return parts->tm_hour < 12 ? "AM" : "PM";
  if (letter == 'Z') return parts->tm_zone ? parts->tm_zone : "UTC";
  if (letter == 'z') return "+0000";
  GIVE_UP_UNLESS(letter == 'n' || letter == 't' || letter == '%', "strftime is given a conversion that is not modelled");
  return letter == 'n' ? "\n" : letter == 't' ? "\t" : "%";
}

#define PUT(c) (length < size ? text[length] = (c) : 0, length++)

size_t strftime(char *text, size_t size, const char *format, const struct tm *parts) {
  int length = 0;
  const char *rest = 0;
  while (*format || rest) {
    if (!*format) {
      format = rest;
      rest = 0;
      continue;
    }
    char letter = *format++;
    if (letter != '%') {
      PUT(letter);
      continue;
    }
    letter = *format++;
    const char *expansion = expansion_of(letter);
    int width = width_of(letter);
    if (expansion) {
      rest = format;
      format = expansion;
    } else if (width) {
      unsigned number = number_for(letter, parts);
      for (unsigned unit = width == 4 ? 1000 : width == 3 ? 100 : width == 2 ? 10 : 1; unit; unit /= 10)
        PUT('0' + number / unit % 10 - ('0' - ' ') * ((letter == 'e') & (unit > number)));
    } else {
      const char *word = word_for(letter, parts);
      int most = letter == 'a' || letter == 'b' || letter == 'h' ? 3 : 16;
      for (int index = 0; index < most && word[index]; index++) PUT(word[index]);
    }
  }
  if (length >= size) return 0;
  text[length] = 0;
  return length;
}

char *asctime_r(const struct tm *parts, char *text) {
  strftime(text, LINE, "%c\n", parts);
  return text;
}

char *ctime_r(const time_t *time, char *text) {
  struct tm parts;
  return asctime_r(localtime_r(time, &parts), text);
}

/* One object serves `asctime` and `ctime`, so threads that call them race. */
char __c2pml_time_text[LINE];

char *asctime(const struct tm *parts) { return asctime_r(parts, __c2pml_time_text); }
char *ctime(const time_t *time) { return asctime(localtime(time)); }
