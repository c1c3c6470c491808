#include "room/internal.h"

void part_enter_period(struct part *part) {
    struct part_kept *kept = &part->kept;
    marks_clear(&kept->calls);
    *kept = (struct part_kept){.wanted = kept->wanted,
                               .steps = kept->steps,
                               .is_only_adjusted = kept->is_only_adjusted,
                               .period = part->duty->kept.period,
                               .missed_gear = true,
                               .persons_since = LONG_AGO};
    part->suspects_cut = false;
    part->failed_at = part->prodded_at = LONG_AGO;
    part->back_off = 0;
}

static void begin(struct duty *duty, double due_at, double began_at) {
    marks_clear(&duty->kept.gear);
    duty->kept = (struct duty_kept){.period = duty->kept.period + 1,
                                    .is_active = true,
                                    .due_at = due_at,
                                    .began_at = began_at,
                                    .owes_since = LONG_AGO};
    duty->tried_at = house_of(duty)->steady;
    duty->failed_at = duty->retry_at = LONG_AGO;
    duty->back_off = 0;
    duty->motive = MOTIVE_AGAIN;
    duty->subject = NULL;
    duty->is_pause_told = false;
    duty->has_news = true;
    EACH_PART_OF_DUTY(part, duty) {
        part_enter_period(part);
        unit_change(part->unit, CHANGE_SHOWN);
    }
    duty_change(duty, CHANGE_KEPT);
}

/* A duty that is new to us takes what people have done since the hours say it began. For any other,
 * that counts from now, also while it waits for its turn. */
static void come_due(struct duty *duty, double since) {
    double now = house_of(duty)->wall;
    bool is_new = duty->kept.period == 0 && !duty->is_planned;
    begin(duty, since > LONG_AGO ? since : now, is_new ? since : now);
}

static void retire(struct duty *duty) {
    duty->kept.is_active = false;
    marks_clear(&duty->kept.gear);
    EACH_PART_OF_DUTY(part, duty) {
        part_enter_period(part);
        unit_change(part->unit, CHANGE_SHOWN);
    }
    duty_change(duty, CHANGE_KEPT);
}

void room_defer(struct room *room, double next) {
    agenda_move(&room->house->hours, &room->entry, next);
}

void room_advance(struct room *room, struct spell now, struct spell then, bool were_edited,
                  double next) {
    struct room_kept *kept = &room->kept;
    double wall = room->house->wall;
    bool is_alike = kept->time > LONG_AGO && kept->is_open == now.is_open;
    bool is_same = is_alike && then.is_open == now.is_open && then.since == now.since;
    bool is_new = !is_same && !(is_alike && were_edited);
    room_defer(room, next);
    if (!is_same) {
        *kept = (struct room_kept){now.is_open, wall, is_new ? wall : kept->since};
        room_change(room, CHANGE_KEPT);
    }
    EACH_DUTY(duty, room) {
        if (duty->kept.is_active && (is_new || duty->is_opening != now.is_open))
            retire(duty);
        if (!duty->kept.is_active && !duty->is_opening && !now.is_open)
            come_due(duty, now.since);
    }
}

void duty_note_rule(struct duty *duty, double since) {
    if (duty->room->kept.is_open && duty->is_opening && !duty->kept.is_active)
        come_due(duty, since);
}

struct room *house_take_due_room(struct house *house) {
    struct entry *entry = agenda_take(&house->hours, house->wall);
    return entry ? CONTAINER_OF(entry, struct room, entry) : NULL;
}

static void give_motive(struct duty *duty, enum motive motive, const struct unit *subject) {
    duty->has_news = true;
    if (duty->motive != MOTIVE_POWER_CUT) {
        duty->motive = motive;
        duty->subject = subject;
    }
    duty_change(duty, CHANGE_SHOWN);
}

void part_renew(struct part *part, enum motive motive) {
    struct part_kept *kept = &part->kept;
    kept->is_served = kept->is_asked = false;
    marks_clear(&kept->calls);
    part->run.is_spoilt = part->run.is_met;
    unit_change(part->unit, CHANGE_KEPT);
    if (!kept->is_aside)
        give_motive(part->duty, motive, part->unit);
}

void duty_renew_gear(struct duty *duty) {
    duty->kept.is_finished = duty->kept.is_stuck = duty->kept.is_gear_done = false;
    marks_clear(&duty->kept.gear);
    duty->gear_at = house_of(duty)->steady;
    duty->run.is_gear_spoilt = duty->run.is_under_way;
    EACH_PART_OF_DUTY(part, duty) {
        part->kept.missed_gear = !unit_is_seen_lit(part->unit);
        part->suspects_cut = part->suspects_cut && part->unit->presence == UNHEARD;
        unit_change(part->unit, CHANGE_URGENT);
    }
    give_motive(duty, duty->is_opening ? MOTIVE_POWER_CUT : MOTIVE_AGAIN, NULL);
    duty_change(duty, CHANGE_URGENT);
}

void duty_restore(struct duty *duty, bool has_lost_parts, bool has_booted) {
    struct duty_kept *kept = &duty->kept;
    double wall = house_of(duty)->wall;
    /* The clock may have been set back meanwhile. */
    duty->room->kept.since = fmin(duty->room->kept.since, wall);
    kept->owes_since = fmin(kept->owes_since, wall);
    kept->began_at = fmin(kept->began_at, wall);
    EACH_PART_OF_DUTY(part, duty) {
        if (part->kept.period != kept->period || !kept->is_active) {
            has_lost_parts = has_lost_parts || kept->is_finished;
            part_enter_period(part);
        }
        part->kept.persons_since = fmin(part->kept.persons_since, wall);
        part->unit->kept.overtaken_at = fmin(part->unit->kept.overtaken_at, wall);
        part->unit->kept.moved_at = fmin(part->unit->kept.moved_at, wall);
        part->suspects_cut = has_booted && part_lights(part) && unit_is_lit(part->unit);
    }
    duty_change(duty, CHANGE_SHOWN);
    /* No projector may be able to witness a power cut in the midst of an opening. */
    bool is_cut_short = has_booted && duty->is_opening && !kept->is_gear_done;
    if (kept->is_active && kept->was_tried && (has_lost_parts || is_cut_short)) {
        duty_renew_gear(duty);
        duty->motive = MOTIVE_AGAIN;
    }
}

bool duty_expect(struct duty *duty, struct unit *unit) {
    if (!duty->kept.is_active || duty->kept.is_finished ||
        (duty->is_opening && unit_is_wanted_on(unit)))
        return true;
    struct part *part = part_of(duty, unit);
    if (!part || part->kept.wanted != WAY_NONE || part->kept.is_served)
        return part != NULL;
    if (duty->is_opening)
        part->kept.is_expected = true;
    else
        part->kept.wanted = WAY_OFF;
    return true;
}

void duty_extend(struct duty *duty) {
    if (!duty->kept.is_active || !duty->kept.was_tried)
        return;
    duty->kept.is_finished = duty->kept.is_stuck = false;
    give_motive(duty, MOTIVE_ADDITION, NULL);
    duty_change(duty, CHANGE_KEPT);
}

void duty_forgive(struct duty *duty) {
    struct duty_kept *kept = &duty->kept;
    if (!kept->is_active || !(duty_owes(duty) || duty->run.is_under_way))
        return;
    kept->was_tried = kept->is_finished = kept->is_gear_done = true;
    kept->is_stuck = kept->is_gear_held = duty->has_news = false;
    marks_clear(&kept->gear);
    duty->run.is_stopping = duty->run.is_under_way;
    EACH_PART_OF_DUTY(part, duty) {
        if (!part->kept.is_served && !part->kept.is_left_to_room &&
            !unit_is_in_line(part->unit, duty))
            part_give_to_person(part, house_of(duty)->wall);
        part->kept.is_served = true;
        part->kept.is_expected = false;
        part->kept.is_aside = part->kept.is_left_to_room = part->kept.holds_gear = false;
        unit_change(part->unit, CHANGE_URGENT);
    }
    duty_change(duty, CHANGE_URGENT);
}
