/* The events of an iCalendar file. All that can fail does so when the file is read, and the cost of
 * a question is bounded, whatever the file. */
#pragma once

#include "base/bytes.h"
#include "calendar/stamp.h"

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
};

/* Takes any bytes, and keeps no pointer to them. After a failure the calendar is empty. */
bool icalendar_read(struct icalendar *calendar, struct bytes file, struct problem *problem);

/* Leaves the calendar empty. */
void icalendar_free(struct icalendar *calendar);

/* The title of the first all-day event that covers a day, or NULL. */
const char *icalendar_day(const struct icalendar *calendar, int64_t day);

typedef void span_visitor(void *context, int64_t from, int64_t to, const char *title);

/* Shows, in no order, timed events that between them cover all that any covers from `from` up to
 * `to`. Nothing is held meanwhile, so `visit` may leave by a long jump. */
void icalendar_spans(const struct icalendar *calendar, int64_t from, int64_t to,
                     span_visitor *visit, void *context);

/* Its length in whole days, and at least one. */
int64_t event_days(const struct event *event);

int exclusion_compare(const void *left, const void *right);
