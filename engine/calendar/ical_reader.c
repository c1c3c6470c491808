#include "calendar/ical_reader.h"

#include <strings.h>

#include "calendar/ical_rule.h"

enum {
    DAYS_TO_TEST_LIMIT = 10000000,
    QUERY_DAYS_LIMIT = 25000,
    QUERY_DAYS_PER_RULE = 4, /* A question looks a little to either side. */
    DATES_LIMIT = 50000,
};

/* FNV-1a. A collision of 64 bits among a file's events is out of the question. */
static uint64_t hash(const char *text) {
    uint64_t value = UINT64_C(14695981039346656037);
    for (; *text != '\0'; text++)
        value = (value ^ (uint8_t)*text) * UINT64_C(1099511628211);
    return value;
}

static bool has_value(const struct ical_line *line, const char *value) {
    return line && strcasecmp(line->value, value) == 0;
}

static bool count_date(struct ical_reader *reader) {
    return reader->dates-- > 0 ||
           REFUSE(reader->problem, "it holds more than %d dates; export fewer years", DATES_LIMIT);
}

static bool add_event(struct ical_reader *reader, const struct event *event) {
    return count_date(reader) &&
           array_add(&reader->calendar->events, event, sizeof *event, reader->problem);
}

static bool add_exclusion(struct ical_reader *reader, struct exclusion exclusion) {
    return array_add(&reader->calendar->exclusions, &exclusion, sizeof exclusion, reader->problem);
}

/* Whether the event is all-day may not be known yet, so a time is entered for both cases. */
static bool exclude(struct ical_reader *reader, const struct ical_line *line, struct bytes value,
                    uint64_t owner) {
    struct stamp stamp;
    if (!ical_read_stamp(reader, line, value, &stamp) || !count_date(reader))
        return false;
    if (stamp.is_date)
        return add_exclusion(reader, (struct exclusion){owner, BY_DATE, stamp_day(stamp)});
    return add_exclusion(reader, (struct exclusion){owner, BY_DATE_OF_TIME, stamp_day(stamp)}) &&
           add_exclusion(reader, stamp.zone
                                     ? (struct exclusion){owner, BY_INSTANT, stamp_instant(stamp)}
                                     : (struct exclusion){owner, BY_WALL, stamp.wall});
}

static bool read_end(struct ical_reader *reader, const struct ical_line *line, struct bytes value,
                     struct event *event) {
    struct stamp start = event->start, end;
    if (!ical_read_stamp(reader, line, value, &end))
        return false;
    event->wall_length_s = event->exact_length_s = 0;
    if (start.is_date || !end.zone)
        event->wall_length_s = end.wall - start.wall;
    else
        event->exact_length_s = stamp_instant(end) - stamp_instant(start);
    return (event->wall_length_s >= 0 && event->exact_length_s >= 0) ||
           REFUSE(reader->problem, "the event ends before it starts");
}

static bool read_duration(struct ical_reader *reader, const struct ical_line *line,
                          struct bytes value, struct event *event) {
    struct ical_length length;
    if (!ical_read_length(line, value, &length, reader->problem))
        return false;
    event->wall_length_s = length.wall_s;
    event->exact_length_s = length.exact_s;
    return true;
}

static bool read_span(struct ical_reader *reader, const struct ical_line *const *lines,
                      struct event *event) {
    const struct ical_line *start = lines[ICAL_LINE_DTSTART], *end = lines[ICAL_LINE_DTEND],
                           *duration = lines[ICAL_LINE_DURATION];
    if (!start)
        return REFUSE(reader->problem, "this event has no DTSTART");
    if (!ical_read_stamp(reader, start, ical_dates(start), &event->start))
        return false;
    /* Outlook writes some all-day events as running from midnight to midnight. */
    if (has_value(lines[ICAL_LINE_ALL_DAY], "TRUE") && event->start.wall % DAY_S == 0)
        event->start.is_date = true;
    if (end)
        return read_end(reader, end, ical_dates(end), event);
    return !duration || read_duration(reader, duration, bytes_of_text(duration->value), event);
}

/* An RDATE: a start, or a start with its own end or length. */
static bool add_extra_date(struct ical_reader *reader, const struct ical_line *line,
                           struct bytes value, struct event event) {
    struct stamp first = event.start;
    if (!ical_read_stamp(reader, line, ical_split(&value, '/'), &event.start))
        return false;
    if (value.size > 0) {
        bool has_length = value.at[0] == 'P' || value.at[0] == '+';
        return (has_length ? read_duration : read_end)(reader, line, value, &event) &&
               add_event(reader, &event);
    }
    if (first.is_date || event.start.is_date) {
        first.wall = stamp_day(event.start) * DAY_S + floor_modulo(first.wall, DAY_S);
        event.start = first;
    }
    return add_event(reader, &event);
}

static bool read_date_lists(struct ical_reader *reader, const struct ical_line *begin,
                            const struct event *event) {
    for (const struct ical_line *line = begin; line->kind != ICAL_LINE_END; line++) {
        if (line->kind != ICAL_LINE_RDATE && line->kind != ICAL_LINE_EXDATE)
            continue;
        struct bytes list = ical_dates(line);
        do {
            struct bytes value = ical_split(&list, ',');
            if (line->kind == ICAL_LINE_RDATE ? !add_extra_date(reader, line, value, *event)
                                              : !exclude(reader, line, value, event->identity))
                return false;
        } while (list.size > 0);
    }
    return true;
}

static bool read_rule(struct ical_reader *reader, const struct ical_line *line,
                      struct event *event) {
    struct recurrence rule;
    if (!ical_read_rule(reader, line, event->start, &rule))
        return false;
    reader->query_days -= QUERY_DAYS_PER_RULE + event_days(event) + recurrence_overhead(&rule);
    if (reader->query_days < 0)
        return REFUSE(reader->problem, "its repeating events are too many or too long; check that "
                                       "this one ends on its first occurrence's last day");
    event->rule = (int)reader->calendar->rules.count;
    return array_add(&reader->calendar->rules, &rule, sizeof rule, reader->problem);
}

static bool read_title(struct ical_reader *reader, const struct ical_line *line,
                       struct event *event) {
    char title[ICAL_TEXT_SIZE] = "";
    if (line)
        ical_read_text(line, title);
    event->title = reader->calendar->titles.count;
    for (size_t i = 0, size = strlen(title); i <= size; i++) {
        if (!array_add(&reader->calendar->titles, &title[i], 1, reader->problem))
            return false;
    }
    return true;
}

static bool read_event(struct ical_reader *reader, const struct ical_line *begin) {
    const struct ical_line *lines[ICAL_LINE_KINDS];
    if (!ical_index(begin, lines, reader->problem))
        return false;
    const struct ical_line *replaced = lines[ICAL_LINE_RECURRENCE_ID], *uid = lines[ICAL_LINE_UID];
    struct event event = {.rule = NO_RULE,
                          .identity = (uint64_t)begin->number,
                          .series = uid ? hash(uid->value) : (uint64_t)begin->number,
                          .is_replacement = replaced != NULL};
    if (lines[ICAL_LINE_EXRULE]) {
        reader->problem->line = lines[ICAL_LINE_EXRULE]->number;
        return REFUSE(reader->problem,
                      "EXRULE is not supported; delete the occurrences one by one");
    }
    if (replaced && !exclude(reader, replaced, ical_dates(replaced), event.series))
        return false;
    if (has_value(lines[ICAL_LINE_STATUS], "CANCELLED"))
        return replaced || add_exclusion(reader, (struct exclusion){event.series, AS_A_WHOLE, 0});
    reader->problem->line = begin->number;
    return read_span(reader, lines, &event) &&
           read_title(reader, lines[ICAL_LINE_SUMMARY], &event) &&
           read_date_lists(reader, begin, &event) &&
           (replaced || !lines[ICAL_LINE_RRULE] ||
            read_rule(reader, lines[ICAL_LINE_RRULE], &event)) &&
           add_event(reader, &event);
}

static bool read_events(struct ical_reader *reader) {
    const struct ical_line *lines = reader->outline.lines.items;
    for (size_t i = 0; i < reader->outline.lines.count; i++) {
        if (lines[i].kind == ICAL_LINE_EVENT && !read_event(reader, &lines[i]))
            return false;
    }
    array_sort(&reader->calendar->exclusions, sizeof(struct exclusion), exclusion_compare);
    return true;
}

bool icalendar_read(struct icalendar *calendar, struct bytes file, struct problem *problem) {
    *calendar = (struct icalendar){0};
    *problem = (struct problem){0};
    if (file.size > ICALENDAR_SIZE_LIMIT)
        return REFUSE(problem, "it is larger than %d MB; export fewer years, and no attachments",
                      ICALENDAR_SIZE_LIMIT >> 20);
    struct failure failure;
    if (!libical_load(&failure))
        return REFUSE(problem, "%s", failure.detail);
    libical.icalerror_set_errors_are_fatal(0);
    struct ical_reader reader = {.calendar = calendar,
                                 .problem = problem,
                                 .days_to_test = DAYS_TO_TEST_LIMIT,
                                 .query_days = QUERY_DAYS_LIMIT,
                                 .dates = DATES_LIMIT};
    bool is_read = ical_outline_read(&reader.outline, file, problem) && read_events(&reader);
    ical_outline_free(&reader.outline);
    if (!is_read)
        icalendar_free(calendar);
    return is_read;
}
