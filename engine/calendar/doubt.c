#include "calendar/doubt.h"

#include "calendar/scanner.h"

#define DIGITS "0123456789"

static const char *const months[] = {"January",   "February", "March",    "April",
                                     "May",       "June",     "July",     "August",
                                     "September", "October",  "November", "December"};
static const char *const weekdays[] = {"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};

static void doubt_range(int first, int last, struct problem *problem) {
    if (last <= 7)
        problem_doubt(problem,
                      "is the date %d %s; for days of the week write %s..%s, and for that "
                      "date *-%02d-%02d",
                      last, months[first - 1], weekdays[first - 1], weekdays[last - 1], first,
                      last);
    else if (last <= 23)
        problem_doubt(problem,
                      "has the date %d %s; for hours write %d..%d:00, or %d..%d:0/30 for every "
                      "30m; for days of the month *-*-%d..%d; and for that date *-%02d-%02d",
                      last, months[first - 1], first, last, first, last, first, last, first, last);
    else
        problem_doubt(problem,
                      "has the date %d %s; for days of the month write *-*-%d..%d, and for that "
                      "date *-%02d-%02d",
                      last, months[first - 1], first, last, first, last);
}

void doubt_date(struct bytes text, bool has_company, struct problem *problem) {
    struct scanner scanner = {text, problem};
    size_t digits = scanner_run(&scanner, DIGITS).size;
    int64_t first, second, third;
    if (digits > 2 || !scan_number(&scanner, &first))
        return;
    if (scan_text(&scanner, "/")) {
        problem_doubt(problem, "has a / that counts steps, and so covers days all through the "
                               "year; write dates as 01-05..01-07 or Jan 5..Jan 7, and steps "
                               "with the year's *, as in *-1/5-1");
        return;
    }
    if (!scan_text(&scanner, "-") || !scan_number(&scanner, &second))
        return;
    bool is_range = first >= 1 && first <= 12 && first < second && scanner.rest.size == 0;
    if (is_range && (digits == 1 || (has_company && second <= 23))) {
        doubt_range((int)first, (int)second, problem);
    } else if (scan_text(&scanner, "-") && scan_number(&scanner, &third) &&
               scanner.rest.size == 0) {
        int year = (int)(first + (first < 70 ? 2000 : 1900));
        problem_doubt(problem,
                      "is in the year %d; write the year first and in full, as in %d-%02d-%02d",
                      year, year, (int)second, (int)third);
    }
}
