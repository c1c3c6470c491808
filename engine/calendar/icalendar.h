/* The events of an iCalendar file. All that can fail does so when the file is read, and the cost of
 * a question is bounded, whatever the file. */
#pragma once

#include "base/bytes.h"
#include "calendar/stamp.h"

struct ical_reader;

enum { ICALENDAR_SIZE_LIMIT = 8 << 20, ICALENDAR_ZONES_LIMIT = 32, NO_RULE = -1 };

struct event {
    struct stamp start;
    int64_t wall_length_s, exact_length_s; /* They add up. */
    int rule;                              /* An index into the rules, or NO_RULE. */
    size_t title;                          /* An index into the titles. */
    uint64_t identity;                     /* Owns the VEVENT's EXDATEs. */
    uint64_t series;                       /* Owns the RECURRENCE-IDs of all VEVENTs of its UID. */
    bool is_replacement;                   /* It has a RECURRENCE-ID. */
};

/* An occurrence that does not happen. */
struct exclusion {
    uint64_t owner;
    enum exclusion_kind { BY_DATE, BY_DATE_OF_TIME, BY_WALL, BY_INSTANT, AS_A_WHOLE } kind;
    int64_t value;
};

/* It points into itself, and so must not move once it is read. */
struct icalendar {
    struct array events, rules, exclusions, titles;
    struct offsets zones[ICALENDAR_ZONES_LIMIT];
    size_t zone_count;
    /* Changes with the times and titles, but not with the order of the events or the moment of the
     * export. */
    uint64_t fingerprint;
    struct ical_reader *reader; /* Until it has been read. */
};

/* Takes any bytes. They and `problem` must last until it has been read. After a failure, here or in
 * a step, the calendar is empty. */
bool icalendar_begin(struct icalendar *calendar, struct bytes file, struct problem *problem);

/* Reads a little more. Call it, and ask nothing, until `reader` is NULL. */
bool icalendar_step(struct icalendar *calendar);

/* Leaves the calendar empty. */
void icalendar_free(struct icalendar *calendar);

/* No event lies on a later day. It is before FIRST_DAY if there is no event. */
int64_t icalendar_last_day(const struct icalendar *calendar);

/* `to` is the first that is not covered. */
typedef void span_visitor(void *context, int64_t from, int64_t to, const char *title);

/* Shows, in the file's order, all-day events that between them cover all the days that any covers
 * from day `from` up to day `to`. Nothing is held meanwhile, so `visit` may leave by a long jump.
 */
void icalendar_dates(const struct icalendar *calendar, int64_t from, int64_t to,
                     span_visitor *visit, void *context);

/* The same for timed events and instants. An event with no length is shown too. */
void icalendar_spans(const struct icalendar *calendar, int64_t from, int64_t to,
                     span_visitor *visit, void *context);

/* Its length in whole days, and at least one. */
int64_t event_days(const struct event *event);

int exclusion_compare(const void *left, const void *right);
