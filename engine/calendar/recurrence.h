/* The days on which an iCalendar rule (RFC 5545, 3.3.10) repeats.
 *
 * libical reads the rule, but its iterator is not used. In 3.0.16 it ignores BYSETPOS in a weekly
 * rule, finds no day for FREQ=DAILY;BYMONTHDAY=-1, and holds the thread for 0.8 to 1.6 s in one
 * call when a rule has no further day. Here a search costs one test for each day of its span,
 * however long ago the rule began. */
#pragma once

#include "calendar/civil.h"
#include "calendar/numbers.h"

enum frequency { DAILY, WEEKLY, MONTHLY, YEARLY };

/* Places in a row, counted from 1 at either end. */
struct ordinals {
    struct numbers from_start, from_end;
    bool is_given;
};

struct recurrence {
    enum frequency frequency;
    int interval;
    enum weekday week_start;
    int64_t first_day, last_day;
    struct ordinals months, weeks, year_days, month_days, positions;
    struct ordinals weekdays[7]; /* Place 0 stands for every such day. */
    bool has_weekdays;
};

/* A negative `place` counts from the end. Its size is below NUMBERS_LIMIT. */
void ordinals_add(struct ordinals *ordinals, int place);

/* Sets the first day, which always occurs, and which supplies what the rule leaves unsaid. */
void recurrence_start(struct recurrence *rule, int64_t first_day);

/* The first of its days that lies from `first` to `last` inclusive, or NEVER. */
int64_t recurrence_next(const struct recurrence *rule, int64_t first, int64_t last);

/* How many days a search may test beyond its span. */
int recurrence_overhead(const struct recurrence *rule);
