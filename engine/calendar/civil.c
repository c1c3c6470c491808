#include "calendar/civil.h"

enum { DAYS_IN_400_YEARS = 146097 };

static bool is_leap(int year) {
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

static int64_t leap_years_before(int year) {
    return floor_divide(year - 1, 4) - floor_divide(year - 1, 100) + floor_divide(year - 1, 400);
}

/* Month 13 gives the length of the year. */
static int days_before_month(int year, int month) {
    static const int common[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    return common[month - 1] + (month > 2 && is_leap(year));
}

int days_in_month(int year, int month) {
    return days_before_month(year, month + 1) - days_before_month(year, month);
}

bool date_exists(struct date date) {
    return date.month >= 1 && date.month <= 12 && date.day >= 1 &&
           date.day <= days_in_month(date.year, date.month);
}

int64_t new_years_day(int year) {
    return INT64_C(365) * (year - 1970) + leap_years_before(year) - leap_years_before(1970);
}

int64_t day_of_date(struct date date) {
    return new_years_day(date.year) + days_before_month(date.year, date.month) + date.day - 1;
}

struct date date_of_day(int64_t day) {
    /* Both estimates are right or one too low. */
    int year = 1970 + (int)floor_divide((day - 2) * 400, DAYS_IN_400_YEARS);
    if (day >= new_years_day(year + 1))
        year++;
    int days_past = (int)(day - new_years_day(year));
    int month = days_past / 32 + 1;
    if (days_past >= days_before_month(year, month + 1))
        month++;
    return (struct date){year, month, days_past - days_before_month(year, month) + 1};
}
