#include "calendar/times.h"

#include "calendar/civil.h"
#include "calendar/field.h"

#define DIGITS "0123456789"

static const struct {
    const char *words;
    int seconds;
} units[] = {
    {"s sec secs second seconds", 1},
    {"m min mins minute minutes", MINUTE_S},
    {"h hr hrs hour hours", HOUR_S},
};

struct times times_only(int second_of_day) {
    return (struct times){.hours = numbers_only(second_of_day / HOUR_S),
                          .minutes = numbers_only(second_of_day / MINUTE_S % 60),
                          .seconds = numbers_only(second_of_day % 60)};
}

struct times times_every(int period_s) {
    return (struct times){.hours = numbers_every((int)later_of(period_s / HOUR_S, 1), 0, 23),
                          .minutes = numbers_every((int)later_of(period_s / MINUTE_S, 1), 0, 59),
                          .seconds = numbers_every(period_s, 0, 59)};
}

int times_next(const struct times *times, int from) {
    while (from < DAY_S) {
        int hour = from / HOUR_S, minute = from / MINUTE_S % 60;
        int second = numbers_next(&times->seconds, from % 60);
        if (!numbers_has(&times->hours, hour))
            from = (hour + 1) * HOUR_S;
        else if (!numbers_has(&times->minutes, minute) || second < 0)
            from += MINUTE_S - from % 60;
        else
            return hour * HOUR_S + minute * MINUTE_S + second;
    }
    return -1;
}

static bool scan_unit(struct scanner *scanner, int64_t *seconds) {
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (scan_word(scanner, units[i].words)) {
            *seconds = units[i].seconds;
            return true;
        }
    }
    return false;
}

/* "30m", "1h30m", "1.5 hours". Anything longer than a day reads as a day and a second. */
static bool scan_duration(struct scanner *scanner, int *total_s) {
    struct scanner ahead = *scanner;
    size_t before = scanner->rest.size;
    int64_t whole, unit_s;
    for (*total_s = 0; scan_number(&ahead, &whole); scan_spaces(&ahead)) {
        int64_t hundredths = 0;
        if (scan_text(&ahead, ".")) {
            size_t digits = scanner_run(&ahead, DIGITS).size;
            if (digits > 2 || !scan_number(&ahead, &hundredths))
                break;
            hundredths *= digits == 1 ? 10 : 1;
        }
        scan_spaces(&ahead);
        if (!scan_unit(&ahead, &unit_s))
            break;
        int64_t seconds = whole * unit_s + hundredths * unit_s / 100;
        *total_s = (int)earlier_of(*total_s + seconds, DAY_S + 1);
        *scanner = ahead;
    }
    return scanner->rest.size < before;
}

static bool scan_sun(struct scanner *scanner, struct times *times) {
    times->is_twilight = is_one_of(scanner_word(scanner), "dawn dusk");
    times->anchor = scan_word(scanner, "sunrise dawn")  ? ANCHOR_SUNRISE
                    : scan_word(scanner, "sunset dusk") ? ANCHOR_SUNSET
                                                        : ANCHOR_CLOCK;
    return times->anchor != ANCHOR_CLOCK;
}

static bool set_offset(struct times *times, int offset_s, struct problem *problem) {
    times->offset_s = offset_s;
    return (offset_s >= -SUN_OFFSET_LIMIT_S && offset_s <= SUN_OFFSET_LIMIT_S) ||
           REFUSE(problem, "an offset from the sun is at most %dh", SUN_OFFSET_LIMIT_S / HOUR_S);
}

/* What may follow "sunset". */
static bool parse_offset(struct scanner *scanner, struct times *times) {
    scan_spaces(scanner);
    int sign = 1, offset_s;
    if (scan_text(scanner, "-") || scan_text(scanner, "\u2013") || scan_text(scanner, "\u2212"))
        sign = -1;
    else if (!scan_text(scanner, "+"))
        return true;
    scan_spaces(scanner);
    if (!scan_duration(scanner, &offset_s) || is_digit(scanner_peek(scanner, 0)))
        return REFUSE(scanner->problem, "the offset needs its unit, as in sunset-30m or +1h30m");
    return set_offset(times, sign * offset_s, scanner->problem);
}

/* What follows the duration in "30m before sunset". */
static bool parse_relation(struct scanner *scanner, int duration_s, struct times *times) {
    scan_spaces(scanner);
    int sign = scan_word(scanner, "before") ? -1 : scan_word(scanner, "after") ? 1 : 0;
    if (sign == 0)
        return REFUSE(scanner->problem,
                      "a duration is not a time; write 08:30, every 30m or 30m before sunset");
    scan_spaces(scanner);
    if (!scan_sun(scanner, times))
        return REFUSE_HERE(scanner, "sunrise, sunset, dawn or dusk");
    return set_offset(times, sign * duration_s, scanner->problem);
}

/* "every 15 minutes", "every hour". */
static bool scan_period(struct scanner *scanner, int *period_s) {
    struct scanner ahead = *scanner;
    if (!scan_word(&ahead, "every"))
        return false;
    scan_spaces(&ahead);
    if (scan_word(&ahead, "minute"))
        *period_s = MINUTE_S;
    else if (scan_word(&ahead, "hour"))
        *period_s = HOUR_S;
    else if (!scan_duration(&ahead, period_s))
        return false;
    *scanner = ahead;
    return true;
}

static bool set_period(struct times *times, int period_s, struct problem *problem) {
    int unit_s = period_s >= HOUR_S ? HOUR_S : period_s >= MINUTE_S ? MINUTE_S : 1;
    int cycle_s = unit_s == HOUR_S ? DAY_S : unit_s * 60;
    if (period_s == 0 || period_s % unit_s != 0 || cycle_s % period_s != 0)
        return REFUSE(problem, "the period must divide a minute, an hour or a day, as in every 15m "
                               "or every 2h; for any other, list the times");
    *times = times_every(period_s);
    return true;
}

/* Gives the hours that am or pm add. */
static bool scan_half_of_day(struct scanner *scanner, int *hours) {
    struct scanner ahead = *scanner;
    scan_spaces(&ahead);
    if (scan_word(&ahead, "am") || scan_text(&ahead, "a.m."))
        *hours = 0;
    else if (scan_word(&ahead, "pm") || scan_text(&ahead, "p.m."))
        *hours = 12;
    else
        return false;
    *scanner = ahead;
    return true;
}

/* "7.30", but not the "24.12." of a date, nor "1.30h". */
static bool scan_dotted(struct scanner *scanner, int64_t *hour, int64_t *minute) {
    struct scanner ahead = *scanner, as_duration = *scanner;
    int unused;
    if (scanner_run(&ahead, DIGITS).size > 2 || !scan_number(&ahead, hour) || *hour > 23 ||
        !scan_text(&ahead, ".") || scanner_run(&ahead, DIGITS).size != 2 ||
        !scan_number(&ahead, minute) || *minute > 59 || scanner_run(&ahead, ".:").size == 1 ||
        scan_duration(&as_duration, &unused))
        return false;
    *scanner = ahead;
    return true;
}

/* The "noon" of "12 noon". Gives the hour. */
static bool scan_twelve(struct scanner *scanner, int *hour) {
    struct scanner ahead = *scanner;
    if (!scan_text(&ahead, "12:00") && !scan_text(&ahead, "12.00") && !scan_text(&ahead, "12"))
        return false;
    scan_spaces(&ahead);
    *hour = scan_word(&ahead, "noon midday") ? 12 : 0;
    if (*hour == 0 && !scan_word(&ahead, "midnight"))
        return false;
    *scanner = ahead;
    return true;
}

static bool scan_hour_and_minute(struct scanner *scanner) {
    int64_t hour, minute;
    return scan_dotted(scanner, &hour, &minute) ||
           (scan_number(scanner, &hour) && hour <= 24 && scan_text(scanner, ":") &&
            scan_number(scanner, &minute));
}

/* To systemd, "9:00,14:00" is 9:00 and 9:14, and "9:00..17:00" is every minute up to 9:17. Whoever
 * writes that means something else. */
static bool are_two_times_next(struct scanner ahead) {
    return scan_hour_and_minute(&ahead) &&
           (scan_text(&ahead, ",") || scan_text(&ahead, "..") || scan_text(&ahead, "-")) &&
           scan_hour_and_minute(&ahead);
}

static bool parse_fields(struct scanner *scanner, struct times *times, bool *has_minutes) {
    int64_t hour, minute;
    *has_minutes = scan_dotted(scanner, &hour, &minute);
    *times = times_only(*has_minutes ? (int)(hour * HOUR_S + minute * MINUTE_S) : 0);
    if (*has_minutes)
        return true;
    if (!field_parse(scanner, FIELD_HOUR, "..", &times->hours))
        return false;
    *has_minutes = scan_text(scanner, ":");
    if (*has_minutes && !field_parse(scanner, FIELD_MINUTE, "..", &times->minutes))
        return false;
    if (scan_text(scanner, ":") && !field_parse(scanner, FIELD_SECOND, "..", &times->seconds))
        return false;
    return !*has_minutes || scanner_peek(scanner, 0) != '.' ||
           REFUSE(scanner->problem, "a time has whole seconds at most, as in 08:45:30");
}

static bool parse_clock(struct scanner *scanner, struct times *times) {
    if (are_two_times_next(*scanner))
        return REFUSE(scanner->problem, "two times need a list, as in { \"9:00\", \"14:30\" }; a "
                                        "span needs projector.hours, with from and to");
    bool has_minutes;
    if (!parse_fields(scanner, times, &has_minutes))
        return false;
    int half, hour = numbers_next(&times->hours, 0);
    if (!scan_half_of_day(scanner, &half))
        return has_minutes || REFUSE_HERE(scanner, "a time such as 08:45");
    if (numbers_count(&times->hours) != 1 || hour < 1 || hour > 12)
        return REFUSE(scanner->problem, "am and pm go with one hour from 1 to 12, as in 8:45pm");
    times->hours = numbers_only(hour % 12 + half);
    return true;
}

bool times_are_next(const struct scanner *scanner) {
    struct bytes run = scanner_run(scanner, DIGITS "*,./:");
    struct scanner ahead = *scanner;
    int64_t number, minute;
    int unused;
    return memchr(run.at, ':', run.size) ||
           scan_word(&ahead, "sunrise sunset dawn dusk noon midday midnight hourly minutely") ||
           scan_dotted(&ahead, &number, &minute) || scan_twelve(&ahead, &unused) ||
           scan_period(&ahead, &unused) || scan_duration(&ahead, &unused) ||
           (scan_number(&ahead, &number) && scan_half_of_day(&ahead, &unused));
}

bool times_parse(struct scanner *scanner, struct times *times) {
    int seconds;
    *times = times_only(0);
    if (scan_sun(scanner, times))
        return parse_offset(scanner, times);
    if (scan_period(scanner, &seconds))
        return set_period(times, seconds, scanner->problem);
    if (scan_duration(scanner, &seconds))
        return parse_relation(scanner, seconds, times);
    int hour;
    if (scan_twelve(scanner, &hour))
        *times = times_only(hour * HOUR_S);
    else if (scan_word(scanner, "noon midday"))
        *times = times_only(12 * HOUR_S);
    else if (scan_word(scanner, "hourly"))
        *times = times_every(HOUR_S);
    else if (scan_word(scanner, "minutely"))
        *times = times_every(MINUTE_S);
    else if (!scan_word(scanner, "midnight"))
        return parse_clock(scanner, times);
    return true;
}
