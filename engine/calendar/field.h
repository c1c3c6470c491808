/* One field of a date or a time: "*", or a list of values and ranges with optional steps. */
#pragma once

#include "calendar/numbers.h"
#include "calendar/scanner.h"

enum field {
    FIELD_SECOND,
    FIELD_MINUTE,
    FIELD_HOUR,
    FIELD_DAY,
    FIELD_DAY_FROM_END, /* 1 is a month's last day. */
    FIELD_MONTH,
    FIELD_YEAR, /* Its set holds years since FIRST_YEAR. */
    FIELD_WEEKDAY,
};

/* `range_mark` is ".." for systemd and "-" for cron. */
bool field_parse(struct scanner *scanner, enum field field, const char *range_mark,
                 struct numbers *set);

struct numbers field_all(enum field field);

/* A day of the week by name, as an enum weekday. */
bool scan_weekday(struct scanner *scanner, int *weekday);

/* A month by name. January is 1. */
bool scan_month(struct scanner *scanner, int *month);
