/* A set of days, such as "Mon..Fri", "*-*-01" or "2026-12-24..2027-01-02". */
#pragma once

#include "calendar/civil.h"
#include "calendar/numbers.h"
#include "calendar/scanner.h"

struct days {
    struct numbers years, months, month_days, weekdays; /* As field.h reads them. */
    bool from_month_end;
    bool either_day; /* As in cron: the day of the month or of the week, not both. */
    /* A range of dates, inclusive. In year 0 it comes every year, and may span New Year. */
    struct date first, last;
};

struct days days_all(void);

/* The first of the days that lies from `first` to `last` inclusive, or NEVER. */
int64_t days_next(const struct days *days, int64_t first, int64_t last);

/* Adds what comes next, a name or a range of names, to `weekdays`. */
bool days_parse_weekdays(struct scanner *scanner, struct numbers *weekdays);

/* systemd's [year-]month-day, or a range between two plain dates. */
bool days_parse_date(struct scanner *scanner, struct days *days);
