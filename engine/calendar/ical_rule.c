#include "calendar/ical_rule.h"

#include <stdlib.h>

#include "calendar/scanner.h"

#define NUMERIC_PARTS                                                                              \
    "COUNT INTERVAL BYSECOND BYMINUTE BYHOUR BYDAY BYMONTHDAY BYYEARDAY BYWEEKNO BYMONTH BYSETPOS"

static bool has_shape_of_item(struct bytes item, bool is_weekday) {
    struct scanner scanner = {.rest = item};
    int64_t number = 0;
    scan_spaces(&scanner);
    if (!scan_text(&scanner, "-"))
        scan_text(&scanner, "+");
    bool has_number = scan_number(&scanner, &number);
    if (is_weekday)
        return number <= 53 && is_one_of(scanner.rest, "SU MO TU WE TH FR SA");
    return has_number && number <= INT16_MAX && scanner.rest.size == 0;
}

/* libical reads a number as far as it goes, and lets it overflow. Gives UNTIL's value. */
static bool has_shape_of_rule(struct bytes rule, struct bytes *until) {
    while (rule.size > 0) {
        struct bytes value = ical_split(&rule, ';'), name = ical_split(&value, '=');
        if (value.size == 0 ||
            !(is_one_of(name, "FREQ UNTIL WKST") || is_one_of(name, NUMERIC_PARTS)))
            return false;
        if (is_one_of(name, "UNTIL"))
            *until = value;
        while (is_one_of(name, NUMERIC_PARTS) && value.size > 0) {
            if (!has_shape_of_item(ical_split(&value, ','), is_one_of(name, "BYDAY")))
                return false;
        }
    }
    return true;
}

static bool copy_places(const short *list, size_t size, int largest, struct ordinals *ordinals) {
    for (size_t i = 0; i < size && list[i] != ICAL_RECURRENCE_ARRAY_MAX; i++) {
        if (list[i] == 0 || abs(list[i]) > largest)
            return false;
        ordinals_add(ordinals, list[i]);
    }
    return true;
}

static bool copy_weekdays(const struct icalrecurrencetype *read, struct recurrence *rule) {
    for (size_t i = 0; i < COUNT_OF(read->by_day) && read->by_day[i] != ICAL_RECURRENCE_ARRAY_MAX;
         i++) {
        int weekday = (int)libical.icalrecurrencetype_day_day_of_week(read->by_day[i]) - 1;
        int place = libical.icalrecurrencetype_day_position(read->by_day[i]);
        if (weekday < SUNDAY || weekday > SATURDAY || abs(place) > 53)
            return false;
        ordinals_add(&rule->weekdays[weekday], rule->frequency >= MONTHLY ? place : 0);
        rule->has_weekdays = true;
    }
    return true;
}

static bool convert(const struct icalrecurrencetype *read, struct recurrence *rule) {
    *rule = (struct recurrence){
        .frequency = (enum frequency)(read->freq - ICAL_DAILY_RECURRENCE),
        .interval = read->interval,
        .week_start = (enum weekday)(read->week_start - ICAL_SUNDAY_WEEKDAY),
        .last_day = LAST_DAY,
    };
    return rule->frequency <= YEARLY && rule->interval > 0 && read->count >= 0 &&
           copy_weekdays(read, rule) &&
           copy_places(read->by_month, COUNT_OF(read->by_month), 12, &rule->months) &&
           copy_places(read->by_week_no, COUNT_OF(read->by_week_no), 53, &rule->weeks) &&
           copy_places(read->by_year_day, COUNT_OF(read->by_year_day), 366, &rule->year_days) &&
           copy_places(read->by_month_day, COUNT_OF(read->by_month_day), 31, &rule->month_days) &&
           copy_places(read->by_set_pos, COUNT_OF(read->by_set_pos), 366, &rule->positions);
}

static bool is_none_or(const short *list, int64_t only) {
    return list[0] == ICAL_RECURRENCE_ARRAY_MAX ||
           (list[0] == only && list[1] == ICAL_RECURRENCE_ARRAY_MAX);
}

/* Some programs repeat the start's own time in the rule. */
static bool keeps_time_of_day(const struct icalrecurrencetype *read, struct stamp start) {
    int64_t second = floor_modulo(start.wall, DAY_S);
    return read->freq >= ICAL_DAILY_RECURRENCE &&
           (start.is_date || (is_none_or(read->by_hour, second / HOUR_S) &&
                              is_none_or(read->by_minute, second / MINUTE_S % 60) &&
                              is_none_or(read->by_second, second % 60)));
}

static int64_t last_day_until(struct stamp start, struct stamp until) {
    if (start.is_date || until.is_date)
        return stamp_day(until);
    if (!until.zone)
        until.zone = start.zone;
    start.wall = (day_of_wall(until.wall) + 2) * DAY_S + floor_modulo(start.wall, DAY_S);
    while (stamp_instant(start) > stamp_instant(until))
        start.wall -= DAY_S;
    return day_of_wall(start.wall);
}

bool ical_step(struct ical_reader *reader, const struct recurrence *rule, int64_t *day) {
    int64_t next = recurrence_next(rule, *day + 1, LAST_DAY);
    reader->days_to_test -= later_of(earlier_of(next, rule->last_day) - *day, 1);
    reader->days_to_test -= recurrence_overhead(rule);
    *day = next;
    return reader->days_to_test >= 0 ||
           REFUSE(reader->problem, "its rules take too long to work out; export fewer events");
}

static bool end_after(struct ical_reader *reader, int count, struct recurrence *rule) {
    int64_t day = rule->first_day;
    for (; count > 1 && day != NEVER; count--) {
        if (!ical_step(reader, rule, &day))
            return false;
    }
    rule->last_day = earlier_of(day, LAST_DAY);
    return true;
}

bool ical_read_rule(struct ical_reader *reader, const struct ical_line *line, struct stamp start,
                    struct recurrence *rule) {
    static const char *const malformed = "RRULE needs a rule such as FREQ=WEEKLY;BYDAY=MO";
    struct problem *problem = reader->problem;
    struct bytes value = bytes_of_text(line->value), until_text = {0};
    problem->line = line->number;
    if (strcasestr(line->value, "RSCALE="))
        return REFUSE(problem, "rules with RSCALE are not supported; enter the dates one by one");
    icalproperty *property = has_shape_of_rule(value, &until_text)
                                 ? ical_property(bytes_of_text("RRULE:"), value)
                                 : NULL;
    if (!property)
        return REFUSE(problem, "%s", malformed);
    struct icalrecurrencetype read = libical.icalproperty_get_rrule(property);
    libical.icalproperty_free(property);
    if (!keeps_time_of_day(&read, start))
        return REFUSE(problem, "an event can repeat at most daily, at the time of its start; make "
                               "one event for each time of day");
    if (!convert(&read, rule))
        return REFUSE(problem, "%s", malformed);
    recurrence_start(rule, day_of_wall(start.wall));
    if (until_text.size > 0) {
        struct stamp until;
        if (!ical_read_stamp(reader, line, until_text, &until))
            return false;
        rule->last_day = earlier_of(last_day_until(start, until), LAST_DAY);
    }
    return read.count == 0 || end_after(reader, read.count, rule);
}
