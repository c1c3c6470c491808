/* Timers by deadline: an intrusive pairing heap, so starting a timer cannot fail. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct timer {
    void (*fire)(struct timer *timer);
    int64_t due_ns;
    uint64_t order; /* Equal deadlines fire in the order started. */
    bool running;
    struct timer *child, *next;
    struct timer *previous; /* A first child's is its parent. */
};

/* Both return the new root, which is the timer due first. */
struct timer *timer_heap_insert(struct timer *root, struct timer *timer);
struct timer *timer_heap_remove(struct timer *root, struct timer *timer);
