/* The Gregorian calendar. Three kinds of number stand for time in this folder:
 *
 *   instant   seconds since 1970-01-01 00:00 UTC
 *   wall      what a clock shows, as seconds since it showed 1970-01-01 00:00
 *   day       a date, as days since 1970-01-01
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { MINUTE_S = 60, HOUR_S = 3600, DAY_S = 86400 };

/* Nothing occurs outside these years, which bounds every search. */
enum { FIRST_YEAR = 1970, LAST_YEAR = 2199, FIRST_DAY = 0, LAST_DAY = 84005 };

/* The result of a search that finds nothing. It is later than any instant, wall or day. */
#define NEVER INT64_MAX

enum weekday { SUNDAY, MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY, SATURDAY };

struct date {
    int year, month, day; /* January is 1, and so is a month's first day. */
};

/* Rounds down, also below zero. `divisor` is positive. */
static inline int64_t floor_divide(int64_t number, int64_t divisor) {
    return number / divisor - (number % divisor < 0);
}

static inline int64_t floor_modulo(int64_t number, int64_t divisor) {
    return number - floor_divide(number, divisor) * divisor;
}

static inline int64_t earlier_of(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static inline int64_t later_of(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static inline int64_t day_of_wall(int64_t wall) {
    return floor_divide(wall, DAY_S);
}

static inline enum weekday weekday_of(int64_t day) {
    return (enum weekday)floor_modulo(day + THURSDAY, 7);
}

int days_in_month(int year, int month);
bool date_exists(struct date date);
int64_t day_of_date(struct date date);
struct date date_of_day(int64_t day);
int64_t new_years_day(int year);
