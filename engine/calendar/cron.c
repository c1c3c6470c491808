#include "calendar/cron.h"

#include "calendar/field.h"

/* No other form starts with three runs of numbers of which the first two have no colon. */
bool cron_is_next(const struct scanner *scanner) {
    struct scanner ahead = *scanner;
    for (int i = 0; i < 2; i++) {
        int first = scanner_peek(&ahead, 0);
        scanner_skip(&ahead, scanner_run(&ahead, "0123456789*,-/").size);
        if ((!is_digit(first) && first != '*') || !scan_spaces(&ahead))
            return false;
    }
    return scanner_run(&ahead, "0123456789*?L").size > 0;
}

static int count_fields(struct scanner ahead) {
    int count = 0;
    for (; ahead.rest.size > 0; count++) {
        while (ahead.rest.size > 0 && !scan_spaces(&ahead))
            scanner_skip(&ahead, 1);
    }
    return count;
}

static bool is_wildcard_next(const struct scanner *scanner) {
    return scanner_run(scanner, "*?").size > 0;
}

static bool parse_field(struct scanner *scanner, enum field field, struct numbers *set) {
    bool is_read = true;
    if (scan_text(scanner, "?"))
        *set = field_all(field);
    else
        is_read = field_parse(scanner, field, "-", set);
    if (scanner_peek(scanner, 0) == '#' || is_one_of(scanner_word(scanner), "L W LW"))
        return REFUSE(scanner->problem, "cron's L, W and # are not supported; a month's last day "
                                        "is *-*~1, and its first Monday is first Mon");
    return is_read && (scan_spaces(scanner) || scanner->rest.size == 0 ||
                       REFUSE_HERE(scanner, "a space between cron's fields"));
}

bool cron_parse(struct scanner *scanner, struct days *days, struct times *times) {
    if (count_fields(*scanner) != 5)
        return REFUSE(scanner->problem, "cron has five fields: minute, hour, day, month and "
                                        "weekday, as in 45 8 * * 1-5");
    *times = times_only(0);
    if (!parse_field(scanner, FIELD_MINUTE, &times->minutes) ||
        !parse_field(scanner, FIELD_HOUR, &times->hours))
        return false;
    bool names_month_days = !is_wildcard_next(scanner);
    if (!parse_field(scanner, FIELD_DAY, &days->month_days) ||
        !parse_field(scanner, FIELD_MONTH, &days->months))
        return false;
    days->either_day = names_month_days && !is_wildcard_next(scanner);
    return parse_field(scanner, FIELD_WEEKDAY, &days->weekdays);
}
