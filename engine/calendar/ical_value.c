#include "calendar/ical_value.h"

#include <stdio.h>

#include "calendar/civil.h"
#include "calendar/scanner.h"

#define DIGITS "0123456789"

enum { PROPERTY_SIZE = 2048, LENGTH_DIGITS_LIMIT = 8, LENGTH_SIZE_LIMIT = 64 };

icalproperty *ical_property(struct bytes head, struct bytes value) {
    uint8_t text[PROPERTY_SIZE];
    if (head.size + value.size >= sizeof text)
        return NULL;
    *bytes_copy(bytes_copy(text, head), value) = '\0';
    return libical.icalproperty_new_from_string((const char *)text);
}

struct bytes ical_dates(const struct ical_line *line) {
    return bytes_of_text(strrchr(line->text, ':') + 1);
}

struct bytes ical_split(struct bytes *list, char separator) {
    const uint8_t *mark = memchr(list->at, separator, list->size);
    struct bytes item = bytes_of(list->at, mark ? (size_t)(mark - list->at) : list->size);
    *list = bytes_after(*list, item.size + (mark != NULL));
    return item;
}

static bool scan_digits(struct scanner *scanner, size_t count) {
    if (scanner_run(scanner, DIGITS).size != count)
        return false;
    scanner_skip(scanner, count);
    return true;
}

static bool has_shape_of_time(struct bytes value) {
    struct scanner scanner = {.rest = value};
    if (!scan_digits(&scanner, 8))
        return false;
    if (scan_text(&scanner, "T") && scan_digits(&scanner, 6))
        scan_text(&scanner, "Z");
    return scanner.rest.size == 0 && value.size != 9;
}

static bool convert_time(icalproperty *property, struct ical_time *time) {
    icaltimetype read = libical.icalvalue_get_datetime(libical.icalproperty_get_value(property));
    struct date date = {read.year, read.month, read.day};
    if (!date_exists(date) || read.hour > 24 || read.minute > 59 || read.second > 60)
        return false;
    time->wall =
        day_of_date(date) * DAY_S + read.hour * HOUR_S + read.minute * MINUTE_S + read.second;
    time->is_date = read.is_date;
    return true;
}

/* libical drops a parameter that it does not know, and a time without its TZID is another time. */
static bool read_zone(const struct ical_line *line, char zone[ICAL_TEXT_SIZE],
                      struct problem *problem) {
    const char *colon = memrchr(line->text, ':', strnlen(line->text, PROPERTY_SIZE));
    struct bytes rest = bytes_of(line->text, colon ? (size_t)(colon - line->text) : 0);
    ical_split(&rest, ';');
    zone[0] = '\0';
    while (rest.size > 0) {
        struct bytes value = ical_split(&rest, ';'), name = ical_split(&value, '=');
        if (is_one_of(name, "RANGE"))
            return REFUSE(problem, "a change to \"this and future\" events is not supported; end "
                                   "the series there, and start a new one");
        if (is_one_of(name, "TZID")) {
            bool is_quoted = value.size >= 2 && value.at[0] == '"';
            (void)snprintf(zone, ICAL_TEXT_SIZE, "%.*s", (int)value.size - 2 * is_quoted,
                           (const char *)value.at + is_quoted);
        } else if (!is_one_of(name, "VALUE") && !scan_text(&(struct scanner){.rest = name}, "X-")) {
            return REFUSE(problem, "%s has a parameter other than TZID and VALUE",
                          ical_kind_name(line->kind));
        }
    }
    return colon || REFUSE(problem, "the parameters are too long");
}

bool ical_read_time(const struct ical_line *line, struct bytes value, struct ical_time *time,
                    struct problem *problem) {
    problem->line = line->number;
    icalproperty *property =
        has_shape_of_time(value) ? ical_property(bytes_of_text("DTSTART:"), value) : NULL;
    bool is_read = property && convert_time(property, time);
    if (property)
        libical.icalproperty_free(property);
    if (!is_read)
        return REFUSE(problem, "%s needs a date that exists, such as 20261224 or 20261224T180000",
                      ical_kind_name(line->kind));
    time->is_utc = value.at[value.size - 1] == 'Z';
    return read_zone(line, time->zone, problem);
}

/* An M is minutes only after the T, which may be missing or misplaced before any other unit. */
static bool scan_length(struct bytes value, struct ical_length *length) {
    struct scanner scanner = {.rest = value};
    bool is_in_time = false;
    *length = (struct ical_length){0};
    scan_text(&scanner, "+");
    if (!scan_text(&scanner, "P"))
        return false;
    do {
        int64_t count;
        is_in_time |= scan_text(&scanner, "T");
        if (scanner_run(&scanner, DIGITS).size > LENGTH_DIGITS_LIMIT ||
            !scan_number(&scanner, &count))
            return false;
        if (scan_text(&scanner, "W")) {
            length->wall_s += count * 7 * DAY_S;
        } else if (scan_text(&scanner, "D")) {
            length->wall_s += count * DAY_S;
        } else if (scan_text(&scanner, "H")) {
            length->exact_s += count * HOUR_S;
            is_in_time = true;
        } else if (is_in_time && scan_text(&scanner, "M")) {
            length->exact_s += count * MINUTE_S;
        } else if (scan_text(&scanner, "S")) {
            length->exact_s += count;
        } else {
            return false;
        }
    } while (scanner.rest.size > 0 && !is_one_of(scanner.rest, "T"));
    return true;
}

bool ical_read_length(const struct ical_line *line, struct bytes value, struct ical_length *length,
                      struct problem *problem) {
    problem->line = line->number;
    return (value.size <= LENGTH_SIZE_LIMIT && scan_length(value, length)) ||
           REFUSE(problem, "%s needs a length such as P2D or PT1H30M", ical_kind_name(line->kind));
}

bool ical_read_offset(const struct ical_line *line, int *offset_s, struct problem *problem) {
    problem->line = line->number;
    struct bytes value = bytes_of_text(line->value);
    struct scanner scanner = {.rest = value};
    bool has_shape = (scan_text(&scanner, "+") || scan_text(&scanner, "-")) &&
                     (scan_digits(&scanner, 4) || scan_digits(&scanner, 6)) &&
                     scanner.rest.size == 0;
    icalproperty *property = has_shape ? ical_property(bytes_of_text("TZOFFSETTO:"), value) : NULL;
    if (property) {
        *offset_s = libical.icalproperty_get_tzoffsetto(property);
        libical.icalproperty_free(property);
    }
    return (property && *offset_s > -DAY_S && *offset_s < DAY_S) ||
           REFUSE(problem, "%s needs an offset such as +0100", ical_kind_name(line->kind));
}

void ical_read_text(const struct ical_line *line, char text[ICAL_TITLE_SIZE]) {
    struct bytes value = bytes_of(line->value, strnlen(line->value, ICAL_TITLE_SIZE - 1));
    while (value.size > 0 && (value.at[value.size] & 0xC0) == 0x80) /* Inside a UTF-8 character. */
        value.size--;
    icalproperty *property = ical_property(bytes_of_text("SUMMARY:"), value);
    const char *read = property ? libical.icalproperty_get_summary(property) : NULL;
    (void)snprintf(text, ICAL_TITLE_SIZE, "%s", read ? read : "");
    if (property)
        libical.icalproperty_free(property);
    for (; *text != '\0'; text++) {
        if ((uint8_t)*text < ' ' || *text == '\x7F')
            *text = ' ';
    }
}
