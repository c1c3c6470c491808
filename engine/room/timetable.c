#include "room/timetable.h"

#include <string.h>

enum {
    ON_TIME_SECONDS = 5, /* Whatever its catch_up. */
    DOUBT_SECONDS = 25 * 3600,
    LOOK_BACK_SECONDS = 400 * 86400,
    EXCEPTED_AT_MOST = 1000,
    SAME_REASON_SECONDS = 20 * 3600,
};

bool series_add(struct agenda *timetable, struct series *series, uint64_t rank) {
    *series = (struct series){.checked = LONG_AGO, .said_at = LONG_AGO};
    return agenda_add(timetable, &series->entry, rank);
}

void series_resume(struct agenda *timetable, struct series *series,
                   const struct schedules *schedules, double now) {
    double due = NEVER;
    for (size_t i = 0; i < schedules->count; i++)
        due = fmin(due, schedules->next(schedules->owner, i, now));
    series->checked = now;
    agenda_move(timetable, &series->entry, due);
}

bool series_note_absence(struct series *series, double now) {
    bool has_changed = false;
    series->is_extending = false;
    for (struct span *span = series->spans; span < series->spans + series->span_count; span++)
        if ((double)span->to > now + DOUBT_SECONDS && !span->is_doubtful)
            has_changed = span->is_doubtful = true;
    return has_changed;
}

static bool has_dealt_with(const struct series *series, double time, bool has_come_due) {
    for (const struct span *span = series->spans; span < series->spans + series->span_count; span++)
        if ((double)span->from <= time && time <= (double)span->to &&
            !(span->is_doubtful && has_come_due))
            return true;
    return false;
}

static struct occurrence find_latest(const struct series *series, const struct schedules *schedules,
                                     size_t schedule, double now, bool was_absent) {
    void *owner = schedules->owner;
    bool has_looked = series->checked > LONG_AGO;
    double earliest = has_looked ? floor(series->checked) + 1 : now - LOOK_BACK_SECONDS;
    double patience = fmax(schedules->catch_up(owner, schedule), ON_TIME_SECONDS), time = now + 1;
    struct occurrence skipped = {.kind = OCCURS_NOT};
    for (int tries = 0; tries < EXCEPTED_AT_MOST && now - time <= patience; tries++) {
        time = schedules->previous(owner, schedule, tries > 0 ? time - 1 : now, earliest);
        if (time == LONG_AGO || has_dealt_with(series, time, !was_absent))
            break;
        bool is_excepted = schedules->is_excepted(owner, schedule, time);
        if (!is_excepted && now - time <= patience)
            return (struct occurrence){now - time > ON_TIME_SECONDS ? OCCURS_LATE : OCCURS_ON_TIME,
                                       schedule, time};
        if (skipped.kind == OCCURS_NOT)
            skipped = (struct occurrence){is_excepted ? OCCURS_EXCEPTED : OCCURS_TOO_LATE, schedule,
                                          time};
    }
    /* A schedule that has never run has missed nothing. */
    return has_looked || series->span_count > 0 ? skipped : (struct occurrence){.kind = OCCURS_NOT};
}

/* One that should run outranks one that is skipped. Of two alike, the later does. */
static bool outranks(struct occurrence found, struct occurrence other) {
    if (found.kind == OCCURS_NOT || other.kind == OCCURS_NOT)
        return other.kind == OCCURS_NOT;
    bool runs = found.kind >= OCCURS_LATE;
    return runs != (other.kind >= OCCURS_LATE) ? runs : found.time > other.time;
}

struct occurrence series_find(const struct series *series, const struct schedules *schedules,
                              double now, bool was_absent) {
    struct occurrence best = {.kind = OCCURS_NOT};
    for (size_t i = 0; i < schedules->count; i++) {
        struct occurrence found = find_latest(series, schedules, i, now, was_absent);
        if (outranks(found, best))
            best = found;
    }
    return best;
}

void series_mark(struct series *series, double time) {
    struct span *spans = series->spans;
    if (series->is_extending && time >= (double)spans[series->span_count - 1].to) {
        spans[series->span_count - 1].to = (int64_t)time;
        return;
    }
    if (series->span_count == SPANS_AT_MOST)
        memmove(spans, spans + 1, --series->span_count * sizeof *spans);
    spans[series->span_count++] = (struct span){(int64_t)time, (int64_t)time, false};
    series->is_extending = true;
}

bool series_take_back(struct series *series, double started) {
    if (!series->is_extending || started < (double)series->spans[series->span_count - 1].to)
        return false;
    series->spans[series->span_count - 1].to--;
    return true;
}

bool series_is_news(struct series *series, uint64_t reason, double time) {
    if (reason == series->said && fabs(time - series->said_at) < SAME_REASON_SECONDS)
        return false;
    series->said = reason;
    series->said_at = time;
    return true;
}
