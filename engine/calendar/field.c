#include "calendar/field.h"

#include <inttypes.h>

#include "calendar/civil.h"

static const struct {
    const char *noun;
    int low, high;
} limits[] = {
    [FIELD_SECOND] = {"a second", 0, 59},
    [FIELD_MINUTE] = {"a minute", 0, 59},
    [FIELD_HOUR] = {"an hour", 0, 23},
    [FIELD_DAY] = {"a day of the month", 1, 31},
    [FIELD_DAY_FROM_END] = {"a day from the month's end", 1, 31},
    [FIELD_MONTH] = {"a month", 1, 12},
    [FIELD_YEAR] = {"a year", FIRST_YEAR, LAST_YEAR},
    [FIELD_WEEKDAY] = {"a day of the week", 0, 7}, /* Sunday is both. */
};

static const char *const weekday_names[] = {
    "sun sunday sundays",
    "mon monday mondays",
    "tue tues tuesday tuesdays",
    "wed weds wednesday wednesdays",
    "thu thur thurs thursday thursdays",
    "fri friday fridays",
    "sat saturday saturdays",
};

static const char *const month_names[] = {
    "jan january",  "feb february", "mar march",  "apr april",          "may",
    "jun june",     "jul july",     "aug august", "sep sept september", "oct october",
    "nov november", "dec december",
};

static bool scan_name(struct scanner *scanner, const char *const *names, int count, int *index) {
    for (*index = 0; *index < count; ++*index) {
        if (scan_word(scanner, names[*index]))
            return true;
    }
    return false;
}

bool scan_weekday(struct scanner *scanner, int *weekday) {
    return scan_name(scanner, weekday_names, COUNT_OF(weekday_names), weekday);
}

bool scan_month(struct scanner *scanner, int *month) {
    bool is_found = scan_name(scanner, month_names, COUNT_OF(month_names), month);
    ++*month;
    return is_found;
}

static bool parse_value(struct scanner *scanner, enum field field, int *value) {
    if (field == FIELD_WEEKDAY && scan_weekday(scanner, value))
        return true;
    if (field == FIELD_MONTH && scan_month(scanner, value))
        return true;
    int64_t number;
    if (!scan_number(scanner, &number))
        return REFUSE_HERE(scanner, limits[field].noun);
    if (field == FIELD_YEAR && number < 100)
        number += number < 70 ? 2000 : 1900;
    if (number < limits[field].low || number > limits[field].high) {
        const char *advice = field == FIELD_HOUR && number == 24 ? "; midnight is 00:00"
                             : field == FIELD_MONTH              ? "; a date is year-month-day"
                                                                 : "";
        return REFUSE(scanner->problem, "%s is from %d to %d, not %" PRId64 "%s",
                      limits[field].noun, limits[field].low, limits[field].high, number, advice);
    }
    *value = (int)number;
    return true;
}

static bool parse_step(struct scanner *scanner, enum field field, int *step) {
    int64_t number;
    int longest = limits[field].high - limits[field].low + 1;
    if (!scan_number(scanner, &number))
        return REFUSE_HERE(scanner, "a step after the /");
    if (number < 1 || number > longest)
        return REFUSE(scanner->problem, "the step for %s is from 1 to %d, not %" PRId64,
                      limits[field].noun, longest, number);
    *step = (int)number;
    return true;
}

static void add_range(struct numbers *set, enum field field, int first, int last, int step) {
    for (int value = first; value <= last; value += step) {
        numbers_add(set, field == FIELD_YEAR      ? value - FIRST_YEAR
                         : field == FIELD_WEEKDAY ? value % 7
                                                  : value);
    }
}

static bool parse_item(struct scanner *scanner, enum field field, const char *range_mark,
                       struct numbers *set) {
    int first = limits[field].low, last = limits[field].high, step = 1;
    bool is_single = false;
    if (!scan_text(scanner, "*")) {
        if (!parse_value(scanner, field, &first))
            return false;
        is_single = !scan_text(scanner, range_mark);
        if (!is_single && !parse_value(scanner, field, &last))
            return false;
    }
    bool has_step = scan_text(scanner, "/");
    if (has_step && !parse_step(scanner, field, &step))
        return false;
    if (is_single && !has_step) {
        last = first;
    } else if (is_single && field == FIELD_DAY_FROM_END) {
        /* Time runs towards the month's end, so these days count down. */
        last = first;
        first = (last - 1) % step + 1;
    }
    if (first > last && field == FIELD_WEEKDAY)
        last += 7;
    if (first > last)
        return REFUSE(scanner->problem, "the range %d%s%d runs backwards; write %d%s%d,%d%s%d",
                      first, range_mark, last, first, range_mark, limits[field].high,
                      limits[field].low, range_mark, last);
    add_range(set, field, first, last, step);
    return true;
}

bool field_parse(struct scanner *scanner, enum field field, const char *range_mark,
                 struct numbers *set) {
    *set = (struct numbers){0};
    /* A comma before a space is punctuation, and ends the field. */
    do {
        if (!parse_item(scanner, field, range_mark, set))
            return false;
    } while (scanner_peek(scanner, 1) != ' ' && scan_text(scanner, ","));
    return true;
}

struct numbers field_all(enum field field) {
    struct numbers set = {0};
    add_range(&set, field, limits[field].low, limits[field].high, 1);
    return set;
}
