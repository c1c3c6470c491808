/* The event loop and its clock. All time in the engine comes from here.
 *
 * The clock is real, or virtual. A virtual clock stands still while there is work, and then jumps
 * to the next timer. On either, a timer never fires early. */
#pragma once

#include <uv.h>

#include "base/list.h"
#include "loop/timer_heap.h"

#define MILLISECOND_NS INT64_C(1000000)
#define SECOND_NS INT64_C(1000000000)
#define NEVER_NS INT64_MAX

/* Work to do soon, from the loop itself and so outside every other callback. */
struct job {
    void (*run)(struct job *job);
    struct list entry;
};

struct loop {
    uv_loop_t uv;
    uv_timer_t alarm;
    struct list jobs;
    struct timer *timers;
    uint64_t timers_started;
    int64_t pass_ns; /* When timers were last looked at. */
    bool is_virtual;
    int64_t virtual_ns;
    int64_t virtual_epoch_ns; /* The wall clock's reading when virtual_ns was 0. */
    unsigned holds;           /* Work under way outside. The virtual clock waits for it. */
    unsigned turns;
    uint64_t lulls; /* Turns that left no job to run. */
    bool polling, stopped;
};

/* Returns 0 or a libuv error. */
int loop_init(struct loop *loop);

/* Returns false if something is still under way, such as a name look-up, which nothing can
 * interrupt. No watch or hold is called. */
bool loop_close(struct loop *loop);

/* Switches to the virtual clock, for good. Running timers keep their distance. */
void loop_use_virtual_clock(struct loop *loop);

/* Makes the virtual wall clock jump. The monotonic one is not affected. */
void loop_set_virtual_wall(struct loop *loop, int64_t wall_ns);

int64_t loop_now_ns(const struct loop *loop);
int64_t loop_wall_ns(const struct loop *loop);

/* Returns true after loop_stop, and false when nothing is left that could ever happen. */
bool loop_run(struct loop *loop);
void loop_stop(struct loop *loop);

void job_init(struct job *job, void (*run)(struct job *job));
/* A job that is already waiting keeps its place. */
void job_schedule(struct loop *loop, struct job *job);
void job_cancel(struct job *job);

void timer_init(struct timer *timer, void (*fire)(struct timer *timer));
/* Restarts a running timer. NEVER_NS stops it. */
void timer_start(struct loop *loop, struct timer *timer, int64_t due_ns);
void timer_stop(struct loop *loop, struct timer *timer);

static inline int64_t earlier_ns(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static inline int64_t later_ns(int64_t a, int64_t b) {
    return a > b ? a : b;
}
