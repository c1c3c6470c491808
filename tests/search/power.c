/* Visits every state that the machines of the power, the lamp and the goal can reach against an
 * abstract projector, which may lose, delay and refuse anything, and which people and power cuts
 * switch behind the engine's back. judge.c has the properties:
 *
 * - No key meets a lock-out that a status has told of, or that a key of the engine has begun.
 * - "Done" is true, unless somebody else has switched the projector since its last status.
 * - A blocked lamp gets one strike for each new ask, and no goal strikes more than five times.
 * - Every goal ends, at most a few looks after its deadline. */
#include "judge.h"
#include "search.h"
#include "support/unit.h"

enum { STATES_LIMIT = 6000000, OVERTIME_TICKS_LIMIT = 6 };

/* One step from one state. */
struct step {
    struct search *search;
    const struct model *model;
    struct rules rules;
    struct world world;
    const char *name;
};

/* A search that never comes to these would prove nothing. */
static struct { bool done, block; } met;

static void check(const struct step *step, const char *broken) {
    if (broken)
        search_fail(step->search, step->name, broken);
}

/* Each search leaves out what it is not about, in a way that gives the engine more freedom. */
static void leave_out_lamp(struct world *world) {
    lamp_init(&world->machine.lamp);
    world->stored.lamp = world->machine.lamp;
}

static void leave_out_deadline(struct world *world, bool counts_presses) {
    world->goal.deadline_ns = PATIENCE * TICK;
    world->goal.silent_ns = 0;
    world->goal.was_heard = false;
    if (!counts_presses) {
        world->goal.presses = 0;
        world->judge.strikes = 0;
    }
}

static void leave_out_proof(struct world *world) {
    struct judge *judge = &world->judge;
    judge->has_held = judge->is_spell_known = judge->is_meddled = judge->is_goal_new = 0;
    judge->cooling_ticks = judge->standby_ticks = judge->stands_by = 0;
    world->unit.old_phase = world->unit.was_locked = world->unit.was_dark = 0;
    world->unit.is_old_of_this_spell = 0;
    world->machine.power.answers_in_standby = false;
    world->machine.power.standby_ns = world->machine.power.roused_ns = LONG_AGO_NS;
    world->stored.power.standby_ns = LONG_AGO_NS;
}

static void leave_out_troubles(struct world *world, unsigned troubles) {
    struct lamp *lamp = &world->machine.lamp;
    if (!(troubles & LOSSES)) {
        lamp->losses_ns[0] = world->stored.lamp.losses_ns[0] = LONG_AGO_NS;
        world->judge.has_gap = 0;
        if (lamp->knows_errors)
            lamp->seen_lit_ns = LONG_AGO_NS;
    }
    lamp->knows_errors |= !(troubles & ERRORS);
}

static void reach(struct step *step) {
    struct world *world = &step->world;
    const struct model *model = step->model;
    if (world->activity == NO_GOAL) {
        judge_new_goal(world, false);
        world->has_waited = false;
    }
    if (model->troubles)
        leave_out_troubles(world, model->troubles);
    else
        leave_out_lamp(world);
    if (!model->has_deadlines)
        leave_out_deadline(world, model->troubles == FAILED_STARTS && !model->restarts);
    if (!model_is_about_proof(model))
        leave_out_proof(world);
    if (!model->restarts)
        machine_init(&world->stored);
    int8_t packed[PACKED_SIZE];
    world_pack(world, packed);
    search_reach(step->search, packed, step->name);
}

static void store(struct step *step) {
    if (machine_is_worth_storing(&step->world.machine, &step->world.stored))
        step->world.stored = step->world.machine;
}

static void feed(struct step *step, struct event event) {
    machine_feed(&step->world.machine, &step->rules, &event, 0);
    store(step);
}

/* The goal, as engine/device/switch.c drives it */

static void decide(struct step *step) {
    struct world *world = &step->world;
    enum goal_step next = goal_next(&world->goal, &world->machine, &step->rules, 0);
    met.done |= next == GOAL_DONE;
    met.block |= next == GOAL_BLOCKED && world->judge.is_blocked;
    if (next == GOAL_DONE)
        check(step, judge_done(world, step->model));
    world->activity = next == GOAL_LOOK          ? PAUSES
                      : next == GOAL_READ_ERRORS ? WILL_READ_ERRORS
                      : next == GOAL_PRESS       ? WILL_PRESS
                                                 : NO_GOAL;
    world->has_waited = false;
}

/* The same outcome is a poll's, and the goal's own if that is looking. */
static void reach_after_look(struct step step) {
    struct step polled = step;
    reach(&polled);
    if (step.world.activity != WILL_LOOK)
        return;
    goal_note_look(&step.world.goal, &step.world.machine.power, &step.rules, 0);
    decide(&step);
    reach(&step);
}

static void hear_status(struct step step, const char *name, bool is_old, bool is_late) {
    struct status status = unit_status(&step.world, step.model, is_old);
    status.is_late = is_late;
    step.name = name;
    feed(&step, (struct event){.kind = EVENT_STATUS, .status = status});
    judge_status(&step.world, step.model, &status, is_old);
    if (!is_old)
        step.world.unit.old_phase = PHASE_NONE;
    /* A goal's own look began after the goal did. */
    bool is_older_than_goal = is_old && step.world.judge.is_goal_new;
    if (is_older_than_goal)
        reach(&step);
    else
        reach_after_look(step);
}

static void hear_no_status(struct step step, const char *name, int kind) {
    step.name = name;
    feed(&step, (struct event){.kind = kind});
    judge_no_status(&step.world, kind == EVENT_REFUSAL);
    reach_after_look(step);
}

static void overhear(struct step step) {
    step.name = "a status that comes too late to be taken";
    struct status status = {.phase = unit_status(&step.world, step.model, false).phase,
                            .is_locked = step.model->says_on_at_once};
    feed(&step, (struct event){.kind = EVENT_OVERHEARD, .status = status, .heard_ns = 0});
    judge_overheard(&step.world);
    reach(&step);
}

static void look(struct step step) {
    hear_status(step, "a status", false, false);
    hear_no_status(step, "silence", EVENT_SILENCE);
    if (step.model->troubles)
        return;
    hear_no_status(step, "no link", EVENT_NO_LINK);
    hear_no_status(step, "a refusal", EVENT_REFUSAL);
    hear_status(step, "a status, for a second try", false, true);
    if (step.world.unit.old_phase != PHASE_NONE) {
        hear_status(step, "a slow status", true, false);
        hear_status(step, "a late status", true, true);
    }
    /* It is fed before a silence and before a key. A bare "on" may hide a lock-out, though. */
    bool is_before_key = step.world.activity == WILL_PRESS && !step.model->says_on_at_once;
    if (step.model->overhears && (step.world.machine.power.silences > 0 || is_before_key))
        overhear(step);
    step.name = "an answer to something else";
    feed(&step, (struct event){.kind = EVENT_ANSWER});
    reach(&step);
}

static void read_errors(struct step step) {
    struct world *world = &step.world;
    step.name = "its errors are read";
    feed(&step, (struct event){.kind = EVENT_ERRORS, .errors = (unsigned)world->unit.has_error});
    if (step.model->troubles & ERRORS)
        judge_errors(world);
    struct step polled = step;
    reach(&polled);
    if (world->activity != WILL_READ_ERRORS)
        return;
    world->goal.has_read_errors = true;
    decide(&step);
    reach(&step);
}

enum { KEY_REFUSED = -1 };

static void send_key(struct step step, const char *name, bool arrives, int ending) {
    struct world *world = &step.world;
    struct machine before = world->machine;
    bool is_second = world->activity == WILL_PRESS_AGAIN;
    bool has_pair = !is_second && goal_needs_pair(&world->goal, &before.power, &step.rules);
    struct event event = {.kind = EVENT_KEY_LEFT,
                          .key = world->goal.wanted == PHASE_ON ? KEY_ON : KEY_OFF,
                          .is_goals = true};
    step.name = name;
    /* Only a key that is obeyed can be accepted. */
    if (ending == EVENT_KEY_ACCEPTED && unit_is_locked(&world->unit))
        return;
    judge_sent(world, ending == KEY_REFUSED);
    feed(&step, event);
    if (arrives)
        check(&step, judge_key(world, step.model, is_second));
    event.kind = ending;
    if (ending == KEY_REFUSED)
        machine_take_back(&world->machine, &step.rules, &before, 0);
    else
        feed(&step, event);
    store(&step);
    if (!is_second && ending != KEY_REFUSED)
        goal_note_press(&world->goal);
    bool has_failed = ending == KEY_REFUSED || ending == EVENT_KEY_LOST;
    world->activity = has_failed ? PAUSES : has_pair ? WILL_PRESS_AGAIN : WILL_LOOK;
    world->has_waited = false;
    reach(&step);
}

static void press(struct step step) {
    struct world *world = &step.world;
    bool is_second = world->activity == WILL_PRESS_AGAIN;
    if (is_second ? goal_may_complete_pair(&world->machine, &step.rules, 0)
                  : goal_may_press(&world->goal, &world->machine, &step.rules, 0)) {
        send_key(step, "a key is accepted", true, EVENT_KEY_ACCEPTED);
        send_key(step, "a key arrives, and needs no answer", true, EVENT_KEY_UNCONFIRMED);
        send_key(step, "a key arrives, and its answer is lost", true, EVENT_KEY_LOST);
        send_key(step, "a key is lost", false, EVENT_KEY_LOST);
        if (step.model->troubles)
            return;
        send_key(step, "a key that needs no answer is lost", false, EVENT_KEY_UNCONFIRMED);
        send_key(step, "a key is refused", false, KEY_REFUSED);
        return;
    }
    if (is_second)
        goal_note_broken_pair(&world->goal, &world->machine.power);
    step.name = "a key is withdrawn";
    world->activity = PAUSES;
    world->has_waited = false;
    reach(&step);
}

static void want(struct step step, const char *name, enum phase wanted, bool is_asked) {
    struct world *world = &step.world;
    step.name = name;
    world->goal = (struct goal){
        .wanted = wanted, .asked_ns = is_asked ? -1 : LONG_AGO_NS, .deadline_ns = PATIENCE * TICK};
    world->activity = wanted == PHASE_NONE ? NO_GOAL : WILL_LOOK;
    world->has_waited = false;
    judge_new_goal(world, is_asked);
    reach(&step);
}

/* The world */

static void meddle(struct step step, const char *name, enum phase phase, bool has_error) {
    step.name = name;
    unit_meddle(&step.world, step.model, phase);
    step.world.unit.has_error = (int8_t)(step.world.unit.has_error || has_error);
    reach(&step);
}

static void restart(struct step step) {
    step.name = "the engine is killed, and started again";
    step.world.machine = step.world.stored;
    machine_feed(&step.world.machine, &step.rules, &(struct event){.kind = EVENT_RESTART}, 0);
    step.world.stored = step.world.machine;
    step.world.activity = NO_GOAL;
    judge_restart(&step.world);
    reach(&step);
}

/* Each step of a goal may be a tick late, and no more, since each request has a deadline. */
static void tick(struct step step, const char *name, bool fails, bool is_quick) {
    struct world *world = &step.world;
    if (world->has_waited)
        return;
    step.name = name;
    world->activity = world->activity == PAUSES ? WILL_LOOK : world->activity;
    world->has_waited = true;
    world_age(world);
    unit_tick(world, step.model, fails, is_quick);
    if (world->activity != NO_GOAL && world->goal.deadline_ns < -OVERTIME_TICKS_LIMIT * TICK)
        check(&step, "a goal does not end");
    reach(&step);
}

static void disturb(struct step step) {
    const struct unit *unit = &step.world.unit;
    bool is_lit = unit->phase == PHASE_WARMING || unit->phase == PHASE_ON;
    tick(step, "time passes", false, false);
    unsigned troubles = step.model->troubles ? step.model->troubles : ~0U;
    if (unit->phase == PHASE_WARMING && troubles & FAILED_STARTS)
        tick(step, "time passes, and the lamp fails", true, false);
    if (unit->phase == PHASE_COOLING && !step.model->says_on_at_once)
        tick(step, "time passes, and it has cooled early", false, true);
    if (unit->phase == PHASE_OFF && model_is_about_proof(step.model))
        meddle(step, "somebody switches it on", PHASE_WARMING, false);
    if (is_lit && troubles & ERRORS)
        meddle(step, "it shuts down", PHASE_COOLING, step.model->troubles);
    if (unit->phase == PHASE_ON ? troubles & LOSSES
                                : unit->phase != PHASE_OFF && model_is_about_proof(step.model))
        meddle(step, "it loses power", PHASE_OFF, false);
    if (step.model->restarts)
        restart(step);
}

static struct rules rules_for(const struct model *model) {
    return (struct rules){.lag_ns = LAG * TICK,
                          .pair_ns = LAG * TICK,
                          .start_ns = START * TICK,
                          .warm_up_ns = model->says_on_at_once ? WARM_UP * TICK : 0,
                          .cool_down_ns = COOL_DOWN * TICK,
                          .silence_ns = SILENCE * TICK,
                          .has_low_power = model->has_low_power,
                          .is_standby_silent = model->is_standby_silent,
                          .standby_ns = STANDBY * TICK,
                          .refusal_ns = REFUSAL * TICK,
                          .outcome_ns = OUTCOME * TICK,
                          .burn_ns = BURN * TICK,
                          .loss_spell_ns = LOSS_SPELL * TICK};
}

static void expand(struct search *search, const void *packed, const void *model) {
    struct step step = {.search = search, .model = model, .rules = rules_for(model)};
    world_unpack(packed, &step.world);
    enum activity activity = step.world.activity;
    look(step);
    if (activity == WILL_READ_ERRORS || step.model->troubles & ERRORS)
        read_errors(step);
    if (activity == WILL_PRESS || activity == WILL_PRESS_AGAIN)
        press(step);
    disturb(step);
    if (activity != NO_GOAL) {
        want(step, "the goal is called off", PHASE_NONE, false);
        return;
    }
    want(step, "on is wanted", PHASE_ON, false);
    if (step.model->troubles)
        want(step, "a person asks for on", PHASE_ON, true);
    else
        want(step, "off is wanted", PHASE_OFF, false);
}

static size_t states_seen;

static void every_state_keeps_the_properties(void **state) {
    const struct model *model = *state;
    struct world world = {.unit.phase = PHASE_OFF};
    machine_init(&world.machine);
    machine_init(&world.stored);
    int8_t packed[PACKED_SIZE];
    world_pack(&world, packed);
    met.done = met.block = false;
    size_t count = search_all(packed, sizeof packed, STATES_LIMIT, expand, model);
    print_message("%s: %zu states\n", model->name, count);
    states_seen += count;
    assert_true(met.done && (met.block || !model->troubles));
}

/* An argument is a pattern for the names of the searches to make. */
int main(int argc, char **argv) {
    static struct model models[] = {
        {"power, with statuses for warming and cooling", .overhears = true},
        {"power, with a low-power standby", .has_low_power = true, .overhears = true},
        {"power, with a standby that is declared silent", .is_standby_silent = true,
         .overhears = true},
        {"power, with a timed warm-up and a lock-out", .says_on_at_once = true, .overhears = true},
        {"power, through restarts", .restarts = true},
        {"deadlines", .has_deadlines = true, .overhears = true},
        {"deadlines, with a low-power standby", .has_low_power = true, .has_deadlines = true},
        {"failed starts", .troubles = FAILED_STARTS},
        {"losses of power", .troubles = LOSSES},
        {"errors", .troubles = ERRORS},
        {"errors, with a low-power standby", .has_low_power = true, .troubles = ERRORS},
        {"failed starts, through restarts", .troubles = FAILED_STARTS, .restarts = true},
    };
    struct CMUnitTest tests[COUNT_OF(models)];
    for (size_t i = 0; i < COUNT_OF(models); i++)
        tests[i] = (struct CMUnitTest){.name = models[i].name,
                                       .test_func = every_state_keeps_the_properties,
                                       .initial_state = &models[i]};
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    print_message("%zu states in all\n", states_seen);
    return failures;
}
