/* The agenda, the marks and a series, each against a plain model. */
#include "room/marks.h"
#include "room/timetable.h"
#include "support/unit.h"

enum { SEEDS = 300, STEPS = 400, ENTRIES = 40, TIMES = 25 };

static struct entry *first_due(struct entry *entries, const bool *is_added, double now) {
    struct entry *first = NULL;
    for (size_t i = 0; i < ENTRIES; i++)
        if (is_added[i] && entries[i].due <= now && (!first || entries[i].due < first->due))
            first = &entries[i];
    return first;
}

static void agenda_property(void) {
    struct agenda agenda = {0};
    struct entry entries[ENTRIES] = {0};
    bool is_added[ENTRIES] = {0};
    for (int step = 0; step < STEPS; step++) {
        unsigned i = random_below(ENTRIES);
        double time = random_below(TIMES);
        if (!is_added[i]) {
            is_added[i] = agenda_add(&agenda, &entries[i], i);
        } else if (random_percent(15)) {
            agenda_remove(&agenda, &entries[i]);
            is_added[i] = false;
        } else if (random_percent(70)) {
            agenda_move(&agenda, &entries[i], time);
        } else {
            const struct entry *first = first_due(entries, is_added, time);
            require(agenda_take(&agenda, time) == first, "another is taken than the first");
        }
    }
    agenda_free(&agenda);
}

static void the_agenda_gives_the_first_by_time_and_rank(void **state) {
    (void)state;
    for_each_seed(SEEDS, agenda_property);
}

static void marks_property(void) {
    enum { KEYS = MARKS_AT_MOST + 20 };
    struct marks marks = {0}, copy = {0};
    unsigned values[KEYS] = {0}, count = 0;
    uint8_t stored[MARKS_AT_MOST * MARK_BYTES];
    mark base = mark_of(hex("61"));
    for (unsigned steps = random_below(8 * KEYS); steps > 0; steps--) {
        unsigned i = random_below(KEYS), value = 1 + random_below(MARK_VALUE_AT_MOST);
        bool fits = values[i] > 0 || count < MARKS_AT_MOST;
        require(marks_put(&marks, mark_nth(base, i), value) == fits, "the bound is not kept");
        count += fits && values[i] == 0;
        values[i] = fits ? value : 0;
    }
    marks_read(&copy, bytes_of(stored, marks_write(&marks, stored)));
    for (unsigned i = 0; i < KEYS; i++)
        require(marks_get(&copy, mark_nth(base, i)) == values[i], "mark %u has changed", i);
    marks_clear(&marks);
    marks_clear(&copy);
}

static void marks_are_bounded_and_survive_storing(void **state) {
    (void)state;
    for_each_seed(SEEDS / 10, marks_property);
}

static void stored_marks_never_change(void **state) {
    (void)state;
    struct marks marks = {0};
    uint8_t stored[MARK_BYTES];
    assert_true(marks_put(&marks, mark_nth(mark_of(hex("6F 6E")), 258), 2));
    assert_bytes(bytes_of(stored, marks_write(&marks, stored)), hex("02 00 56 B1 C2 16 A8 DB"));
    marks_clear(&marks);
}

enum { HOUR = 3600, HOURS = 200, CATCH_UP = 600 };

static double previous_hour(void *owner, size_t schedule, double latest, double earliest) {
    (void)owner, (void)schedule;
    double time = floor(latest / HOUR) * HOUR;
    return time >= earliest ? time : LONG_AGO;
}

static double next_hour(void *owner, size_t schedule, double after) {
    (void)owner, (void)schedule;
    return (floor(after / HOUR) + 1) * HOUR;
}

static bool is_seventh_hour(void *owner, size_t schedule, double time) {
    (void)owner, (void)schedule;
    return (int)(time / HOUR) % 7 == 0;
}

static double catch_up(void *owner, size_t schedule) {
    (void)owner, (void)schedule;
    return CATCH_UP;
}

static const struct schedules HOURLY = {NULL,    1, previous_hour, next_hour, is_seventh_hour,
                                        catch_up};

/* With fewer jumps of the clock than it has spans, so that it forgets nothing. */
static void series_property(void) {
    struct agenda timetable = {0};
    struct series series;
    bool has_run[HOURS] = {0};
    double now = HOURS / 2.0 * HOUR + 1;
    require(series_add(&timetable, &series, 1), "no memory");
    series_resume(&timetable, &series, &HOURLY, now);
    for (int step = 0, jumps = 0; step < 30; step++) {
        bool is_jump = jumps < SPANS_AT_MOST - 1 && random_percent(25);
        now = is_jump ? now + random_below(8) * 900.0 - HOUR : agenda_next_due(&timetable);
        jumps += is_jump;
        if (is_jump) {
            series_note_absence(&series, now);
            series.checked = fmin(series.checked, now - CATCH_UP - 1);
        }
        int hour = (int)(now / HOUR);
        struct occurrence found = series_find(&series, &HOURLY, now, is_jump);
        bool runs = found.kind >= OCCURS_LATE;
        bool is_due = !has_run[hour] && hour % 7 != 0 && now - hour * HOUR <= CATCH_UP;
        require(runs == is_due, "hour %d %s", hour, runs ? "runs, but is not due" : "is missed");
        has_run[hour] = has_run[hour] || runs;
        if (runs)
            series_mark(&series, found.time);
        series_resume(&timetable, &series, &HOURLY, now);
    }
    agenda_free(&timetable);
}

static void a_series_runs_each_time_once_however_the_clock_jumps(void **state) {
    (void)state;
    for_each_seed(SEEDS, series_property);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_agenda_gives_the_first_by_time_and_rank),
        cmocka_unit_test(marks_are_bounded_and_survive_storing),
        cmocka_unit_test(stored_marks_never_change),
        cmocka_unit_test(a_series_runs_each_time_once_however_the_clock_jumps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
