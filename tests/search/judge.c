#include "judge.h"

/* The abstract projector */

bool unit_is_locked(const struct unit *unit) {
    return unit->left > 0;
}

static enum phase phase_told(const struct unit *unit) {
    if (!unit->is_lagging)
        return (enum phase)unit->phase;
    return unit->phase == PHASE_WARMING ? PHASE_OFF : PHASE_ON;
}

struct status unit_status(const struct world *world, const struct model *model, bool is_old) {
    const struct unit *unit = &world->unit;
    struct status status = {.phase = is_old ? (enum phase)unit->old_phase : phase_told(unit),
                            .asked_ns = is_old ? -TICK : 0};
    status.is_low_power =
        model->has_low_power && (is_old ? unit->was_dark : unit->phase == PHASE_OFF);
    if (!model->says_on_at_once)
        return status;
    status.is_locked = is_old ? unit->was_locked : unit_is_locked(unit);
    /* A look asks for the input unless the engine is timing the warm-up already. */
    status.has_no_picture =
        status.phase == PHASE_WARMING && world->machine.power.warm_ns <= status.asked_ns;
    status.phase = status.phase == PHASE_WARMING || status.phase == PHASE_ON ? PHASE_ON : PHASE_OFF;
    return status;
}

static void enter(struct world *world, const struct model *model, enum phase phase) {
    static const int8_t ticks[] = {[PHASE_WARMING] = WARM_UP, [PHASE_COOLING] = COOL_DOWN};
    struct unit *unit = &world->unit;
    unit->phase = (int8_t)phase;
    unit->left = ticks[phase];
    unit->is_lagging = unit->is_roused = false;
    if (phase == PHASE_ON) {
        unit->left = model->says_on_at_once ? START - WARM_UP : 0;
    } else {
        world->judge.is_spell_known = unit->is_old_of_this_spell = false;
        unit->has_error = (int8_t)(unit->has_error && phase != PHASE_WARMING);
    }
    if (world->activity != NO_GOAL && phase == world->goal.wanted)
        world->judge.has_held = true;
}

static void switch_over(struct world *world, const struct model *model) {
    enter(world, model, world->unit.phase == PHASE_OFF ? PHASE_WARMING : PHASE_COOLING);
    world->unit.is_lagging = (int8_t)(!model->says_on_at_once && !model->troubles);
}

void unit_meddle(struct world *world, const struct model *model, enum phase phase) {
    if (phase == PHASE_WARMING)
        switch_over(world, model);
    else
        enter(world, model, phase);
    world->judge.is_meddled = (int8_t)(!model->troubles);
}

static void age(int8_t *ticks, int most) {
    *ticks = (int8_t)(*ticks + (*ticks > 0 && *ticks <= most));
}

static void judge_tick(struct judge *judge) {
    judge->is_goal_new = false;
    age(&judge->standby_ticks, STANDBY);
    age(&judge->lit_ticks, BURN);
    judge->cooling_ticks = (int8_t)(judge->cooling_ticks - (judge->cooling_ticks > 0));
    if (judge->is_struck && ++judge->strike_age >= OUTCOME)
        judge->is_struck = judge->is_warming = judge->strike_age = 0;
    for (int i = 0; i < 2; i++)
        judge->losses[i] = (int8_t)(judge->losses[i] - (judge->losses[i] > 0));
}

void unit_tick(struct world *world, const struct model *model, bool fails, bool is_quick) {
    struct unit *unit = &world->unit;
    if (!model->troubles) {
        unit->old_phase = (int8_t)phase_told(unit);
        unit->was_locked = (int8_t)(model->says_on_at_once && unit_is_locked(unit));
        unit->was_dark = (int8_t)(model->has_low_power && unit->phase == PHASE_OFF);
        unit->is_old_of_this_spell = (int8_t)!unit->is_lagging;
    }
    unit->is_lagging = false;
    unit->left = (int8_t)(unit->left - (unit->left > 0));
    if (unit->phase == PHASE_WARMING && (unit->left == 0 || fails))
        enter(world, model, fails ? PHASE_COOLING : PHASE_ON);
    else if (unit->phase == PHASE_COOLING && (unit->left == 0 || is_quick))
        enter(world, model, PHASE_OFF);
    judge_tick(&world->judge);
}

/* Its judge */

static void block(struct judge *judge) {
    judge->is_blocked = true;
    judge->is_asked = judge->is_ask_newest = false;
}

/* Whoever has asked since the lamp's last sign of life still gets a strike. */
static void block_for_failure(struct judge *judge) {
    judge->is_blocked = true;
    judge->is_asked = judge->is_ask_newest;
}

static const char *judge_strike(struct world *world, const struct model *model) {
    struct judge *judge = &world->judge;
    if (!model->troubles)
        return NULL;
    if (judge->is_blocked && !judge->is_asked)
        return "a blocked lamp is struck with no new ask";
    if (++judge->strikes > GOAL_ON_PRESSES_LIMIT)
        return "one goal strikes too often";
    judge->is_asked = (int8_t)(judge->is_asked && !judge->is_blocked);
    judge->is_struck = true;
    judge->is_ask_newest = false;
    judge->is_warming = judge->strike_age = 0;
    return NULL;
}

const char *judge_key(struct world *world, const struct model *model, bool is_second) {
    struct unit *unit = &world->unit;
    bool is_on_key = world->goal.wanted == PHASE_ON;
    if (unit_is_locked(unit)) {
        /* The second of a pair may meet the start that the first has made, in the same tick. */
        bool is_own_start = is_second && unit->phase == PHASE_WARMING && unit->left == WARM_UP;
        return world->judge.is_spell_known && !is_own_start ? "a key in a known lock-out" : NULL;
    }
    if (unit->phase == (int)world->goal.wanted)
        return NULL;
    if (is_on_key && model->has_low_power && !unit->is_roused) {
        unit->is_roused = true;
        return NULL;
    }
    switch_over(world, model);
    world->judge.is_spell_known = true;
    return is_on_key ? judge_strike(world, model) : NULL;
}

static void forget_old_status(struct unit *unit) {
    unit->old_phase = PHASE_NONE;
    unit->was_locked = unit->was_dark = false;
}

void judge_sent(struct world *world, bool is_refused) {
    struct judge *judge = &world->judge;
    forget_old_status(&world->unit);
    if (is_refused)
        return;
    judge->standby_ticks = judge->cooling_ticks = 0;
    if (world->goal.wanted == PHASE_OFF)
        judge->is_struck = judge->is_warming = judge->strike_age = judge->lit_ticks =
            judge->has_gap = 0;
    else if (world->machine.power.evidence == EVIDENCE_SILENCE)
        judge->stands_by = false;
}

static void judge_lamp(struct judge *judge, enum phase phase) {
    if (phase == PHASE_ON || (phase == PHASE_WARMING && judge->is_struck))
        judge->is_ask_newest = false;
    if (phase == PHASE_ON) {
        judge->is_struck = judge->is_warming = judge->strike_age = 0;
        judge->lit_ticks = (int8_t)(judge->lit_ticks ? judge->lit_ticks : 1);
        if (judge->lit_ticks > BURN)
            judge->is_blocked = judge->failures = judge->losses[0] = judge->losses[1] = 0;
        return;
    }
    if (phase == PHASE_OFF && judge->lit_ticks && judge->has_gap) {
        if (judge->losses[1] > 0)
            block_for_failure(judge);
        judge->losses[1] = judge->losses[0];
        judge->losses[0] = LOSS_SPELL;
    }
    judge->lit_ticks = 0;
    if (phase == PHASE_WARMING) {
        judge->is_warming = judge->is_struck;
    } else if (judge->is_warming) {
        judge->is_struck = judge->is_warming = judge->strike_age = 0;
        judge->failures = (int8_t)(judge->failures + (judge->failures < LAMP_FAILURES_LIMIT));
        if (judge->failures == LAMP_FAILURES_LIMIT)
            block_for_failure(judge);
    }
}

void judge_status(struct world *world, const struct model *model, const struct status *status,
                  bool is_old) {
    struct judge *judge = &world->judge;
    if (model->troubles) {
        judge_lamp(judge, status->phase);
        judge->has_gap = false;
    }
    /* Nothing tells one cooling from the next, if all that lay between fits into the lag. */
    bool is_cooling =
        status->phase == PHASE_COOLING || (status->phase == PHASE_OFF && status->is_locked);
    bool is_news = !is_cooling || judge->cooling_ticks == 0;
    judge->cooling_ticks = is_cooling && !model->troubles ? LAG : 0;
    if (is_news && (is_old ? world->unit.is_old_of_this_spell : !world->unit.is_lagging)) {
        judge->is_spell_known = true;
        judge->is_meddled = false;
    }
    bool is_in_standby = !model->troubles && status->phase == PHASE_OFF && !status->is_locked &&
                         !world->machine.power.keys;
    judge->stands_by =
        (int8_t)(judge->stands_by || (is_in_standby && judge->standby_ticks > STANDBY));
    judge->standby_ticks = (int8_t)(is_in_standby ? later_ns(judge->standby_ticks, 1) : 0);
}

void judge_overheard(struct world *world) {
    struct unit *unit = &world->unit;
    struct judge *judge = &world->judge;
    bool is_dark = unit->phase == PHASE_COOLING || unit->phase == PHASE_OFF;
    if (!unit->is_lagging && !(is_dark && judge->cooling_ticks > 0)) {
        judge->is_spell_known = true;
        judge->is_meddled = false;
    }
    forget_old_status(unit);
}

void judge_no_status(struct world *world, bool is_refusal) {
    world->judge.standby_ticks = 0;
    world->judge.has_gap =
        (int8_t)(world->judge.lit_ticks && (world->judge.has_gap || !is_refusal));
}

void judge_errors(struct world *world) {
    struct judge *judge = &world->judge;
    if (world->unit.has_error && judge->knows_no_error)
        block(judge);
    judge->knows_no_error = (int8_t)!world->unit.has_error;
}

void judge_new_goal(struct world *world, bool is_asked) {
    world->judge.has_held =
        (int8_t)(world->activity != NO_GOAL && world->unit.phase == (int)world->goal.wanted);
    world->judge.is_asked = world->judge.is_ask_newest = (int8_t)is_asked;
    world->judge.strikes = 0;
    world->judge.is_goal_new = (int8_t)(world->activity != NO_GOAL);
}

void judge_restart(struct world *world) {
    judge_no_status(world, false);
    world->judge.knows_no_error = false;
}

const char *judge_done(const struct world *world, const struct model *model) {
    const struct judge *judge = &world->judge;
    bool is_inferred = world->machine.power.evidence == EVIDENCE_SILENCE;
    if (!model_is_about_proof(model))
        return NULL;
    if (is_inferred && judge->stands_by && !model->is_standby_silent)
        return "silence passes for off, though it answers in standby";
    /* Its owner has said that silence is off. That cannot hold against a lock-out that is known. */
    if (is_inferred && model->is_standby_silent &&
        !(judge->is_spell_known && unit_is_locked(&world->unit)))
        return NULL;
    return judge->has_held || judge->is_meddled ? NULL : "done without proof";
}
