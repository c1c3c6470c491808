#include "calendar/ical_reader.h"

#include <stdlib.h>
#include <strings.h>

#include "calendar/ical_rule.h"

enum {
    DAYS_TO_TEST_LIMIT = 10000000,
    QUERY_DAYS_LIMIT = 25000,
    QUERY_DAYS_PER_RULE = 4, /* A question looks a little to either side. */
    DATES_LIMIT = 50000,
};

/* An event that has been edited may be exported twice. */
struct version {
    uint64_t event; /* By its UID and RECURRENCE-ID. */
    long sequence;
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
    char title[ICAL_TITLE_SIZE] = "";
    if (line)
        ical_read_text(line, title);
    event->title = reader->calendar->titles.count;
    for (size_t i = 0, size = strlen(title); i <= size; i++) {
        if (!array_add(&reader->calendar->titles, &title[i], 1, reader->problem))
            return false;
    }
    return true;
}

static struct version version_of(const struct ical_line *const *lines) {
    const struct ical_line *replaced = lines[ICAL_LINE_RECURRENCE_ID],
                           *sequence = lines[ICAL_LINE_SEQUENCE];
    return (struct version){hash(lines[ICAL_LINE_UID]->value) * 3 +
                                (replaced ? hash(replaced->value) : 0),
                            sequence ? strtol(sequence->value, NULL, 10) : 0};
}

static int compare_versions(const void *left, const void *right) {
    const struct version *a = left, *b = right;
    if (a->event != b->event)
        return a->event < b->event ? -1 : 1;
    return (a->sequence > b->sequence) - (a->sequence < b->sequence);
}

static bool note_version(struct ical_reader *reader, const struct ical_line *begin) {
    const struct ical_line *lines[ICAL_LINE_KINDS];
    if (!ical_index(begin, lines, reader->problem))
        return false;
    if (!lines[ICAL_LINE_UID])
        return true;
    struct version version = version_of(lines);
    return array_add(&reader->versions, &version, sizeof version, reader->problem);
}

static bool has_newer(const struct ical_reader *reader, struct version version) {
    const struct version *versions = reader->versions.items;
    size_t passed = 0, ahead = reader->versions.count;
    while (passed < ahead) {
        size_t middle = passed + (ahead - passed) / 2;
        if (compare_versions(&versions[middle], &version) <= 0)
            passed = middle + 1;
        else
            ahead = middle;
    }
    return passed < reader->versions.count && versions[passed].event == version.event;
}

static bool read_event(struct ical_reader *reader, const struct ical_line *begin) {
    const struct ical_line *lines[ICAL_LINE_KINDS];
    if (!ical_index(begin, lines, reader->problem))
        return false;
    const struct ical_line *replaced = lines[ICAL_LINE_RECURRENCE_ID], *uid = lines[ICAL_LINE_UID];
    if (uid && has_newer(reader, version_of(lines)))
        return true;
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

/* Some exporters make up a new UID each time. A sum does not depend on the order of its parts. */
static void add_to_fingerprint(struct icalendar *calendar, const struct ical_line *begin) {
    uint64_t value = 0;
    for (const struct ical_line *line = begin; line->kind != ICAL_LINE_END; line++) {
        if (line->kind != ICAL_LINE_UID)
            value = (value ^ hash(line->text) ^ (value >> 32)) * UINT64_C(1099511628211);
    }
    calendar->fingerprint += value;
}

static void end_reading(struct icalendar *calendar) {
    if (!calendar->reader)
        return;
    ical_outline_free(&calendar->reader->outline);
    array_free(&calendar->reader->versions);
    free(calendar->reader);
    calendar->reader = NULL;
}

void icalendar_free(struct icalendar *calendar) {
    end_reading(calendar);
    array_free(&calendar->events);
    array_free(&calendar->rules);
    array_free(&calendar->exclusions);
    array_free(&calendar->titles);
    while (calendar->zone_count > 0)
        array_free(&calendar->zones[--calendar->zone_count].changes);
}

/* Goes through the outline twice: which version of an event is the newest must be known first. */
static bool take_step(struct ical_reader *reader) {
    struct icalendar *calendar = reader->calendar;
    if (reader->outline.rest.size > 0)
        return ical_outline_step(&reader->outline);
    if (reader->position < reader->outline.lines.count) {
        const struct ical_line *line =
            (struct ical_line *)reader->outline.lines.items + reader->position++;
        if (reader->knows_versions &&
            (line->kind == ICAL_LINE_EVENT || line->kind == ICAL_LINE_OBSERVANCE))
            add_to_fingerprint(calendar, line);
        return line->kind != ICAL_LINE_EVENT ||
               (reader->knows_versions ? read_event : note_version)(reader, line);
    }
    if (reader->knows_versions) {
        array_sort(&calendar->exclusions, sizeof(struct exclusion), exclusion_compare);
        end_reading(calendar);
    } else {
        array_sort(&reader->versions, sizeof(struct version), compare_versions);
        reader->knows_versions = true;
        reader->position = 0;
    }
    return true;
}

bool icalendar_step(struct icalendar *calendar) {
    bool is_read = take_step(calendar->reader);
    if (!is_read)
        icalendar_free(calendar);
    return is_read;
}

bool icalendar_begin(struct icalendar *calendar, struct bytes file, struct problem *problem) {
    *calendar = (struct icalendar){0};
    *problem = (struct problem){0};
    if (file.size > ICALENDAR_SIZE_LIMIT)
        return REFUSE(problem, "it is larger than %d MB; export fewer years, and no attachments",
                      ICALENDAR_SIZE_LIMIT >> 20);
    struct failure failure;
    if (!libical_load(&failure))
        return REFUSE(problem, "%s", failure.detail);
    libical.icalerror_set_errors_are_fatal(0);
    calendar->reader = malloc(sizeof *calendar->reader);
    if (!calendar->reader)
        return REFUSE(problem, "there is not enough memory to read it");
    *calendar->reader = (struct ical_reader){.calendar = calendar,
                                             .problem = problem,
                                             .days_to_test = DAYS_TO_TEST_LIMIT,
                                             .query_days = QUERY_DAYS_LIMIT,
                                             .dates = DATES_LIMIT};
    bool has_begun = ical_outline_begin(&calendar->reader->outline, file, problem);
    if (!has_begun)
        icalendar_free(calendar);
    return has_begun;
}
