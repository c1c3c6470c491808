#include "calendar/named_date.h"

#include "calendar/field.h"
#include "calendar/times.h"

/* One month, with any days of it and any year. */
struct named {
    int year, month; /* The year is 0 if there is none. */
    struct numbers days;
};

/* The 9 of "Jul 9:00" or "Jul 9pm" is no day. */
static bool scan_day(struct scanner *scanner, int *day) {
    struct scanner ahead = *scanner;
    int64_t number;
    if (!scan_number(&ahead, &number) || number < 1 || number > 31)
        return false;
    if (scanner_peek(&ahead, 0) != ',' && times_are_next(scanner))
        return false;
    scan_word(&ahead, ORDINAL_ENDINGS);
    *day = (int)number;
    *scanner = ahead;
    return true;
}

static bool scan_month_after_day(struct scanner *scanner, int *month) {
    struct scanner ahead = *scanner;
    if (!scan_text(&ahead, "-"))
        scan_text(&ahead, ".");
    scan_spaces(&ahead);
    scan_word(&ahead, "of");
    scan_spaces(&ahead);
    if (!scan_month(&ahead, month))
        return false;
    *scanner = ahead;
    return true;
}

/* "24", "24-26" or "24,31". */
static bool scan_days(struct scanner *scanner, struct numbers *days) {
    int day, next;
    if (!scan_day(scanner, &day))
        return false;
    numbers_add(days, day);
    for (struct scanner ahead = *scanner;; *scanner = ahead, day = next) {
        bool is_range = days_scan_range_mark(&ahead);
        if (!(is_range || scan_list_mark(&ahead)) || !scan_day(&ahead, &next) || next <= day)
            return true;
        for (int each = is_range ? day : next; each <= next; each++)
            numbers_add(days, each);
    }
}

/* Only a spreadsheet's 24-Dec-26 has a year of two digits. */
static void scan_year(struct scanner *scanner, bool is_hyphenated, int *year) {
    struct scanner ahead = *scanner;
    int64_t number;
    bool may_be_short = is_hyphenated && scan_text(&ahead, "-");
    scan_text(&ahead, ",");
    scan_spaces(&ahead);
    size_t digits = scanner_run(&ahead, "0123456789").size;
    if (!(digits == 4 || (digits == 2 && may_be_short)) || !scan_number(&ahead, &number))
        return;
    *year = (int)(digits == 2 ? 2000 + number : later_of(number, 1));
    *scanner = ahead;
}

static bool scan_named(struct scanner *scanner, struct named *named) {
    struct scanner ahead = *scanner;
    bool is_hyphenated = false;
    *named = (struct named){0};
    if (scan_days(&ahead, &named->days)) {
        is_hyphenated = scanner_peek(&ahead, 0) == '-';
        if (!scan_month_after_day(&ahead, &named->month))
            return false;
    } else if (scan_month(&ahead, &named->month)) {
        struct scanner after = ahead;
        if (scanner_peek(&after, 1) == ' ')
            scan_text(&after, ".");
        scan_spaces(&after);
        if (scan_days(&after, &named->days))
            ahead = after;
    } else {
        return false;
    }
    scan_year(&ahead, is_hyphenated, &named->year);
    *scanner = ahead;
    return true;
}

bool named_date_is_next(const struct scanner *scanner) {
    struct scanner ahead = *scanner;
    struct named named;
    return scan_named(&ahead, &named);
}

static bool set_range(struct days *days, struct named first, struct named last,
                      struct problem *problem) {
    int count = numbers_count(&first.days);
    if (count > 1 || numbers_count(&last.days) != count)
        return REFUSE(problem, "write a range as Dec 24..Jan 6, or as Jun..Aug");
    struct date from = {first.year, first.month, 1};
    struct date to = {last.year, last.month,
                      days_in_month(last.year ? last.year : A_LEAP_YEAR, last.month)};
    if (count == 1) {
        from.day = numbers_next(&first.days, 0);
        to.day = numbers_next(&last.days, 0);
    }
    return days_set_range(days, from, to, problem);
}

/* The rest of "Jun, Jul and Sep". */
static void scan_more_months(struct scanner *scanner, struct numbers *months) {
    struct named more;
    for (struct scanner ahead = *scanner; scan_list_mark(&ahead) && scan_named(&ahead, &more) &&
                                          more.year == 0 && numbers_count(&more.days) == 0;
         *scanner = ahead)
        numbers_add(months, more.month);
}

bool named_date_parse(struct scanner *scanner, struct days *days) {
    struct named first, last;
    if (!scan_named(scanner, &first))
        return REFUSE_HERE(scanner, "a date such as Dec 24");
    struct scanner ahead = *scanner;
    if (days_scan_range_mark(&ahead) && scan_named(&ahead, &last)) {
        *scanner = ahead;
        return set_range(days, first, last, scanner->problem);
    }
    days->months = numbers_only(first.month);
    if (numbers_count(&first.days) > 0)
        days->month_days = first.days;
    else if (first.year == 0)
        scan_more_months(scanner, &days->months);
    if (first.year == 0)
        return true;
    if (!days_check_year(first.year, scanner->problem))
        return false;
    days->years = numbers_only(first.year - FIRST_YEAR);
    return true;
}
