#include "calendar/expression.h"

#include "calendar/cron.h"
#include "calendar/doubt.h"
#include "calendar/field.h"
#include "calendar/named_date.h"
#include "calendar/occurrence.h"
#include "calendar/phrase.h"

/* An expression is a row of clauses in any order: weekdays, a date, times, and UTC. */
struct parser {
    struct scanner scanner;
    struct expression expression;
    struct numbers weekdays; /* Empty until one is named. */
    struct ordinal_phrase ordinal;
    struct bytes date_text; /* Of a date in numbers. */
    bool has_date, has_short_year, has_times, is_daily, is_weekly;
    bool has_long_period, has_ordinal, has_since, has_until;
    bool is_iso;          /* A T stands between the date and the time. */
    bool is_after_every;  /* The last clause was that word. */
    bool may_mean_stride; /* As "every second Tuesday" does. */
};

static const struct {
    const char *words;
    int months;
} long_periods[] = {
    {"monthly", 1},
    {"quarterly", 3},
    {"semiannually semiannual", 6},
    {"yearly annually", 12},
};

static bool claim_date(struct parser *parser) {
    if (parser->has_date)
        return REFUSE(parser->scanner.problem,
                      "two dates need a list, as in { \"12-24\", \"12-31\" }, or a range, as in "
                      "12-24..12-31");
    parser->has_date = true;
    return true;
}

static bool claim_times(struct parser *parser) {
    if (parser->has_times)
        return REFUSE(parser->scanner.problem,
                      "two times need a list, as in { \"9:00\", \"14:30\" }");
    parser->has_times = true;
    return true;
}

static bool scan_long_period(struct scanner *scanner, struct days *days) {
    for (size_t i = 0; i < COUNT_OF(long_periods); i++) {
        if (scan_word(scanner, long_periods[i].words) ||
            (long_periods[i].months == 6 &&
             (scan_text(scanner, "semi-annually") || scan_text(scanner, "half-yearly")))) {
            days->months = numbers_every(long_periods[i].months, 1, 12);
            days->month_days = numbers_only(1);
            return true;
        }
    }
    return false;
}

static bool parse_date(struct parser *parser) {
    struct scanner *scanner = &parser->scanner;
    struct bytes run = scanner_run(scanner, "0123456789*,./-~");
    if (!memchr(run.at, '-', run.size) && !memchr(run.at, '~', run.size))
        return REFUSE_HERE(scanner, "a time such as 08:45 or 8pm, a date such as 2026-12-24, or an "
                                    "offset with its unit");
    bool starts_short = scanner_run(scanner, "0123456789").size < 4;
    struct days *days = &parser->expression.days;
    if (!claim_date(parser) || !days_parse_date(scanner, days))
        return false;
    parser->has_short_year = starts_short && numbers_count(&days->years) == 1;
    parser->date_text = bytes_of(run.at, (size_t)(scanner->rest.at - run.at));
    parser->is_iso = is_digit(scanner_peek(scanner, 1)) && scan_text(scanner, "T");
    return true;
}

/* The +01:00 of ISO 8601. Without its T, "08:00-10:00" is a span. */
static void scan_utc_offset(struct parser *parser) {
    struct scanner ahead = parser->scanner;
    int sign = scan_text(&ahead, "+") ? 1 : parser->is_iso && scan_text(&ahead, "-") ? -1 : 0;
    size_t digits = scanner_run(&ahead, "0123456789").size;
    int64_t hours, minutes = 0;
    if (sign == 0 || !parser->has_date || (digits != 2 && digits != 4) ||
        !scan_number(&ahead, &hours))
        return;
    if (digits == 4) {
        minutes = hours % 100;
        hours /= 100;
    } else if (scan_text(&ahead, ":") && !scan_number(&ahead, &minutes)) {
        return;
    }
    if (hours > 14 || minutes > 59)
        return;
    parser->expression.is_utc = true;
    parser->expression.utc_offset_s = sign * (int)(hours * HOUR_S + minutes * MINUTE_S);
    parser->scanner = ahead;
}

static bool parse_times(struct parser *parser) {
    struct scanner *scanner = &parser->scanner;
    struct bytes all = scanner->rest, clock = scanner_run(scanner, "0123456789:");
    if (parser->is_iso && scanner_peek(scanner, clock.size) == '-')
        scanner->rest = clock;
    if (!claim_times(parser) || !times_parse(scanner, &parser->expression.times))
        return false;
    scanner->rest = bytes_after(all, (size_t)(scanner->rest.at - all.at));
    if (parser->expression.times.anchor == ANCHOR_CLOCK)
        scan_utc_offset(parser);
    return true;
}

static bool parse_ordinal(struct parser *parser, bool is_after_every) {
    if (parser->has_ordinal)
        return REFUSE(parser->scanner.problem,
                      "two such days need a list, as in { \"first Mon\", \"last Fri\" }");
    parser->has_ordinal = true;
    const struct ordinal_phrase *phrase = &parser->ordinal;
    if (!phrase_parse_ordinal(&parser->scanner, &parser->ordinal))
        return false;
    parser->may_mean_stride = is_after_every && !phrase->names_month &&
                              numbers_count(&phrase->places) == 1 &&
                              numbers_next(&phrase->places, 0) > 1;
    return true;
}

/* The date after "from" or "until". */
static bool parse_bound(struct scanner *scanner, bool *is_given, int64_t *day) {
    struct days days = days_all();
    scan_spaces(scanner);
    bool is_read = named_date_is_next(scanner) ? named_date_parse(scanner, &days)
                                               : scanner_run(scanner, "0123456789").size == 4 &&
                                                     days_parse_date(scanner, &days);
    *day = is_read && !*is_given ? days_next(&days, FIRST_DAY, LAST_DAY) : NEVER;
    *is_given = true;
    return (*day != NEVER && days_next(&days, *day + 1, LAST_DAY) == NEVER) ||
           REFUSE(scanner->problem,
                  "from and until take one date each, as in from 2027-01-05; a span "
                  "of hours needs projector.hours");
}

static bool is_zone_next(const struct scanner *scanner) {
    struct bytes word = scanner_word(scanner);
    return is_one_of(word, "CET CEST EET WET GMT BST EST EDT CST MST PST PDT") ||
           (word.size > 0 && scanner_peek(scanner, word.size) == '/');
}

static bool parse_clause(struct parser *parser) {
    struct scanner *scanner = &parser->scanner;
    struct expression *expression = &parser->expression;
    int first = scanner_peek(scanner, 0);
    struct days *days = &expression->days;
    bool is_after_every = parser->is_after_every;
    parser->is_after_every = is_one_of(scanner_word(scanner), "every");
    if (times_are_next(scanner))
        return parse_times(parser);
    if (named_date_is_next(scanner))
        return claim_date(parser) && named_date_parse(scanner, days);
    if (phrase_is_ordinal_next(scanner))
        return parse_ordinal(parser, is_after_every);
    if (is_digit(first) || first == '*')
        return parse_date(parser);
    if (scan_long_period(scanner, days)) {
        parser->has_long_period = true;
        return claim_date(parser);
    }
    if (days->stride.count == 0 && phrase_scan_stride(scanner, &days->stride))
        return true;
    if (scan_word(scanner, "from starting"))
        return parse_bound(scanner, &parser->has_since, &days->since);
    if (scan_word(scanner, "until"))
        return parse_bound(scanner, &parser->has_until, &days->until);
    if (scan_word(scanner, "daily day everyday"))
        parser->is_daily = true;
    else if (scan_word(scanner, "weekly"))
        parser->is_weekly = true;
    else if (scan_word(scanner, "UTC Z"))
        expression->is_utc = true;
    else if (!scan_text(scanner, ",") && !scan_text(scanner, "&") &&
             !scan_word(scanner, "every each on at and the of in")) {
        struct scanner start = *scanner;
        if (days_parse_weekdays(scanner, &parser->weekdays))
            return true;
        if (is_zone_next(&start))
            problem_set(scanner->problem, "times are local, or end in UTC; name the zone once, as "
                                          "in projector.site{ timezone = \"Europe/Berlin\" }");
        return false;
    }
    return true;
}

static bool has_days(const struct parser *parser) {
    return parser->has_date || parser->is_daily || numbers_count(&parser->weekdays) > 0 ||
           parser->has_ordinal || parser->has_since || parser->has_until;
}

static bool apply_ordinal(struct parser *parser) {
    struct problem *problem = parser->scanner.problem;
    struct days *days = &parser->expression.days;
    if (parser->may_mean_stride)
        return REFUSE(problem, "that can mean two things; write second Tuesday of the month, or "
                               "every other Tuesday from 2027-01-05");
    if (numbers_count(&parser->weekdays) > 0 || parser->is_weekly || days->stride.count > 0)
        return REFUSE(problem, "write one weekday after first or last, as in last Friday; other "
                               "days need a list, as in { \"first Mon\", \"Fri\" }");
    if (!parser->has_long_period && (numbers_count(&days->month_days) < 31 || days->from_month_end))
        return REFUSE(problem, "it names the day twice; write first Monday of March, or Mar 1");
    phrase_apply_ordinal(&parser->ordinal, days);
    return true;
}

static bool start_stride(struct parser *parser) {
    struct days *days = &parser->expression.days;
    if (!parser->has_since)
        return REFUSE(parser->scanner.problem,
                      "it needs its first day, as in every other Tuesday from 2027-01-05");
    if (days->stride.unit_days == 7 && numbers_count(&parser->weekdays) == 0)
        days->weekdays = numbers_only((int)weekday_of(days->since));
    days->stride.origin = days->since;
    while (days->stride.unit_days == 7 &&
           !numbers_has(&days->weekdays, (int)weekday_of(days->stride.origin)))
        days->stride.origin++;
    return true;
}

static void find_doubts(struct parser *parser) {
    const struct times *times = &parser->expression.times;
    bool has_weekdays = numbers_count(&parser->weekdays) > 0;
    bool has_period = times_next(times, times_next(times, 0) + 1) >= 0;
    doubt_date(parser->date_text, has_weekdays || parser->is_daily || has_period,
               parser->scanner.problem);
    if (parser->has_long_period && has_weekdays)
        problem_doubt(parser->scanner.problem,
                      "happens only when the 1st falls on such a weekday; write first Monday of "
                      "the month, or for just those days Mon *-*-01");
}

static bool parse_clauses(struct parser *parser) {
    for (; parser->scanner.rest.size > 0; scan_spaces(&parser->scanner)) {
        if (!parse_clause(parser))
            return false;
    }
    if (parser->is_weekly && numbers_count(&parser->weekdays) == 0)
        numbers_add(&parser->weekdays, MONDAY);
    if (numbers_count(&parser->weekdays) > 0)
        parser->expression.days.weekdays = parser->weekdays;
    find_doubts(parser);
    if (parser->has_ordinal)
        return apply_ordinal(parser);
    return parser->expression.days.stride.count == 0 || start_stride(parser);
}

/* systemd's "@1798131600": one instant, in Unix seconds. */
static bool parse_instant(struct parser *parser) {
    int64_t instant = 0;
    scan_number(&parser->scanner, &instant);
    scan_spaces(&parser->scanner);
    if (parser->scanner.rest.size > 0)
        return REFUSE_HERE(&parser->scanner, "nothing after the seconds");
    struct expression *expression = &parser->expression;
    expression->days.first = expression->days.last = date_of_day(day_of_wall(instant));
    expression->times = times_only((int)(instant % DAY_S));
    expression->is_utc = true;
    return day_of_wall(instant) <= LAST_DAY ||
           REFUSE(parser->scanner.problem, "that is after %d; write seconds since 1970", LAST_YEAR);
}

static bool parse_any_form(struct parser *parser) {
    struct scanner *scanner = &parser->scanner;
    if (cron_is_next(scanner))
        return cron_parse(scanner, &parser->expression.days, &parser->expression.times);
    if (scan_text(scanner, "@")) {
        if (is_digit(scanner_peek(scanner, 0)))
            return parse_instant(parser);
        if (scan_word(scanner, "reboot"))
            return REFUSE(scanner->problem, "that is no time; use projector.on(\"start\", ...)");
        /* cron's week starts on Sunday, and systemd's on Monday. */
        if (scan_word(scanner, "weekly"))
            numbers_add(&parser->weekdays, SUNDAY);
        scan_spaces(scanner);
    }
    return parse_clauses(parser) &&
           (has_days(parser) || parser->has_times ||
            REFUSE(scanner->problem, "it names no time; write one such as Mon..Fri 08:45"));
}

static bool start(struct parser *parser, struct bytes text, struct problem *problem) {
    *problem = (struct problem){0};
    *parser = (struct parser){.scanner = {text, problem},
                              .expression = {.days = days_all(), .times = times_only(0)}};
    scan_spaces(&parser->scanner);
    return text.size <= EXPRESSION_SIZE_LIMIT ||
           REFUSE(problem, "it is longer than %d bytes; use a list", EXPRESSION_SIZE_LIMIT);
}

static bool check_days(const struct days *days, struct problem *problem) {
    if (days_next(days, FIRST_DAY, LAST_DAY) != NEVER)
        return true;
    if (days->since > FIRST_DAY || days->until < LAST_DAY || numbers_count(&days->places) > 0)
        return REFUSE(problem, "it can never happen, as no such day lies among those dates");
    struct days dates = *days;
    dates.weekdays = field_all(FIELD_WEEKDAY);
    int64_t day = days_next(&dates, FIRST_DAY, LAST_DAY);
    if (day == NEVER)
        return REFUSE(problem, "it can never happen, as the month has no such day; a month's last "
                               "day is *-*~1");
    static const char *const names[] = {"Sun", "Mon", "Tues", "Wednes", "Thurs", "Fri", "Satur"};
    struct date date = date_of_day(day);
    return REFUSE(problem, "it can never happen, as %d-%02d-%02d is a %sday; leave the weekday out",
                  date.year, date.month, date.day, names[weekday_of(day)]);
}

static bool set_place(struct expression *expression, const struct place *place,
                      struct problem *problem) {
    if (expression->times.anchor == ANCHOR_CLOCK)
        return true;
    if (!place)
        return REFUSE(problem, "the sun's times need the site's place, as in "
                               "projector.site{ latitude = 52.52, longitude = 13.40 }");
    if (expression->is_utc)
        return REFUSE(problem, "the sun's times have no zone; leave UTC out");
    expression->place = *place;
    return occurrence_next(expression, -DAY_S) != NEVER ||
           REFUSE(problem, "it can never happen, as those are polar days or nights at this "
                           "latitude; use a time by the clock");
}

bool expression_parse(struct bytes text, const struct place *place, struct expression *expression,
                      struct problem *problem) {
    struct parser parser;
    if (!start(&parser, text, problem) || !parse_any_form(&parser))
        return false;
    *expression = parser.expression;
    const struct times *times = &expression->times;
    expression->names_one_time = parser.has_times && times->anchor == ANCHOR_CLOCK &&
                                 times_next(times, times_next(times, 0) + 1) < 0;
    return check_days(&expression->days, problem) && set_place(expression, place, problem);
}

bool expression_parse_days(struct bytes text, struct days *days, struct problem *problem) {
    struct parser parser;
    if (!start(&parser, text, problem) || !parse_clauses(&parser))
        return false;
    if (!has_days(&parser) || parser.has_times || parser.expression.is_utc)
        return REFUSE(problem, "expected days with no time, such as Tue..Sun or 2026-12-24");
    /* "01-05-26" would pass as a day in 2001, and never be noticed. */
    if (parser.has_short_year)
        return REFUSE(problem, "write the year first and in full, as in 2026-12-24");
    *days = parser.expression.days;
    return check_days(days, problem);
}

static bool is_end_of_day(struct scanner ahead) {
    if (!scan_text(&ahead, "24:00:00") && !scan_text(&ahead, "24:00") &&
        !scan_text(&ahead, "24.00"))
        return false;
    scan_spaces(&ahead);
    return ahead.rest.size == 0;
}

bool expression_parse_time(struct bytes text, const struct place *place, struct time_of_day *time,
                           struct problem *problem) {
    struct parser parser;
    if (!start(&parser, text, problem))
        return false;
    *time = (struct time_of_day){.anchor = ANCHOR_CLOCK, .offset_s = DAY_S};
    if (is_end_of_day(parser.scanner))
        return true;
    if (!parse_clauses(&parser))
        return false;
    const struct times *times = &parser.expression.times;
    int first = times_next(times, 0);
    if (!parser.has_times || has_days(&parser) || parser.expression.is_utc ||
        times_next(times, first + 1) >= 0)
        return REFUSE(problem, "expected one local time of day, such as 09:45, 6pm or sunset-30m");
    if (!set_place(&parser.expression, place, problem))
        return false;
    *time = (struct time_of_day){times->anchor, first + times->offset_s, parser.expression.place,
                                 times->is_twilight};
    return true;
}
