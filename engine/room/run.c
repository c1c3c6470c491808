#include "room/internal.h"

enum { FIRST_RETRY_SECONDS = 30, LONGEST_RETRY_SECONDS = 900 };

static double lengthen(double back_off) {
    return back_off > 0 ? fmin(2 * back_off, LONGEST_RETRY_SECONDS) : FIRST_RETRY_SECONDS;
}

static void forget_pass(struct duty *duty) {
    marks_clear(&duty->run.uses);
    duty->run.has_held_gear = duty->run.is_gear_spoilt = false;
    EACH_PART_OF_DUTY(part, duty) {
        marks_clear(&part->run.uses);
        part->run.is_met = part->run.is_spoilt = false;
    }
}

/* It will come to all that is owed, but for what only the scene of a newer site names. */
void duty_rewind(struct duty *duty) {
    forget_pass(duty);
    if (duty->motive == MOTIVE_ADDITION)
        return;
    duty->has_news = false;
    duty->motive = MOTIVE_AGAIN;
    duty->subject = NULL;
}

enum ruling part_ruling(const struct part *part) {
    if (part->kept.is_persons)
        return RULING_PERSONS;
    if (!part->duty->is_opening && !part->kept.is_only_adjusted && unit_is_wanted_on(part->unit))
        return RULING_OTHER_ROOM;
    if (part->kept.is_aside)
        return RULING_ASIDE;
    return part->kept.is_served ? RULING_DONE : RULING_DO;
}

enum ruling part_meet(struct part *part, mark step, enum way way) {
    struct part_kept *kept = &part->kept;
    kept->is_only_adjusted = kept->is_only_adjusted && way != WAY_OFF;
    enum ruling ruling = part_ruling(part);
    enum change level = CHANGE_NONE;
    part->run.is_met = true;
    if (step && !marks_get(&kept->steps, step) && marks_put(&kept->steps, step, 1))
        level = CHANGE_KEPT;
    if (way != WAY_NONE && ruling != RULING_DONE && (kept->wanted != way || !kept->is_asked)) {
        kept->wanted = way;
        kept->is_asked = true;
        kept->is_expected = false;
        level = CHANGE_KEPT;
    }
    if (ruling == RULING_OTHER_ROOM && !kept->is_left_to_room) {
        kept->is_left_to_room = true;
        kept->is_served = kept->is_aside = false;
        level = CHANGE_KEPT;
    }
    /* What has been left out must not pass for done if the reason goes away during the run. */
    if (ruling == RULING_OTHER_ROOM)
        part->run.is_spoilt = true;
    unit_change(part->unit, level);
    return ruling;
}

void part_borrow(struct part *part, enum way way) {
    if (part_meet(part, 0, way) == RULING_DO && part_is_watched(part) &&
        !unit_is_in_line(part->unit, part->duty))
        part->run.is_spoilt = true;
}

bool part_tell_once(struct part *part) {
    bool is_first = !part->run.is_told;
    part->run.is_told = true;
    return is_first;
}

unsigned part_recall(struct part *part, mark call, mark *use) {
    *use = marks_count(&part->run.uses, call);
    return marks_get(&part->kept.calls, *use);
}

void part_note(struct part *part, mark use, unsigned value, enum change level) {
    if (marks_put(&part->kept.calls, use, value))
        unit_change(part->unit, level);
}

bool part_is_left_to_closing(const struct part *part) {
    EACH_PART_OF_UNIT(other, part->unit) {
        const struct duty *duty = other->duty;
        if (other != part && !duty->is_opening && duty->kept.is_active &&
            !other->kept.is_left_to_room &&
            (!duty->kept.was_tried || (duty->run.is_under_way && !other->kept.is_served)))
            return true;
    }
    return false;
}

/* One that is spared counts until it is known to be off. One that we could not switch off counts
 * only while it answers, or a dead projector would keep the other gear running for ever. */
bool part_keeps_gear_waiting(const struct part *part) {
    const struct unit *unit = part->unit;
    bool is_spared =
        part->kept.is_persons || (part->kept.is_left_to_room && unit->kept.seen != SEEN_COOLING);
    if (part->kept.wanted != WAY_OFF)
        return false;
    bool is_coming_up = part->kept.is_persons && unit->kept.asked == WAY_ON &&
                        (unit->switching == WAY_ON || !unit->is_blocked);
    if (unit_is_wanted_on(unit) || is_coming_up)
        return true;
    if (part->kept.is_left_to_room && part_is_left_to_closing(part))
        return true;
    if (unit->is_in_doubt)
        return true;
    if (is_spared)
        return unit_is_hot(unit) || unit->kept.vanished || unit->switching != WAY_NONE;
    return unit_is_hot(unit) && unit->presence != AWAY;
}

bool duty_holds_gear(struct duty *duty) {
    bool holds = false;
    if (duty->is_opening)
        return false;
    EACH_PART_OF_DUTY(part, duty) {
        if (!part->run.is_met)
            continue;
        bool was_holding = part->kept.holds_gear;
        holds = holds || part_keeps_gear_waiting(part);
        part->kept.holds_gear = true;
        unit_change(part->unit, was_holding ? CHANGE_NONE : CHANGE_KEPT);
    }
    duty->run.has_held_gear = duty->run.has_held_gear || holds;
    return holds;
}

/* Whether a projector has been written to from within this step: by any of the room's scenes, and
 * by this duty while it still owes that projector something. */
static void find_step(const struct duty *duty, mark step, bool is_done, bool *has_projectors,
                      bool *is_owed) {
    EACH_DUTY(other, duty->room) {
        EACH_PART_OF_DUTY(part, other) {
            if (!marks_get(&part->kept.steps, step))
                continue;
            *has_projectors = true;
            if (other != duty)
                continue;
            /* It comes before the later steps, whether or not this one runs. */
            *is_owed = *is_owed || part_ruling(part) == RULING_DO;
            part->run.is_met = part->run.is_met || is_done;
        }
    }
}

enum ruling duty_meet_step(struct duty *duty, mark step, mark *use) {
    bool has_projectors = false, is_owed = false;
    *use = marks_count(&duty->run.uses, step);
    bool is_done = duty->kept.is_gear_done || marks_get(&duty->kept.gear, *use);
    find_step(duty, step, is_done, &has_projectors, &is_owed);
    if (is_done)
        return is_owed ? RULING_DONE_BUT_FOR_PROJECTORS : RULING_DONE;
    if (duty_holds_gear(duty))
        return has_projectors ? RULING_HELD_BUT_FOR_PROJECTORS : RULING_HELD;
    return RULING_DO;
}

void duty_note_step(struct duty *duty, mark use) {
    if (!duty->run.is_gear_spoilt && marks_put(&duty->kept.gear, use, 1))
        duty_change(duty, CHANGE_URGENT);
}

void duty_count_call(struct duty *duty, bool begins) {
    duty->run.called_at = house_of(duty)->steady;
    if (begins)
        duty->run.calls++;
    else if (duty->run.calls > 0)
        duty->run.calls--;
    if (duty->has_news)
        duty_change(duty, CHANGE_NONE);
}

bool part_set_aside(struct part *part) {
    struct duty *duty = part->duty;
    duty->run.has_blame = true;
    if (part->kept.is_aside)
        return false;
    part->kept.is_aside = part->run.is_blamed = duty->run.has_new_aside = true;
    part->failed_at = part->prodded_at = house_of(duty)->steady;
    part->back_off = lengthen(part->back_off);
    unit_change(part->unit, CHANGE_KEPT);
    duty_change(duty, CHANGE_SHOWN);
    return true;
}

static void serve(struct part *part) {
    struct part_kept *kept = &part->kept;
    kept->is_expected = false;
    /* Only the end of a scene shows that there was nothing to spare it from. So it is owed yet. */
    if (kept->is_left_to_room && !kept->is_asked && part->run.is_met) {
        kept->is_only_adjusted = true;
        kept->is_left_to_room = false;
        kept->wanted = WAY_NONE;
        unit_change(part->unit, CHANGE_KEPT);
        return;
    }
    if (kept->is_served || (part->run.is_spoilt && !kept->is_persons))
        return;
    if ((kept->is_aside || kept->is_left_to_room) && !kept->is_persons)
        return;
    /* The scene no longer switches it, and has not just found it as it should be either. */
    if (!kept->is_asked && !part->run.is_spoilt && !unit_is_in_line(part->unit, part->duty))
        kept->wanted = WAY_NONE;
    kept->is_served = true;
    kept->is_left_to_room = false;
    marks_clear(&kept->calls);
    part->back_off = 0;
    unit_change(part->unit, CHANGE_URGENT);
}

static void finish(struct duty *duty) {
    struct duty_kept *kept = &duty->kept;
    /* A reload may have added to the scene after this run began. */
    kept->is_finished = !duty->run.is_gear_spoilt && duty->motive != MOTIVE_ADDITION;
    kept->is_gear_held = duty->run.has_held_gear;
    kept->is_gear_done = kept->is_gear_done || !(duty->run.is_gear_spoilt || kept->is_gear_held);
    if (kept->is_gear_done)
        marks_clear(&kept->gear);
    duty->back_off = 0;
    EACH_PART_OF_DUTY(part, duty) {
        serve(part);
    }
}

/* The closing cannot come to them, so they are switched off without it. */
static void expect_all_that_was_lit(struct duty *closing) {
    EACH_DUTY(opening, closing->room) {
        EACH_PART_OF_DUTY(part, opening) {
            if (opening->is_opening && part->kept.wanted == WAY_ON)
                duty_expect(closing, part->unit);
        }
    }
}

static void blame(struct duty *duty) {
    duty->kept.is_stuck = !duty->run.has_new_aside;
    duty->kept.is_finished = duty->kept.is_finished && !duty->kept.is_stuck;
    if (duty->kept.is_stuck && !duty->is_opening)
        expect_all_that_was_lit(duty);
    EACH_PART_OF_DUTY(part, duty) {
        /* What else a closing has for a projector that is off would fail all night. */
        const struct unit *unit = part->unit;
        if (part->run.is_blamed && !duty->is_opening && part->kept.wanted == WAY_OFF &&
            unit->presence == PRESENT && unit->kept.seen == SEEN_OFF && duty->kept.is_finished)
            part->kept.is_served = true;
    }
}

static void fail(struct duty *duty) {
    duty->kept.is_finished = false;
    duty->back_off = lengthen(duty->back_off);
    duty->failed_at = house_of(duty)->steady;
    duty->retry_at = duty->failed_at + duty->back_off;
}

void duty_end_run(struct duty *duty, enum ending ending) {
    bool counts = duty->kept.is_active && duty->kept.was_tried && !duty->run.is_stopping;
    counts = counts && ending != ENDING_STOPPED;
    if (counts && ending == ENDING_DONE)
        finish(duty);
    else if (counts && ending == ENDING_BLAMED && duty->run.has_blame)
        blame(duty);
    else if (counts)
        fail(duty);
    forget_pass(duty);
    duty->run.is_under_way = duty->run.is_stopping = false;
    duty_change(duty, CHANGE_URGENT);
    EACH_PART_OF_DUTY(part, duty) {
        unit_change(part->unit, CHANGE_SHOWN);
    }
}
