#include "room/internal.h"

enum {
    /* A run that has lasted so long may never end, so nothing waits for it any more. */
    TURN_SECONDS = 180,
    /* A projector that has answered for so long is back for good, whatever its back-off. */
    STEADY_SECONDS = 90,
    /* A run that has made a call within this time is only between two steps. */
    STEP_SECONDS = 10,
    WAKE_EVERY_SECONDS = 900,
    LOOK_EVERY_SECONDS = 120,
};

struct plan {
    double due;
    struct order order;
    struct part *part;
};

static void consider(struct plan *plan, double due, struct order order, struct part *part) {
    if (due < plan->due)
        *plan = (struct plan){due, order, part};
}

static bool is_out_of_reach(const struct part *part) {
    const struct unit *unit = part->unit;
    return unit->is_disabled || (part->duty->is_opening && unit->is_blocked && !unit_is_lit(unit));
}

/* When one that is set aside is worth another try. */
static double return_due(const struct part *part) {
    const struct unit *unit = part->unit;
    bool is_untried = part->failed_at == LONG_AGO && unit->presence == ASLEEP;
    if (is_out_of_reach(part) || (unit->presence != PRESENT && !is_untried))
        return NEVER;
    double due = part->failed_at + part->back_off;
    return unit->returned_at > part->failed_at ? fmin(due, unit->returned_at + STEADY_SECONDS)
                                               : due;
}

static bool is_owed(const struct part *part) {
    enum ruling ruling = part_ruling(part);
    if (part->kept.is_served || part->unit->is_disabled || ruling == RULING_PERSONS ||
        ruling == RULING_OTHER_ROOM)
        return false;
    return !part->kept.is_left_to_room || ((unit_is_lit(part->unit) || part->unit->kept.vanished) &&
                                           !part_is_left_to_closing(part));
}

bool part_is_behind(const struct part *part) {
    const struct duty *duty = part->duty;
    if (duty->kept.is_gear_held && part->kept.holds_gear && part_keeps_gear_waiting(part))
        return true;
    if (part->kept.is_aside && duty->kept.is_stuck)
        return true;
    return is_owed(part) && (part->kept.is_aside || is_out_of_reach(part));
}

bool duty_owes(const struct duty *duty) {
    if (!duty->kept.is_active)
        return false;
    if (!duty->kept.is_finished || duty->kept.is_gear_held)
        return true;
    EACH_PART_OF_DUTY(part, duty) {
        if (is_owed(part))
            return true;
    }
    return false;
}

static double linger_due(const struct part *part) {
    const struct house *house = house_of(part->duty);
    if (part->duty->is_opening || !part_is_watched(part) || !part->kept.is_persons ||
        part->unit->is_disabled || unit_is_wanted_on(part->unit))
        return NEVER;
    return house->steady + (part->kept.persons_since + part->duty->room->linger - house->wall);
}

static struct order run_for(struct duty *duty, enum motive motive, const struct unit *unit) {
    return (struct order){ORDER_RUN, duty, unit, motive};
}

static struct plan plan_run(struct duty *duty) {
    const struct duty_kept *kept = &duty->kept;
    struct plan plan = {.due = NEVER};
    struct order own = run_for(duty, kept->was_tried ? duty->motive : MOTIVE_FIRST, duty->subject);
    bool is_gear_waiting = false, is_failing = !kept->is_finished && !kept->is_stuck;
    if (!kept->is_finished && (duty->has_news || !kept->is_stuck))
        consider(&plan, duty->has_news ? LONG_AGO : duty->retry_at, own, NULL);
    EACH_PART_OF_DUTY(part, duty) {
        is_gear_waiting =
            is_gear_waiting || (part->kept.holds_gear && part_keeps_gear_waiting(part));
        consider(&plan, linger_due(part), run_for(duty, MOTIVE_LINGER, part->unit), part);
        if (part->kept.is_aside && (is_owed(part) || kept->is_stuck))
            consider(&plan, return_due(part), run_for(duty, MOTIVE_RETURN, part->unit), part);
        else if (is_owed(part) && kept->is_finished && !is_out_of_reach(part))
            consider(&plan, LONG_AGO, own, part);
    }
    if (kept->is_gear_held && !is_gear_waiting && !is_failing && !kept->is_stuck)
        consider(&plan, LONG_AGO, run_for(duty, MOTIVE_RELEASE, NULL), NULL);
    return plan;
}

/* Scenes that open one room run in the order in which their rules began. */
static double turn_due(struct duty *duty) {
    double due = LONG_AGO, now = house_of(duty)->steady;
    EACH_DUTY(other, duty->room) {
        bool is_earlier =
            other->kept.due_at < duty->kept.due_at ||
            (other->kept.due_at == duty->kept.due_at && other->entry.rank < duty->entry.rank);
        /* One that is being stopped has its clean-up to do, for which the host sets a limit. */
        if (other->run.is_under_way && !other->kept.is_active)
            return NEVER;
        if (!other->kept.is_active || !is_earlier)
            continue;
        if (other->run.is_under_way)
            due = fmax(due, other->run.started_at + TURN_SECONDS);
        else if (plan_run(other).due <= now)
            due = fmax(due, now + TURN_SECONDS);
    }
    return due;
}

/* It burns behind a dead projector that its closing cannot get past. */
static bool is_stranded(const struct part *part) {
    return part->duty->kept.is_stuck && !part->duty->is_opening && part_is_watched(part) &&
           part_ruling(part) == RULING_DO && unit_is_seen_lit(part->unit);
}

static void plan_prods(struct duty *duty, struct plan *plan) {
    EACH_PART_OF_DUTY(part, duty) {
        const struct unit *unit = part->unit;
        bool is_waited_for = part->kept.is_aside && (is_owed(part) || duty->kept.is_stuck);
        if (is_out_of_reach(part))
            continue;
        if (part_lights(part) && unit->may_sleep && (is_waited_for || part->kept.is_served) &&
            (unit->presence == AWAY || unit->presence == ASLEEP))
            consider(plan, part->prodded_at + WAKE_EVERY_SECONDS,
                     (struct order){ORDER_WAKE, duty, unit, MOTIVE_AGAIN}, part);
        else if (is_stranded(part))
            consider(plan, part->prodded_at + LOOK_EVERY_SECONDS,
                     (struct order){ORDER_DARKEN, duty, unit, MOTIVE_AGAIN}, part);
        else if ((is_waited_for && unit->presence != PRESENT) ||
                 (duty->kept.is_gear_held && part_is_behind(part)))
            consider(plan, part->prodded_at + LOOK_EVERY_SECONDS,
                     (struct order){ORDER_LOOK, duty, unit, MOTIVE_AGAIN}, part);
    }
}

static struct plan plan_of(struct duty *duty) {
    struct plan plan = {.due = NEVER};
    struct order stop = {.kind = ORDER_STOP, .duty = duty};
    bool is_wanted = duty->kept.is_active && duty->kept.was_tried && !duty->run.is_stopping;
    if (duty->run.is_under_way && !is_wanted)
        return (struct plan){duty->run.is_stop_ordered ? NEVER : LONG_AGO, stop, NULL};
    if (!duty->kept.is_active)
        return plan;
    if (house_of(duty)->is_paused) {
        if (!duty->is_pause_told && !duty->run.is_under_way && !duty->kept.is_finished)
            plan = (struct plan){LONG_AGO, {.kind = ORDER_TELL_PAUSE, .duty = duty}, NULL};
        return plan;
    }
    if (!duty->run.is_under_way) {
        plan = plan_run(duty);
        plan.due = fmax(plan.due, turn_due(duty));
    } else if (duty->run.calls == 0) {
        /* It starts over for what has come to be owed, if it shows no sign of ending. */
        double due = duty->has_news ? LONG_AGO : NEVER;
        EACH_PART_OF_DUTY(part, duty) {
            due = fmin(due, linger_due(part));
            if (part->kept.is_aside && is_owed(part))
                due = fmin(due, return_due(part));
        }
        double turn_ends = duty->run.started_at + TURN_SECONDS;
        double idle_at = fmin(duty->run.called_at + STEP_SECONDS, turn_ends + TURN_SECONDS);
        consider(&plan, fmax(due, fmax(turn_ends, idle_at)), stop, NULL);
    }
    if (duty->kept.was_tried)
        plan_prods(duty, &plan);
    return plan;
}

static void plan_anew(struct house *house) {
    LIST_EACH(struct duty, duty, &house->unplanned, unplanned) {
        bool owes = duty_owes(duty);
        if (owes != (duty->kept.owes_since > LONG_AGO)) {
            duty->kept.owes_since = owes ? house->wall : LONG_AGO;
            duty_note_change(duty, CHANGE_KEPT);
        }
        duty_note_change(duty, owes ? CHANGE_SHOWN : CHANGE_NONE);
        list_remove(&duty->unplanned);
        duty->is_planned = true;
        /* All that is due already is as urgent, so that ranks decide. */
        double due = plan_of(duty).due;
        agenda_move(&house->workload, &duty->entry, due <= house->steady ? LONG_AGO : due);
    }
}

static void begin_period(struct duty *duty) {
    const struct house *house = house_of(duty);
    duty->kept.was_tried = true;
    duty->tried_at = duty->gear_at = house->steady;
    EACH_PART_OF_DUTY(part, duty) {
        unit_change(part->unit, CHANGE_KEPT);
    }
    duty_change(duty, CHANGE_URGENT);
}

static void begin_run(struct duty *duty) {
    double now = house_of(duty)->steady;
    if (!duty->kept.was_tried)
        begin_period(duty);
    EACH_PART_OF_DUTY(part, duty) {
        struct part_kept *kept = &part->kept;
        if (linger_due(part) <= now) {
            kept->is_persons = false;
            part->unit->kept.moved = WAY_NONE;
            part_renew(part, MOTIVE_LINGER);
        }
        bool was_aside = kept->is_aside, was_left = kept->is_left_to_room;
        if (kept->is_aside && return_due(part) <= now)
            kept->is_aside = false;
        /* It has been switched off by the room that it was spared for. */
        if (kept->is_left_to_room && !unit_is_wanted_on(part->unit)) {
            kept->is_served = !unit_is_lit(part->unit) && !part->unit->kept.vanished;
            kept->is_left_to_room = false;
        }
        if (!kept->is_served && part->unit->is_blocked && duty->kept.is_finished &&
            is_out_of_reach(part))
            kept->is_aside = true;
        part->run.is_told = part->run.is_blamed = false;
        if (was_aside != kept->is_aside || was_left != kept->is_left_to_room)
            unit_change(part->unit, CHANGE_KEPT);
    }
    duty->kept.is_stuck = duty->has_news = false;
    duty->motive = MOTIVE_AGAIN;
    duty->subject = NULL;
    duty->retry_at = LONG_AGO;
    duty->run = (struct duty_run){.is_under_way = true, .started_at = now, .called_at = now};
}

struct order house_take_order(struct house *house) {
    struct plan plan = {.due = NEVER};
    while (plan.due > house->steady) {
        plan_anew(house);
        struct entry *entry = agenda_take(&house->workload, house->steady);
        if (!entry)
            return (struct order){.kind = ORDER_NONE};
        struct duty *duty = CONTAINER_OF(entry, struct duty, entry);
        plan = plan_of(duty);
        if (plan.due > house->steady)
            agenda_move(&house->workload, entry, plan.due);
    }
    struct duty *duty = plan.order.duty;
    if (plan.order.kind == ORDER_RUN)
        begin_run(duty);
    else if (plan.order.kind == ORDER_STOP)
        duty->run.is_stopping = duty->run.is_stop_ordered = true;
    else if (plan.order.kind == ORDER_TELL_PAUSE)
        duty->is_pause_told = true;
    else if (plan.part)
        plan.part->prodded_at = house->steady;
    duty_change(duty, plan.order.kind == ORDER_RUN ? CHANGE_SHOWN : CHANGE_NONE);
    return plan.order;
}

double house_seconds_to_order(struct house *house) {
    plan_anew(house);
    return fmax(0, agenda_next_due(&house->workload) - house->steady);
}
