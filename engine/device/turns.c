#include "device/turns.h"

static struct turn *first_of(struct turns *turns) {
    return CONTAINER_OF(turns->waiting.next, struct turn, entry);
}

static void plan(struct turns *turns) {
    int64_t due_ns = NEVER_NS;
    if (!list_is_empty(&turns->waiting))
        due_ns = later_ns(circuit_free_ns(&turns->circuit, first_of(turns)->gap_ns),
                          loop_now_ns(turns->loop));
    timer_start(turns->loop, &turns->timer, due_ns);
}

static void on_timer(struct timer *timer) {
    struct turns *turns = CONTAINER_OF(timer, struct turns, timer);
    struct turn *turn = first_of(turns);
    circuit_take(&turns->circuit, turn->gap_ns, loop_now_ns(turns->loop));
    list_remove(&turn->entry);
    turn->has_begun = true;
    turn->begin(turn);
}

void turns_init(struct turns *turns, struct loop *loop) {
    turns->loop = loop;
    circuit_init(&turns->circuit);
    list_init(&turns->waiting);
    timer_init(&turns->timer, on_timer);
}

void turns_finish(struct turns *turns) {
    timer_stop(turns->loop, &turns->timer);
}

void turn_ask(struct turn *turn, struct turns *turns, int64_t gap_ns,
              void (*begin)(struct turn *turn)) {
    *turn = (struct turn){.turns = turns, .gap_ns = gap_ns, .begin = begin};
    list_insert_before(&turns->waiting, &turn->entry);
    plan(turns);
}

void turn_leave(struct turn *turn) {
    struct turns *turns = turn->turns;
    if (!turns)
        return;
    if (turn->has_begun)
        circuit_leave(&turns->circuit);
    list_remove(&turn->entry);
    turn->turns = NULL;
    turn->has_begun = false;
    plan(turns);
}
