/* When schedules run. A series is every scheduled run of one scene with the same arguments. It
 * remembers the spans of time that it has dealt with, not the expressions, so that neither an edit,
 * a restart nor a clock set back repeats a run. Times are seconds by the wall clock. */
#pragma once

#include "room/agenda.h"

enum { SPANS_AT_MOST = 8 };

struct span {
    int64_t from, to;
    bool is_doubtful; /* A wrong clock has made it, so it holds up no run that comes due. */
};

/* How a series asks about its schedules, which it knows by their number from 0. */
struct schedules {
    void *owner;
    size_t count;
    /* The last occurrence from `earliest` to `latest`, or LONG_AGO. */
    double (*previous)(void *owner, size_t schedule, double latest, double earliest);
    /* The first after that time, or NEVER. */
    double (*next)(void *owner, size_t schedule, double after);
    bool (*is_excepted)(void *owner, size_t schedule, double time);
    double (*catch_up)(void *owner, size_t schedule);
};

struct series {
    struct entry entry;
    struct span spans[SPANS_AT_MOST]; /* These are stored. */
    size_t span_count;
    bool is_extending; /* Its last span, since no time has gone by unseen. */
    double checked;    /* Up to when, without a break; LONG_AGO before its first look. */
    double said_at;    /* The last skip that was worth telling, and its reason. */
    uint64_t said;
};

struct occurrence {
    enum { OCCURS_NOT, OCCURS_EXCEPTED, OCCURS_TOO_LATE, OCCURS_LATE, OCCURS_ON_TIME } kind;
    size_t schedule;
    double time;
};

bool series_add(struct agenda *timetable, struct series *series, uint64_t rank);
/* Takes it that nothing up to `now` is owed. */
void series_resume(struct agenda *timetable, struct series *series,
                   const struct schedules *schedules, double now);
/* After a start, or a jump of the clock. Returns whether the spans have changed. */
bool series_note_absence(struct series *series, double now);
/* The one occurrence to deal with: the last that should run, or else the last of all. */
struct occurrence series_find(const struct series *series, const struct schedules *schedules,
                              double now, bool was_absent);
/* It has been dealt with. */
void series_mark(struct series *series, double time);
/* A run that started then is being cut short, and may be caught up after the restart. Returns
 * whether the spans have changed. */
bool series_take_back(struct series *series, double started);
/* A schedule for every minute would fill the history on a single holiday. `reason` is a hash, or 0
 * for a run that has started. */
bool series_is_news(struct series *series, uint64_t reason, double time);
