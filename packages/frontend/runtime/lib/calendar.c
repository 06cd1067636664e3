/*
 * The calendar, in UTC, for the years 1 to 9999. Breaking a time down takes no branch, so a reading of the clock that is only
 * printed decides nothing. Years are counted from March, which puts the leap day last.
 */
#include <time.h>

#define DAY 86400
#define DAYS_IN_400_YEARS 146097
/* From 1 March of the year 0. */
#define DAYS_TO_1970 719468
#define DAYS_BEFORE_YEAR(year) (365 * (year) + (year) / 4 - (year) / 100 + (year) / 400)
#define DAYS_BEFORE_MONTH(month) ((153 * (month) + 2) / 5)

/* One object serves `gmtime` and `localtime`, so threads that call them race. */
struct tm __c2pml_broken_down;

static struct tm *break_down(time_t time, struct tm *parts, const char *zone) {
  time_t since = time + (long)DAYS_TO_1970 * DAY;
  int days = since / DAY, seconds = since - (long)days * DAY;
  int of_era = days % DAYS_IN_400_YEARS;
  int year = (of_era - of_era / 1460 + of_era / 36524 - of_era / 146096) / 365;
  int of_year = of_era - DAYS_BEFORE_YEAR(year), month = (5 * of_year + 2) / 153, is_early = month >= 10;
  int is_leap = (year % 4 == 0) & ((year % 100 != 0) | (year == 0));
  parts->tm_sec = seconds % 60;
  parts->tm_min = seconds / 60 % 60;
  parts->tm_hour = seconds / 3600;
  parts->tm_mday = of_year - DAYS_BEFORE_MONTH(month) + 1;
  parts->tm_mon = month + 2 - 12 * is_early;
  parts->tm_year = days / DAYS_IN_400_YEARS * 400 + year + is_early - 1900;
  parts->tm_wday = (days + 3) % 7;
  parts->tm_yday = of_year - 306 * is_early + (59 + is_leap) * !is_early;
  parts->tm_isdst = 0;
  parts->tm_gmtoff = 0;
  parts->tm_zone = zone;
  return parts;
}

struct tm *gmtime_r(const time_t *time, struct tm *parts) { return break_down(*time, parts, "GMT"); }
struct tm *localtime_r(const time_t *time, struct tm *parts) { return break_down(*time, parts, "UTC"); }
struct tm *gmtime(const time_t *time) { return gmtime_r(time, &__c2pml_broken_down); }
struct tm *localtime(const time_t *time) { return localtime_r(time, &__c2pml_broken_down); }
void tzset(void) {}

static time_t add_up(struct tm *parts, const char *zone) {
  int months = (parts->tm_year + 1900) * 12 + parts->tm_mon - 2, year = months / 12;
  long days = DAYS_BEFORE_YEAR(year) + DAYS_BEFORE_MONTH(months % 12) + parts->tm_mday - 1 - DAYS_TO_1970;
  time_t time = days * DAY + parts->tm_hour * 3600L + parts->tm_min * 60L + parts->tm_sec;
  break_down(time, parts, zone);
  return time;
}

time_t timegm(struct tm *parts) { return add_up(parts, "GMT"); }

/* glibc takes summer time to be an hour ahead, even in a zone that has none. */
time_t mktime(struct tm *parts) {
  parts->tm_hour -= parts->tm_isdst > 0;
  return add_up(parts, "UTC");
}
