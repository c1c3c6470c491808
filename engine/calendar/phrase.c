#include "calendar/phrase.h"

#include "calendar/field.h"

enum { WEEKS_IN_MONTH = 5, STRIDE_LIMIT = 366 };

static bool scan_ordinal(struct scanner *scanner, int *place) {
    static const char *const words[] = {
        [LAST_PLACE] = "last", "first", "second", "third", "fourth", "fifth"};
    for (*place = 0; *place < (int)COUNT_OF(words); ++*place) {
        if (scan_word(scanner, words[*place]))
            return true;
    }
    struct scanner ahead = *scanner;
    int64_t number;
    if (!scan_number(&ahead, &number) || number < 1 || number > 31 ||
        !scan_word(&ahead, ORDINAL_ENDINGS))
        return false;
    *place = (int)number;
    *scanner = ahead;
    return true;
}

bool phrase_is_ordinal_next(const struct scanner *scanner) {
    struct scanner ahead = *scanner;
    int place;
    return scan_ordinal(&ahead, &place);
}

static void scan_list(struct scanner *scanner, bool (*scan_item)(struct scanner *, int *),
                      struct numbers *set) {
    int item;
    for (struct scanner ahead = *scanner; scan_item(&ahead, &item);) {
        numbers_add(set, item);
        *scanner = ahead;
        if (!scan_list_mark(&ahead))
            break;
    }
    scan_spaces(scanner);
}

static bool scan_of_the_month(struct scanner *scanner) {
    struct scanner ahead = *scanner;
    if (!scan_word(&ahead, "of in"))
        return false;
    scan_spaces(&ahead);
    scan_word(&ahead, "the a each every");
    scan_spaces(&ahead);
    if (!scan_word(&ahead, "month"))
        return false;
    *scanner = ahead;
    return true;
}

bool phrase_parse_ordinal(struct scanner *scanner, struct ordinal_phrase *phrase) {
    *phrase = (struct ordinal_phrase){0};
    scan_list(scanner, scan_ordinal, &phrase->places);
    scan_list(scanner, scan_weekday, &phrase->weekdays);
    bool counts_weekdays = numbers_count(&phrase->weekdays) > 0;
    if (!counts_weekdays && scan_word(scanner, "day"))
        scan_spaces(scanner);
    if (is_one_of(scanner_word(scanner), "weekday weekend week"))
        return REFUSE(scanner->problem, "write one weekday after first or last, as in last Friday");
    phrase->names_month = scan_of_the_month(scanner);
    if (counts_weekdays)
        return numbers_next(&phrase->places, WEEKS_IN_MONTH + 1) < 0 ||
               REFUSE(scanner->problem, "a month has each weekday five times at most");
    return !numbers_has(&phrase->places, LAST_PLACE) || numbers_count(&phrase->places) == 1 ||
           REFUSE(scanner->problem, "the last day needs an entry of its own in a list");
}

void phrase_apply_ordinal(const struct ordinal_phrase *phrase, struct days *days) {
    if (numbers_count(&phrase->weekdays) > 0) {
        days->month_days = field_all(FIELD_DAY);
        days->weekdays = phrase->weekdays;
        days->places = phrase->places;
    } else {
        days->from_month_end = numbers_has(&phrase->places, LAST_PLACE);
        days->month_days = days->from_month_end ? numbers_only(1) : phrase->places;
    }
}

bool phrase_scan_stride(struct scanner *scanner, struct stride *stride) {
    struct scanner ahead = *scanner;
    int64_t count = 2;
    if (scan_word(scanner, "fortnightly")) {
        *stride = (struct stride){.count = 2, .unit_days = 7};
        return true;
    }
    if (!scan_word(&ahead, "every") || !scan_spaces(&ahead))
        return false;
    bool is_other = scan_word(&ahead, "other");
    if (!is_other && (!scan_number(&ahead, &count) || count < 1 || count > STRIDE_LIMIT))
        return false;
    scan_spaces(&ahead);
    int unit_days = scan_word(&ahead, "day days d") ? 1 : 7, weekday;
    struct scanner further = ahead;
    if (unit_days == 7 && !scan_word(&ahead, "week weeks w") &&
        !(is_other && (scan_weekday(&further, &weekday) || scan_word(&further, "weekend"))))
        return false;
    *stride = (struct stride){.count = (int)count, .unit_days = unit_days};
    *scanner = ahead;
    return true;
}
