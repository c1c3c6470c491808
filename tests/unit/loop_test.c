#include <unistd.h>

#include "loop/loop.h"
#include "loop/watch.h"
#include "support/unit.h"

enum { PROBE_COUNT = 200 };

static struct loop loop;

static struct probe {
    struct timer timer;
    int64_t due_ns; /* NEVER_NS unless it should fire. */
    unsigned started;
} probes[PROBE_COUNT];

static unsigned starts, fires, changes_left;

static int start_real(void **state) {
    (void)state;
    fires = 0;
    return loop_init(&loop);
}

static int start_virtual(void **state) {
    int error = start_real(state);
    loop_use_virtual_clock(&loop);
    return error;
}

static int stop(void **state) {
    (void)state;
    return loop_close(&loop) ? 0 : -1;
}

/* Starts, restarts or stops one. There are few deadlines to choose from, so many are equal. */
static void change_a_probe(void) {
    struct probe *probe = &probes[random_below(PROBE_COUNT)];
    probe->started = ++starts;
    probe->due_ns =
        random_percent(25) ? NEVER_NS : loop_now_ns(&loop) + random_below(20) * SECOND_NS;
    if (probe->due_ns == NEVER_NS && random_percent(50))
        timer_stop(&loop, &probe->timer);
    else
        timer_start(&loop, &probe->timer, probe->due_ns);
}

static void on_probe(struct timer *timer) {
    struct probe *fired = CONTAINER_OF(timer, struct probe, timer);
    require(loop_now_ns(&loop) == fired->due_ns, "a timer fired at the wrong time");
    for (const struct probe *rival = probes; rival < probes + PROBE_COUNT; rival++)
        require(rival->due_ns > fired->due_ns ||
                    (rival->due_ns == fired->due_ns && rival->started >= fired->started),
                "a timer fired out of order");
    fired->due_ns = NEVER_NS;
    for (int i = 0; i < 2 && changes_left > 0; i++, changes_left--)
        change_a_probe();
}

static void fire_in_order(void) {
    for (size_t i = 0; i < PROBE_COUNT; i++) {
        timer_init(&probes[i].timer, on_probe);
        probes[i].due_ns = NEVER_NS;
    }
    for (int i = 0; i < 2 * PROBE_COUNT; i++)
        change_a_probe();
    changes_left = 2 * PROBE_COUNT;
    assert_false(loop_run(&loop));
    for (size_t i = 0; i < PROBE_COUNT; i++)
        require(probes[i].due_ns == NEVER_NS, "a timer never fired");
}

static void timers_fire_by_deadline_and_then_in_the_order_started(void **state) {
    (void)state;
    for_each_seed(50, fire_in_order);
}

static void on_real_timer(struct timer *timer) {
    require((int64_t)uv_hrtime() >= timer->due_ns, "a timer fired early");
    fires++;
}

static void real_timers_never_fire_early(void **state) {
    (void)state;
    for (int i = 0; i < PROBE_COUNT; i++) {
        timer_init(&probes[i].timer, on_real_timer);
        timer_start(&loop, &probes[i].timer, loop_now_ns(&loop) + i * MILLISECOND_NS / 11);
    }
    assert_false(loop_run(&loop));
    assert_int_equal(fires, PROBE_COUNT);
}

static void stop_loop(struct timer *timer) {
    (void)timer;
    loop_stop(&loop);
}

static void a_jump_of_the_wall_clock_leaves_timers_alone(void **state) {
    (void)state;
    const int64_t year_ns = 365 * 86400 * SECOND_NS;
    timer_init(&probes[0].timer, stop_loop);
    timer_start(&loop, &probes[0].timer, year_ns);
    loop_set_virtual_wall(&loop, 50 * year_ns);
    assert_true(loop_run(&loop));
    assert_int_equal(loop_now_ns(&loop), year_ns);
    assert_int_equal(loop_wall_ns(&loop), 51 * year_ns);
}

static struct job jobs[3];
static struct buffer jobs_run;

static void note_job(struct job *job) {
    buffer_add_byte(&jobs_run, (unsigned)(job - jobs));
}

static void jobs_run_once_and_in_order_unless_cancelled(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(jobs); i++) {
        job_init(&jobs[i], note_job);
        job_schedule(&loop, &jobs[i]);
    }
    job_schedule(&loop, &jobs[0]);
    job_cancel(&jobs[1]);
    assert_int_equal(jobs_run.size, 0);
    assert_false(loop_run(&loop));
    assert_bytes(buffer_bytes(&jobs_run), hex("00 02"));
}

static void repeat_job(struct job *job) {
    require(++fires < 100000, "the timer is starved");
    job_schedule(&loop, job);
    if (fires == 1)
        timer_start(&loop, &probes[0].timer, loop_now_ns(&loop));
}

static void a_job_that_repeats_cannot_starve_a_timer(void **state) {
    (void)state;
    timer_init(&probes[0].timer, stop_loop);
    job_init(&jobs[0], repeat_job);
    job_schedule(&loop, &jobs[0]);
    assert_true(loop_run(&loop));
}

static void repeat_overdue_timer(struct timer *timer) {
    require(++fires < 100000, "the other timer is starved");
    timer_start(&loop, timer, 0);
}

static void a_timer_that_is_always_overdue_cannot_starve_another(void **state) {
    (void)state;
    timer_init(&probes[0].timer, repeat_overdue_timer);
    timer_init(&probes[1].timer, stop_loop);
    timer_start(&loop, &probes[0].timer, 0);
    timer_start(&loop, &probes[1].timer, loop_now_ns(&loop));
    assert_true(loop_run(&loop));
}

static void count_readiness(struct watch *watch, int events) {
    (void)watch, (void)events;
    fires++;
}

static void closing_the_loop_calls_no_watch_that_was_left_behind(void **state) {
    (void)state;
    struct loop own;
    struct watch watch = {.ready = count_readiness};
    int ends[2] = {-1, -1};
    assert_int_equal(loop_init(&own) || pipe(ends), 0);
    assert_int_equal(watch_start(&own, &watch, ends[1], UV_WRITABLE), 0);
    assert_false(loop_close(&own));
    assert_int_equal(fires, 0);
    watch_stop(&watch);
    assert_true(loop_close(&own));
    close(ends[0]);
    close(ends[1]);
}

#define loop_test(test, clock) cmocka_unit_test_setup_teardown(test, start_##clock, stop)

int main(void) {
    const struct CMUnitTest tests[] = {
        loop_test(timers_fire_by_deadline_and_then_in_the_order_started, virtual),
        loop_test(real_timers_never_fire_early, real),
        loop_test(a_jump_of_the_wall_clock_leaves_timers_alone, virtual),
        loop_test(jobs_run_once_and_in_order_unless_cancelled, real),
        loop_test(a_job_that_repeats_cannot_starve_a_timer, virtual),
        loop_test(a_timer_that_is_always_overdue_cannot_starve_another, real),
        loop_test(closing_the_loop_calls_no_watch_that_was_left_behind, real),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
