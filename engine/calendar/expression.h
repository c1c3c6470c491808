/* When something recurs: systemd's calendar syntax, five-field cron, what people type, and the sun.
 * docs/times.md has the grammar. The parsers allocate nothing, and take any bytes.
 *
 * systemd's own parser is in no public library, so the tests compare with systemd-analyze. */
#pragma once

#include "calendar/days.h"
#include "calendar/sun.h"
#include "calendar/times.h"

enum { EXPRESSION_SIZE_LIMIT = 1024 };

struct expression {
    struct days days;
    struct times times;
    struct place place;
    bool is_utc;
    int utc_offset_s;    /* With `is_utc`: seconds east. */
    bool names_one_time; /* By the clock, and not as the midnight that goes without saying. */
};

/* One time of day. */
struct time_of_day {
    enum anchor anchor;
    int offset_s; /* From the sun, or from midnight, where 24:00 is DAY_S. */
    struct place place;
    bool is_twilight;
};

/* `place` may be NULL, unless the text names the sun. What can never occur is refused. */
bool expression_parse(struct bytes text, const struct place *place, struct expression *expression,
                      struct problem *problem);

/* An expression that has only days. */
bool expression_parse_days(struct bytes text, struct days *days, struct problem *problem);

/* An expression that has only one time, which may be 24:00. */
bool expression_parse_time(struct bytes text, const struct place *place, struct time_of_day *time,
                           struct problem *problem);
