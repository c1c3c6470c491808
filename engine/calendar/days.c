#include "calendar/days.h"

#include "calendar/field.h"

struct days days_all(void) {
    return (struct days){.years = field_all(FIELD_YEAR),
                         .months = field_all(FIELD_MONTH),
                         .month_days = field_all(FIELD_DAY),
                         .weekdays = field_all(FIELD_WEEKDAY),
                         .first = {0, 1, 1},
                         .last = {0, 12, 31},
                         .since = FIRST_DAY,
                         .until = LAST_DAY};
}

static int sort_key(struct date date) {
    return (date.year * 100 + date.month) * 100 + date.day;
}

static bool is_in_range(const struct days *days, struct date date) {
    if (days->first.year == 0)
        date.year = 0;
    int first = sort_key(days->first), last = sort_key(days->last), key = sort_key(date);
    return first <= last ? key >= first && key <= last : key >= first || key <= last;
}

static bool is_chosen_day(const struct days *days, struct date date, int64_t day) {
    int number =
        days->from_month_end ? days_in_month(date.year, date.month) + 1 - date.day : date.day;
    bool of_month = numbers_has(&days->month_days, number);
    bool of_week = numbers_has(&days->weekdays, (int)weekday_of(day));
    return days->either_day ? of_month || of_week : of_month && of_week;
}

static bool is_in_place(const struct days *days, struct date date) {
    bool is_last = date.day + 7 > days_in_month(date.year, date.month);
    return numbers_next(&days->places, 0) < 0 || numbers_has(&days->places, (date.day + 6) / 7) ||
           (is_last && numbers_has(&days->places, LAST_PLACE));
}

static bool is_in_stride(struct stride stride, int64_t day) {
    const int64_t a_monday = 4;
    return stride.count == 0 || (floor_divide(day - a_monday, stride.unit_days) -
                                 floor_divide(stride.origin - a_monday, stride.unit_days)) %
                                        stride.count ==
                                    0;
}

int64_t days_next(const struct days *days, int64_t first, int64_t last) {
    if (days->first.year != 0) {
        first = later_of(first, day_of_date(days->first));
        last = earlier_of(last, day_of_date(days->last));
    }
    for (int64_t day = later_of(first, days->since); day <= earlier_of(last, days->until);) {
        struct date date = date_of_day(day);
        if (!numbers_has(&days->years, date.year - FIRST_YEAR))
            day = new_years_day(date.year + 1);
        else if (!numbers_has(&days->months, date.month))
            day += days_in_month(date.year, date.month) + 1 - date.day;
        else if (is_chosen_day(days, date, day) && is_in_range(days, date) &&
                 is_in_place(days, date) && is_in_stride(days->stride, day))
            return day;
        else
            day++;
    }
    return NEVER;
}

bool days_scan_range_mark(struct scanner *scanner) {
    struct scanner ahead = *scanner;
    scan_spaces(&ahead);
    if (!scan_text(&ahead, "..") && !scan_text(&ahead, "-") && !scan_text(&ahead, "\u2013") &&
        !scan_word(&ahead, "to through thru"))
        return false;
    scan_spaces(&ahead);
    *scanner = ahead;
    return true;
}

bool days_parse_weekdays(struct scanner *scanner, struct numbers *weekdays) {
    int first = MONDAY, last = FRIDAY;
    if (scan_word(scanner, "weekend weekends")) {
        first = SATURDAY;
        last = SUNDAY;
    } else if (!scan_word(scanner, "weekday weekdays")) {
        if (!scan_weekday(scanner, &first))
            return REFUSE_HERE(scanner, "a day such as Mon, a date or a time");
        last = first;
        if (days_scan_range_mark(scanner) && !scan_weekday(scanner, &last))
            return REFUSE_HERE(scanner, "the day that ends the range, as in Mon..Fri");
    }
    for (numbers_add(weekdays, first); first != last; numbers_add(weekdays, first))
        first = (first + 1) % 7;
    struct scanner ahead = *scanner, after_mark;
    if (scan_list_mark(&ahead)) {
        after_mark = ahead;
        if (scan_weekday(&ahead, &first))
            *scanner = after_mark;
    }
    return true;
}

/* 2026-12-24, or with year 0 for *-12-24 and 12-24. The date need not exist. */
static bool scan_plain_date(struct scanner *scanner, struct date *date) {
    struct scanner ahead = *scanner;
    int64_t year = 0, month, day;
    if (scanner_run(&ahead, "0123456789").size == 4) {
        if (!scan_number(&ahead, &year) || !scan_text(&ahead, "-") || year == 0)
            return false;
    } else {
        scan_text(&ahead, "*-");
    }
    if (!scan_number(&ahead, &month) || !scan_text(&ahead, "-") || !scan_number(&ahead, &day) ||
        month > 12 || day > 99)
        return false;
    *date = (struct date){(int)year, (int)month, (int)day};
    *scanner = ahead;
    return true;
}

bool days_check_year(int year, struct problem *problem) {
    return (year >= FIRST_YEAR && year <= LAST_YEAR) ||
           REFUSE(problem, "a year is from %d to %d, not %d", FIRST_YEAR, LAST_YEAR, year);
}

static bool check_range_end(struct date date, struct problem *problem) {
    if (date.year != 0 && !days_check_year(date.year, problem))
        return false;
    if (!date_exists((struct date){date.year ? date.year : A_LEAP_YEAR, date.month, date.day}))
        return REFUSE(problem, "month %d has no day %d", date.month, date.day);
    return true;
}

bool days_set_range(struct days *days, struct date first, struct date last,
                    struct problem *problem) {
    days->first = first;
    days->last = last;
    if ((first.year == 0) != (last.year == 0))
        return REFUSE(problem, "give both ends of the range a year, or neither");
    if (first.year != 0 && sort_key(first) > sort_key(last))
        return REFUSE(problem, "the range ends before it begins; write the earlier date first");
    return check_range_end(first, problem) && check_range_end(last, problem);
}

static bool has_year(const struct scanner *scanner) {
    struct bytes date = scanner_run(scanner, "0123456789*,./-~");
    int separators = 0;
    for (size_t i = 0; i < date.size; i++)
        separators += date.at[i] == '-' || date.at[i] == '~';
    return separators > 1;
}

bool days_parse_date(struct scanner *scanner, struct days *days) {
    struct scanner ahead = *scanner;
    struct date first, last;
    if (scan_plain_date(&ahead, &first) && days_scan_range_mark(&ahead) &&
        scan_plain_date(&ahead, &last)) {
        *scanner = ahead;
        return days_set_range(days, first, last, scanner->problem);
    }
    if (has_year(scanner)) {
        if (!field_parse(scanner, FIELD_YEAR, "..", &days->years))
            return false;
        if (!scan_text(scanner, "-"))
            return REFUSE_HERE(scanner, "a date such as 2026-12-24");
    }
    if (!field_parse(scanner, FIELD_MONTH, "..", &days->months))
        return false;
    days->from_month_end = scan_text(scanner, "~");
    if (!days->from_month_end && !scan_text(scanner, "-"))
        return REFUSE_HERE(scanner, "a date such as 2026-12-24");
    return field_parse(scanner, days->from_month_end ? FIELD_DAY_FROM_END : FIELD_DAY, "..",
                       &days->month_days);
}
