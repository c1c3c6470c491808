#include "world.h"

#include <string.h>

#include "base/invariant.h"

/* Each with how many ticks back it can still make a difference. */
#define MACHINE_TIMES(X, m)                                                                        \
    X((m).power.told_ns, LAG)                                                                      \
    X((m).power.lag_ns, COOL_DOWN + 1)                                                             \
    X((m).power.on_lag_ns, COOL_DOWN + 1)                                                          \
    X((m).power.off_lag_ns, COOL_DOWN + 1)                                                         \
    X((m).power.lock_ns, SILENCE)                                                                  \
    X((m).power.warm_ns, 1)                                                                        \
    X((m).power.standby_ns, STANDBY)                                                               \
    X((m).power.refused_ns, REFUSAL)                                                               \
    X((m).power.roused_ns, 0)                                                                      \
    X((m).lamp.stage_ns, ORDERED)                                                                  \
    X((m).lamp.losses_ns[0], LOSS_SPELL)                                                           \
    X((m).lamp.losses_ns[1], LOSS_SPELL)                                                           \
    X((m).lamp.seen_lit_ns, ORDERED)                                                               \
    X((m).lamp.blocked_ns, ORDERED)

#define TIMES(X, w)                                                                                \
    MACHINE_TIMES(X, (w).machine)                                                                  \
    MACHINE_TIMES(X, (w).stored)                                                                   \
    X((w).goal.asked_ns, ORDERED) X((w).goal.deadline_ns, ORDERED) X((w).goal.silent_ns, SILENCE)

/* clang-format off */
#define MACHINE_VALUES(X, m)                                                                       \
    X((m).power.state) X((m).power.evidence) X((m).power.told) X((m).power.is_locked)              \
    X((m).power.is_low_power) X((m).power.silences) X((m).power.keys) X((m).power.trust)           \
    X((m).power.has_cooled) X((m).power.answers_in_standby) X((m).lamp.stage) X((m).lamp.block)    \
    X((m).lamp.failed_starts) X((m).lamp.errors) X((m).lamp.knows_errors)                          \
    X((m).lamp.has_just_failed) X((m).lamp.has_gap) X((m).lamp.is_block_new)

#define VALUES(X, w)                                                                               \
    MACHINE_VALUES(X, (w).machine) MACHINE_VALUES(X, (w).stored) X((w).goal.wanted)                \
    X((w).goal.presses) X((w).goal.overtime) X((w).goal.was_heard) X((w).goal.has_read_errors)     \
    X((w).activity) X((w).has_waited)
/* clang-format on */

enum {
    /* For times that are compared with each other, however old they are. */
    ORDERED = 50,
    PACKED_LONG_AGO = INT8_MIN,
};

void world_age(struct world *world) {
#define AGE(time, reach) (time) -= (time) == LONG_AGO_NS ? 0 : TICK;
    TIMES(AGE, *world)
#undef AGE
}

/* From this time back, a lamp cares only for the order of its times. */
static int64_t edge_of(const struct lamp *lamp) {
    int64_t edge_ns = -BURN * TICK;
    if (lamp->stage == LAMP_STRUCK || lamp->stage == LAMP_TRIED)
        edge_ns = later_ns(earlier_ns(edge_ns, lamp->stage_ns - 1), -OUTCOME * TICK);
    return edge_ns;
}

static void close_ranks(struct world *world) {
    struct lamp *lamp = &world->machine.lamp, *stored = &world->stored.lamp;
    int64_t *times[] = {&lamp->seen_lit_ns,  &lamp->blocked_ns, &lamp->stage_ns,
                        &stored->blocked_ns, &stored->stage_ns, &world->goal.asked_ns};
    enum { COUNT = sizeof times / sizeof times[0] };
    int64_t old[COUNT], edge_ns = earlier_ns(edge_of(lamp), edge_of(stored));
    for (size_t i = 0; i < COUNT; i++)
        old[i] = *times[i];
    for (size_t i = 0; i < COUNT; i++) {
        if (old[i] == LONG_AGO_NS || old[i] > edge_ns)
            continue;
        *times[i] = edge_ns;
        for (size_t j = 0; j < COUNT; j++) {
            bool is_first = true;
            for (size_t k = 0; k < j; k++)
                is_first &= old[k] != old[j];
            *times[i] -= is_first && old[j] > old[i] && old[j] <= edge_ns;
        }
    }
}

/* What is set anew before it is read again. */
static void forget_dead_values(struct machine *machine) {
    struct power *power = &machine->power;
    if (!power->keys) {
        power->lag_ns = LONG_AGO_NS;
        power->trust = TRUST_NONE;
    }
    if (!(power->keys & KEY_ON))
        power->on_lag_ns = LONG_AGO_NS;
    if (!(power->keys & KEY_OFF))
        power->off_lag_ns = LONG_AGO_NS;
    if (power->evidence != EVIDENCE_REFUSAL)
        power->refused_ns = LONG_AGO_NS;
    if (power->state != POWER_COOLING)
        power->told_ns = LONG_AGO_NS;
    if (power->roused_ns <= 0)
        power->roused_ns = LONG_AGO_NS;
    if (machine->lamp.stage == LAMP_KEYED)
        machine->lamp.stage_ns = LONG_AGO_NS;
    if (machine->lamp.knows_errors && machine->lamp.stage != LAMP_BURNING)
        machine->lamp.seen_lit_ns = LONG_AGO_NS;
}

/* What a restart does not read, and machine_is_worth_storing neither. */
static void forget_unstored_values(struct machine *stored) {
    struct power *power = &stored->power;
    power->evidence = EVIDENCE_NONE;
    power->told = PHASE_NONE;
    power->is_locked = power->is_low_power = false;
    power->silences = stored->lamp.errors = 0;
    power->on_lag_ns = power->off_lag_ns = LONG_AGO_NS;
    power->told_ns = power->roused_ns = stored->lamp.seen_lit_ns = LONG_AGO_NS;
    stored->lamp.knows_errors = stored->lamp.has_gap = stored->lamp.is_block_new = false;
}

void world_pack(const struct world *given, int8_t packed[PACKED_SIZE]) {
    struct world world = *given;
    if (world.activity == NO_GOAL)
        world.goal = (struct goal){.asked_ns = LONG_AGO_NS};
    if (world.goal.was_heard)
        world.goal.silent_ns = 0;
    world.machine.lamp.is_block_new &= world.activity == WILL_PRESS_AGAIN;
    forget_unstored_values(&world.stored);
    forget_dead_values(&world.machine);
    forget_dead_values(&world.stored);
    close_ranks(&world);
    int8_t *at = memset(packed, 0, PACKED_SIZE);
#define PACK_TIME(time, reach)                                                                     \
    *at++ = (int8_t)((time) == LONG_AGO_NS ? PACKED_LONG_AGO : later_ns(time, -(reach)*TICK));
#define PACK(value) *at++ = (int8_t)(value);
    TIMES(PACK_TIME, world)
    VALUES(PACK, world)
    INVARIANT(at + sizeof world.unit + sizeof world.judge <= packed + PACKED_SIZE);
    memcpy(at, &world.unit, sizeof world.unit);
    memcpy(at + sizeof world.unit, &world.judge, sizeof world.judge);
}

void world_unpack(const int8_t packed[PACKED_SIZE], struct world *world) {
    const int8_t *at = packed;
    *world = (struct world){0};
#define UNPACK_TIME(time, reach) (time) = *at == PACKED_LONG_AGO ? LONG_AGO_NS : (int64_t)*at, at++;
#define UNPACK(value) (value) = (uint8_t)*at++;
    TIMES(UNPACK_TIME, *world)
    VALUES(UNPACK, *world)
    memcpy(&world->unit, at, sizeof world->unit);
    memcpy(&world->judge, at + sizeof world->unit, sizeof world->judge);
}
