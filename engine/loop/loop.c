#include "loop/loop.h"

#include <time.h>

enum {
    /* Jobs that keep scheduling each other cannot starve timers and input. */
    JOBS_PER_TURN = 256,
    /* On the virtual clock the outside world has only signals to tell. */
    VIRTUAL_TURNS_PER_POLL = 256,
};

int loop_init(struct loop *loop) {
    *loop = (struct loop){0};
    list_init(&loop->jobs);
    int error = uv_loop_init(&loop->uv);
    return error ? error : uv_timer_init(&loop->uv, &loop->alarm);
}

static void note_if_active(uv_handle_t *handle, void *found) {
    *(bool *)found |= uv_is_active(handle) != 0;
}

bool loop_close(struct loop *loop) {
    bool has_active_handle = false;
    uv_walk(&loop->uv, note_if_active, &has_active_handle);
    if (has_active_handle) /* Its callback could find its owner freed. */
        return false;
    uv_close((uv_handle_t *)&loop->alarm, NULL);
    uv_run(&loop->uv, UV_RUN_NOWAIT);
    return uv_loop_close(&loop->uv) == 0;
}

int64_t loop_now_ns(const struct loop *loop) {
    return loop->is_virtual ? loop->virtual_ns : (int64_t)uv_hrtime();
}

int64_t loop_wall_ns(const struct loop *loop) {
    if (loop->is_virtual)
        return loop->virtual_epoch_ns + loop->virtual_ns;
    struct timespec wall;
    clock_gettime(CLOCK_REALTIME, &wall);
    return wall.tv_sec * SECOND_NS + wall.tv_nsec;
}

void loop_use_virtual_clock(struct loop *loop) {
    int64_t wall_ns = loop_wall_ns(loop);
    /* With no timer to keep in step, start from 0: a seed then replays to the nanosecond. */
    loop->virtual_ns = loop->timers ? loop_now_ns(loop) : 0;
    loop->pass_ns = loop->virtual_ns;
    loop->is_virtual = true;
    loop_set_virtual_wall(loop, wall_ns);
}

void loop_set_virtual_wall(struct loop *loop, int64_t wall_ns) {
    loop->virtual_epoch_ns = wall_ns - loop->virtual_ns;
}

void job_init(struct job *job, void (*run)(struct job *job)) {
    job->run = run;
    list_init(&job->entry);
}

void job_schedule(struct loop *loop, struct job *job) {
    if (list_is_empty(&job->entry))
        list_insert_before(&loop->jobs, &job->entry);
    if (loop->polling)
        uv_stop(&loop->uv);
}

void job_cancel(struct job *job) {
    list_remove(&job->entry);
}

void timer_init(struct timer *timer, void (*fire)(struct timer *timer)) {
    *timer = (struct timer){.fire = fire};
}

void timer_stop(struct loop *loop, struct timer *timer) {
    if (timer->running)
        loop->timers = timer_heap_remove(loop->timers, timer);
    timer->running = false;
}

void timer_start(struct loop *loop, struct timer *timer, int64_t due_ns) {
    timer_stop(loop, timer);
    if (due_ns == NEVER_NS)
        return;
    /* Or a timer that always restarts in the past would stay ahead of those that are due. */
    timer->due_ns = later_ns(due_ns, loop->pass_ns);
    timer->order = ++loop->timers_started;
    timer->running = true;
    loop->timers = timer_heap_insert(loop->timers, timer);
}

static void run_jobs(struct loop *loop) {
    for (int count = 0; count < JOBS_PER_TURN && !list_is_empty(&loop->jobs); count++) {
        struct job *job = CONTAINER_OF(loop->jobs.next, struct job, entry);
        job_cancel(job);
        job->run(job);
    }
}

/* A timer started during this pass waits for the next, so that timers cannot starve input. */
static void fire_due_timers(struct loop *loop) {
    int64_t now_ns = loop->pass_ns = loop_now_ns(loop);
    uint64_t newest = loop->timers_started;
    while (loop->timers && loop->timers->due_ns <= now_ns && loop->timers->order <= newest) {
        struct timer *timer = loop->timers;
        timer_stop(loop, timer);
        timer->fire(timer);
    }
}

static void on_alarm(uv_timer_t *alarm) {
    uv_stop(alarm->loop);
}

/* Returns whether libuv still has anything to wait for. */
static bool poll_outside(struct loop *loop, uv_run_mode mode) {
    /* libuv does not even look for a signal unless something else keeps it alive. */
    bool needs_alarm = mode == UV_RUN_NOWAIT && !uv_loop_alive(&loop->uv);
    if (needs_alarm)
        uv_timer_start(&loop->alarm, on_alarm, UINT32_MAX, 0);
    loop->polling = true;
    uv_run(&loop->uv, mode);
    loop->polling = false;
    if (needs_alarm)
        uv_timer_stop(&loop->alarm);
    return uv_loop_alive(&loop->uv) != 0;
}

/* libuv counts whole milliseconds and may wake early. Its alarm therefore only ends the wait, and
 * fire_due_timers decides by the fine clock. */
static bool wait_real(struct loop *loop) {
    int64_t wait_ns = loop->timers ? loop->timers->due_ns - loop_now_ns(loop) : NEVER_NS;
    if (!list_is_empty(&loop->jobs) || wait_ns <= 0)
        return poll_outside(loop, UV_RUN_NOWAIT);
    if (loop->timers) {
        uv_update_time(&loop->uv);
        uint64_t wait_ms = (uint64_t)((wait_ns + MILLISECOND_NS - 1) / MILLISECOND_NS);
        uv_timer_start(&loop->alarm, on_alarm, wait_ms, 0);
    }
    bool alive = poll_outside(loop, UV_RUN_ONCE);
    uv_timer_stop(&loop->alarm);
    return alive;
}

static bool wait_virtual(struct loop *loop) {
    if (++loop->turns % VIRTUAL_TURNS_PER_POLL == 0)
        poll_outside(loop, UV_RUN_NOWAIT);
    if (!list_is_empty(&loop->jobs))
        return true;
    if (!loop->timers || (loop->holds > 0 && loop->timers->due_ns > loop->virtual_ns))
        return poll_outside(loop, UV_RUN_ONCE);
    loop->virtual_ns = later_ns(loop->virtual_ns, loop->timers->due_ns);
    return true;
}

bool loop_run(struct loop *loop) {
    loop->stopped = false;
    for (;;) {
        fire_due_timers(loop);
        run_jobs(loop);
        loop->lulls += list_is_empty(&loop->jobs);
        if (loop->stopped)
            return true;
        bool alive = loop->is_virtual ? wait_virtual(loop) : wait_real(loop);
        if (!alive && !loop->timers && list_is_empty(&loop->jobs))
            return loop->stopped;
    }
}

void loop_stop(struct loop *loop) {
    loop->stopped = true;
}
