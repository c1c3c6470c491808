/* A set of days, such as "Mon..Fri", "*-*-01" or "2026-12-24..2027-01-02". */
#pragma once

#include "calendar/civil.h"
#include "calendar/numbers.h"
#include "calendar/scanner.h"

enum { A_LEAP_YEAR = 2000, LAST_PLACE = 0 };

/* Every `count`th day or week, from the one that holds `origin`. Weeks start on Monday. */
struct stride {
    int count, unit_days; /* The count is 0 where there is no stride. */
    int64_t origin;
};

struct days {
    struct numbers years, months, month_days, weekdays; /* As field.h reads them. */
    bool from_month_end;
    bool either_day; /* As in cron: the day of the month or of the week, not both. */
    /* A range of dates, inclusive. In year 0 it comes every year, and may span New Year. */
    struct date first, last;
    struct numbers
        places; /* Which of a month's Mondays, say: from 1, or LAST_PLACE. Empty is all. */
    int64_t since, until; /* Inclusive. */
    struct stride stride;
};

struct days days_all(void);

/* The first of the days that lies from `first` to `last` inclusive, or NEVER. */
int64_t days_next(const struct days *days, int64_t first, int64_t last);

/* "..", a dash or "to", with its spaces. */
bool days_scan_range_mark(struct scanner *scanner);

bool days_check_year(int year, struct problem *problem);

/* Refuses dates that do not exist, or are out of order. */
bool days_set_range(struct days *days, struct date first, struct date last,
                    struct problem *problem);

/* Adds what comes next, a name or a range of names, to `weekdays`. */
bool days_parse_weekdays(struct scanner *scanner, struct numbers *weekdays);

/* systemd's [year-]month-day, or a range between two plain dates. */
bool days_parse_date(struct scanner *scanner, struct days *days);
