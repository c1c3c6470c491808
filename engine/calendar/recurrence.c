#include "calendar/recurrence.h"

#include <stdlib.h>

/* A day, week, month or year. */
struct period {
    int64_t index, first_day;
    int length;
};

void ordinals_add(struct ordinals *ordinals, int place) {
    numbers_add(place < 0 ? &ordinals->from_end : &ordinals->from_start, abs(place));
    ordinals->is_given = true;
}

static bool has_place(const struct ordinals *ordinals, int64_t place, int64_t count) {
    return numbers_has(&ordinals->from_start, (int)place) ||
           numbers_has(&ordinals->from_end, (int)(count + 1 - place));
}

static bool allows(const struct ordinals *ordinals, int64_t place, int64_t count) {
    return !ordinals->is_given || has_place(ordinals, place, count);
}

void recurrence_start(struct recurrence *rule, int64_t first_day) {
    rule->first_day = first_day;
    if (rule->has_weekdays || rule->month_days.is_given || rule->year_days.is_given)
        return;
    struct date date = date_of_day(first_day);
    if (rule->frequency == WEEKLY || rule->weeks.is_given) {
        ordinals_add(&rule->weekdays[weekday_of(first_day)], 0);
        rule->has_weekdays = true;
    } else if (rule->frequency != DAILY) {
        ordinals_add(&rule->month_days, date.day);
        if (rule->frequency == YEARLY && !rule->months.is_given)
            ordinals_add(&rule->months, date.month);
    }
}

static int64_t start_of_week(const struct recurrence *rule, int64_t day) {
    return day - floor_modulo((int)weekday_of(day) - (int)rule->week_start, 7);
}

static struct period month_around(struct date date, int64_t day) {
    return (struct period){date.year * 12 + date.month, day - date.day + 1,
                           days_in_month(date.year, date.month)};
}

static struct period year_around(struct date date) {
    int64_t first = new_years_day(date.year);
    return (struct period){date.year, first, (int)(new_years_day(date.year + 1) - first)};
}

static struct period period_around(const struct recurrence *rule, int64_t day) {
    switch (rule->frequency) {
    case DAILY:
        return (struct period){day, day, 1};
    case WEEKLY:
        day = start_of_week(rule, day);
        return (struct period){floor_divide(day, 7), day, 7};
    case MONTHLY:
        return month_around(date_of_day(day), day);
    default:
        return year_around(date_of_day(day));
    }
}

/* A week belongs to the year that holds its fourth day. */
static bool allows_week(const struct recurrence *rule, int64_t day) {
    if (!rule->weeks.is_given)
        return true;
    int64_t middle = start_of_week(rule, day) + 3;
    struct period year = year_around(date_of_day(middle));
    int64_t past = middle - year.first_day;
    return has_place(&rule->weeks, past / 7 + 1, past / 7 + 1 + (year.length - 1 - past) / 7);
}

/* "The second Monday" is that of the month, unless the rule is yearly and names no month. */
static bool allows_weekday(const struct recurrence *rule, struct date date, int64_t day) {
    const struct ordinals *places = &rule->weekdays[weekday_of(day)];
    if (!rule->has_weekdays || numbers_has(&places->from_start, 0))
        return true;
    struct period row = rule->frequency == YEARLY && !rule->months.is_given
                            ? year_around(date)
                            : month_around(date, day);
    int64_t past = day - row.first_day;
    return has_place(places, past / 7 + 1, past / 7 + 1 + (row.length - 1 - past) / 7);
}

static bool is_candidate(const struct recurrence *rule, int64_t day) {
    struct date date = date_of_day(day);
    if (!allows(&rule->months, date.month, 12) || !allows_weekday(rule, date, day))
        return false;
    struct period year = year_around(date);
    return allows(&rule->month_days, date.day, days_in_month(date.year, date.month)) &&
           allows(&rule->year_days, day - year.first_day + 1, year.length) &&
           allows_week(rule, day);
}

static int count_candidates(const struct recurrence *rule, int64_t first, int64_t end) {
    int count = 0;
    for (int64_t day = first; day < end; day++)
        count += is_candidate(rule, day);
    return count;
}

static int64_t next_in_period(const struct recurrence *rule, struct period period, int64_t first,
                              int64_t last) {
    int64_t end = period.first_day + period.length;
    int place = 0, count = 0;
    if (rule->positions.is_given) {
        place = count_candidates(rule, period.first_day, first);
        count = place + count_candidates(rule, first, end);
    }
    for (int64_t day = first; day < end && day <= last; day++) {
        if (is_candidate(rule, day) && allows(&rule->positions, ++place, count))
            return day;
    }
    return NEVER;
}

int64_t recurrence_next(const struct recurrence *rule, int64_t first, int64_t last) {
    if (first <= rule->first_day)
        return rule->first_day <= last ? rule->first_day : NEVER;
    last = earlier_of(last, rule->last_day);
    if (first > last)
        return NEVER;
    int64_t origin = period_around(rule, rule->first_day).index, found = NEVER;
    while (found == NEVER && first <= last) {
        struct period period = period_around(rule, first);
        if ((period.index - origin) % rule->interval == 0)
            found = next_in_period(rule, period, first, last);
        first = period.first_day + period.length;
    }
    return found;
}

int recurrence_overhead(const struct recurrence *rule) {
    static const int longest[] = {[DAILY] = 1, [WEEKLY] = 7, [MONTHLY] = 31, [YEARLY] = 366};
    return rule->positions.is_given ? longest[rule->frequency] : 0;
}
