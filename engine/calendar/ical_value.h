/* The values of iCalendar lines, read by libical. Each is checked for its shape first, because
 * libical reads "2026122x" as 2 December. Lengths are read here: it takes "PT1H30" for one hour,
 * and refuses "PT1W".
 *
 * A failure names the line in `problem`. */
#pragma once

#include "calendar/ical_library.h"
#include "calendar/ical_outline.h"

enum { ICAL_TEXT_SIZE = 128, ICAL_TITLE_SIZE = 1024 };

/* A date, or a date with a time, as it is written. */
struct ical_time {
    int64_t wall;
    bool is_date, is_utc;
    char zone[ICAL_TEXT_SIZE]; /* Its TZID, or empty. */
};

/* Days follow the clock through a change of offset, and hours do not. */
struct ical_length {
    int64_t wall_s, exact_s;
};

/* The whole value of a line of dates. An unquoted TZID may hold colons, and dates hold none. */
struct bytes ical_dates(const struct ical_line *line);

/* Takes what comes before the next `separator` off the front of `list`. */
struct bytes ical_split(struct bytes *list, char separator);

/* `value` is a part of `line`, whose parameters apply to it. */
bool ical_read_time(const struct ical_line *line, struct bytes value, struct ical_time *time,
                    struct problem *problem);
bool ical_read_length(const struct ical_line *line, struct bytes value, struct ical_length *length,
                      struct problem *problem);

bool ical_read_offset(const struct ical_line *line, int *offset_s, struct problem *problem);

/* Undoes escapes, and makes one line of it, cut to fit. */
void ical_read_text(const struct ical_line *line, char text[ICAL_TITLE_SIZE]);

/* Has libical read `head` followed by `value`. The caller frees the result, which may be NULL. */
icalproperty *ical_property(struct bytes head, struct bytes value);
