#include "calendar/icalendar.h"

#include <stdlib.h>

#include "calendar/recurrence.h"
#include "calendar/zone.h"

int exclusion_compare(const void *left, const void *right) {
    const struct exclusion *a = left, *b = right;
    if (a->owner != b->owner)
        return a->owner < b->owner ? -1 : 1;
    if (a->kind != b->kind)
        return a->kind < b->kind ? -1 : 1;
    return (a->value > b->value) - (a->value < b->value);
}

static bool has_exclusion(const struct icalendar *calendar, uint64_t owner,
                          enum exclusion_kind kind, int64_t value) {
    struct exclusion wanted = {owner, kind, value};
    return calendar->exclusions.count > 0 &&
           bsearch(&wanted, calendar->exclusions.items, calendar->exclusions.count, sizeof wanted,
                   exclusion_compare);
}

static bool is_excluded_by(const struct icalendar *calendar, uint64_t owner, struct stamp start) {
    int64_t day = day_of_wall(start.wall);
    if (has_exclusion(calendar, owner, BY_DATE, day))
        return true;
    if (start.is_date)
        return has_exclusion(calendar, owner, BY_DATE_OF_TIME, day);
    return has_exclusion(calendar, owner, BY_WALL, start.wall) ||
           has_exclusion(calendar, owner, BY_INSTANT, stamp_instant(start));
}

static bool is_excluded(const struct icalendar *calendar, const struct event *event,
                        struct stamp start) {
    if (event->is_replacement)
        return has_exclusion(calendar, event->series, AS_A_WHOLE, 0);
    return is_excluded_by(calendar, event->identity, start) ||
           is_excluded_by(calendar, event->series, start);
}

/* Finds the first occurrence that starts from day `first` to day `last` inclusive. */
static bool find_start(const struct icalendar *calendar, const struct event *event, int64_t first,
                       int64_t last, struct stamp *start) {
    const struct recurrence *rules = calendar->rules.items;
    int64_t own_day = day_of_wall(event->start.wall);
    for (int64_t day = first;; day++) {
        if (event->rule != NO_RULE)
            day = recurrence_next(&rules[event->rule], day, last);
        else
            day = day <= own_day ? own_day : NEVER;
        if (day > last)
            return false;
        *start = event->start;
        start->wall += (day - own_day) * DAY_S;
        if (!is_excluded(calendar, event, *start))
            return true;
    }
}

static const char *title_of(const struct icalendar *calendar, const struct event *event) {
    return (const char *)calendar->titles.items + event->title;
}

int64_t event_days(const struct event *event) {
    return later_of((event->wall_length_s + event->exact_length_s + DAY_S - 1) / DAY_S, 1);
}

int64_t icalendar_last_day(const struct icalendar *calendar) {
    const struct event *events = calendar->events.items;
    const struct recurrence *rules = calendar->rules.items;
    int64_t last = FIRST_DAY - 1;
    for (size_t i = 0; i < calendar->events.count; i++) {
        struct stamp start = events[i].start;
        int64_t day = day_of_wall(start.is_date ? start.wall : zone_wall(stamp_instant(start)));
        if (events[i].rule != NO_RULE)
            day = later_of(day, rules[events[i].rule].last_day);
        last = later_of(last, day + event_days(&events[i]) - 1);
    }
    return last;
}

void icalendar_dates(const struct icalendar *calendar, int64_t from, int64_t to,
                     span_visitor *visit, void *context) {
    const struct event *events = calendar->events.items;
    for (size_t i = 0; i < calendar->events.count; i++) {
        const struct event *event = &events[i];
        int64_t length = event_days(event), first = from + 1 - length;
        struct stamp start;
        while (event->start.is_date && find_start(calendar, event, first, to - 1, &start)) {
            int64_t day = day_of_wall(start.wall);
            visit(context, day, day + length, title_of(calendar, event));
            if (day + length >= to)
                break;
            first = day + 1;
        }
    }
}

void icalendar_spans(const struct icalendar *calendar, int64_t from, int64_t to,
                     span_visitor *visit, void *context) {
    const struct event *events = calendar->events.items;
    for (size_t i = 0; i < calendar->events.count; i++) {
        const struct event *event = &events[i];
        /* In any zone, a wall is within a day of its instant. */
        int64_t first = day_of_wall(from) - event_days(event) - 1, last = day_of_wall(to) + 1;
        struct stamp start;
        while (!event->start.is_date && find_start(calendar, event, first, last, &start)) {
            struct stamp end = {start.wall + event->wall_length_s, start.zone, false};
            int64_t begins = stamp_instant(start),
                    ends = stamp_instant(end) + event->exact_length_s;
            if (begins < to && (ends > from || begins >= from))
                visit(context, begins, ends, title_of(calendar, event));
            if (ends >= to)
                break;
            first = day_of_wall(start.wall) + 1;
        }
    }
}
