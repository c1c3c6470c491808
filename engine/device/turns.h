/* Those who wait for their turn on a circuit, in the order asked. */
#pragma once

#include "device/circuit.h"

struct turns {
    struct loop *loop;
    struct circuit circuit;
    struct list waiting;
    struct timer timer;
};

struct turn {
    struct turns *turns; /* NULL unless it is asked for, or has begun. */
    struct list entry;
    int64_t gap_ns;
    bool has_begun;
    void (*begin)(struct turn *turn);
};

void turns_init(struct turns *turns, struct loop *loop);
void turns_finish(struct turns *turns);

/* `begin` is called from the loop. */
void turn_ask(struct turn *turn, struct turns *turns, int64_t gap_ns,
              void (*begin)(struct turn *turn));
/* Ends it, or gives up its place. Does nothing to one that is zeroed or over. */
void turn_leave(struct turn *turn);
