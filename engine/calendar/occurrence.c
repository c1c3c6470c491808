#include "calendar/occurrence.h"

#include "calendar/zone.h"

/* Longer than any jump of a zone's clock, and shorter than the time between two. */
enum { STRIDE_S = 2 * DAY_S };

/* The first wall time, not before `from`, that the expression holds. */
static int64_t next_wall(const struct expression *expression, int64_t from) {
    int64_t today = day_of_wall(from);
    int second = times_next(&expression->times, (int)(from - today * DAY_S));
    int64_t day = days_next(&expression->days, second < 0 ? today + 1 : today, LAST_DAY);
    if (day == NEVER)
        return NEVER;
    return day * DAY_S + (day == today ? second : times_next(&expression->times, 0));
}

/* In the second pass of a repeated hour, the walls just ahead have had their turn. */
static int64_t next_once(const struct expression *expression, int64_t after) {
    for (int64_t wall = zone_wall(after); (wall = next_wall(expression, wall + 1)) != NEVER;) {
        int64_t instant = zone_instant(wall);
        if (instant > after)
            return instant;
    }
    return NEVER;
}

/* A candidate holds only while the offset does, so the search starts anew at each change. */
static int64_t next_in_rhythm(const struct expression *expression, int64_t after) {
    for (int64_t from = after + 1;;) {
        int offset = zone_offset(from);
        int64_t wall = next_wall(expression, from + offset);
        int64_t candidate = wall == NEVER ? NEVER : wall - offset;
        int64_t change = zone_change(from, earlier_of(candidate, from + STRIDE_S));
        if (change != NEVER)
            from = change;
        else if (candidate == NEVER || candidate <= from + STRIDE_S)
            return candidate;
        else
            from = candidate - STRIDE_S;
    }
}

int64_t occurrence_on(const struct time_of_day *time, int64_t day) {
    if (time->anchor == ANCHOR_CLOCK)
        return zone_instant(day * DAY_S + time->offset_s);
    int64_t instant = (time->anchor == ANCHOR_SUNRISE ? sunrise_on : sunset_on)(day, time->place,
                                                                                time->is_twilight);
    return instant == NEVER ? NEVER : instant + time->offset_s;
}

static int64_t next_by_sun(const struct expression *expression, int64_t after) {
    struct time_of_day time = {expression->times.anchor, expression->times.offset_s,
                               expression->place, expression->times.is_twilight};
    /* Yesterday's sunset may come after midnight. */
    int64_t day = day_of_wall(zone_wall(after - time.offset_s)) - 1;
    for (; (day = days_next(&expression->days, day, LAST_DAY)) != NEVER; day++) {
        int64_t instant = occurrence_on(&time, day);
        if (instant != NEVER && instant > after)
            return instant;
    }
    return NEVER;
}

int64_t occurrence_next(const struct expression *expression, int64_t after) {
    if (expression->times.anchor != ANCHOR_CLOCK)
        return next_by_sun(expression, after);
    if (expression->is_utc) {
        int64_t wall = next_wall(expression, after + expression->utc_offset_s + 1);
        return wall == NEVER ? NEVER : wall - expression->utc_offset_s;
    }
    if (numbers_count(&expression->times.hours) == 24)
        return next_in_rhythm(expression, after);
    return next_once(expression, after);
}

/* Halves the span with occurrence_next, so that the two can never disagree. */
int64_t occurrence_last(const struct expression *expression, int64_t earliest, int64_t latest) {
    int64_t found = NEVER;
    for (int64_t probe = earliest; earliest <= latest; probe = earliest + (latest - earliest) / 2) {
        int64_t next = occurrence_next(expression, probe - 1);
        if (next <= latest) {
            found = next;
            earliest = next + 1;
        } else {
            latest = probe - 1;
        }
    }
    return found;
}
