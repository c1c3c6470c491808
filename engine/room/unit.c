/* Tells a person from a power cut. A change is a person's only on the evidence that
 * docs/rooms.md lists, and all else is repaired. */
#include "room/internal.h"

enum {
    /* For so long, a projector that is not yet as it was asked to be is on its way. */
    ON_ITS_WAY_SECONDS = 60,
    SOONEST_RETRY_SECONDS = 5,
};

bool unit_is_wanted_on(const struct unit *unit) {
    bool is_barred = (unit->is_disabled || unit->is_blocked) && !unit_is_lit(unit);
    EACH_PART_OF_UNIT(part, unit) {
        /* An opening tries a blocked lamp once. */
        bool is_trying = part->duty->run.is_under_way && !part->kept.is_aside && !unit->is_disabled;
        if (is_barred && !is_trying)
            continue;
        if (part_lights(part) || (part->kept.is_expected && !part->kept.is_persons))
            return true;
    }
    return false;
}

bool part_opposes(const struct part *part, enum way way) {
    if (!part->duty->kept.is_active || way == WAY_NONE)
        return false;
    return part->duty->is_opening ? way == WAY_OFF
                                  : way == WAY_ON && !unit_is_wanted_on(part->unit);
}

void part_give_to_person(struct part *part, double since) {
    part->kept.is_persons = true;
    part->kept.persons_since = since;
    unit_change(part->unit, CHANGE_URGENT);
}

/* It is going that way, so it is no longer kept from the duties that want it so. */
static void fall_in_line(struct unit *unit, enum way way) {
    if (unit->kept.moved != way)
        unit->kept.moved = WAY_NONE;
    EACH_PART_OF_UNIT(part, unit) {
        if (part->duty->is_opening == (way == WAY_ON))
            part->kept.is_persons = false;
    }
}

/* It was switched at some time after `after`, by another duty or else by a person. */
static void move(struct unit *unit, enum way way, double after, const struct duty *mover) {
    fall_in_line(unit, way);
    if (!mover) {
        unit->kept.moved = way;
        unit->kept.moved_at = unit->house->wall;
    }
    EACH_PART_OF_UNIT(part, unit) {
        const struct duty *duty = part->duty;
        /* A closing spares what is lit, so it can only have come before an opening's own request.
         */
        if (mover && !mover->is_opening && duty->is_opening)
            continue;
        bool is_within = after >= duty->tried_at || (duty->is_opening && part->kept.is_asked);
        bool has_begun = duty->kept.was_tried || !(mover || unit->house->is_paused);
        if (duty != mover && has_begun && is_within && part_opposes(part, way))
            part_give_to_person(part, unit->house->wall);
    }
    unit_change(unit, mover ? CHANGE_KEPT : CHANGE_URGENT);
}

void unit_ask(struct unit *unit, enum way way, const struct duty *asker) {
    enum seen goal = way == WAY_ON ? SEEN_ON : SEEN_OFF;
    bool is_heard = unit->presence == PRESENT || unit->presence == ASLEEP;
    bool overtakes = unit->kept.asked != WAY_NONE && unit->kept.asked != way;
    bool is_there = unit->kept.seen == goal && !unit->kept.vanished && is_heard && !overtakes;
    if (overtakes)
        unit->kept.overtaken_at = unit->house->wall;
    /* The "off" may have worked unseen, so to find it dark will be no sign of a power cut. */
    if (overtakes && way == WAY_ON && !is_heard)
        unit->kept.seen = unit->kept.vanished = SEEN_NOTHING;
    bool joins_person =
        unit->kept.is_asked_by_hand && unit->kept.asked == way && unit->switching != WAY_NONE;
    unit->kept.is_asked_by_hand = !asker || joins_person;
    unit->kept.asked = is_there ? WAY_NONE : way;
    unit->asked_at = unit->house->steady;
    unit->switching = way;
    move(unit, way, NEVER, asker);
    unit_change(unit, is_there ? CHANGE_KEPT : CHANGE_URGENT);
}

/* A person's "on" that has come to nothing must not explain a later start. */
static void drop_vain_request(struct unit *unit) {
    struct unit_kept *kept = &unit->kept;
    if (kept->asked == WAY_ON && kept->is_asked_by_hand && unit->switching == WAY_NONE &&
        unit->presence == PRESENT && kept->seen == SEEN_OFF)
        kept->asked = WAY_NONE;
}

void unit_end_request(struct unit *unit) {
    enum way asked = unit->kept.asked;
    unit->switching = WAY_NONE;
    drop_vain_request(unit);
    unit_change(unit, asked != unit->kept.asked ? CHANGE_KEPT : CHANGE_NONE);
}

/* Several projectors may tell of one power cut, each in its own time. */
static bool tells_of_new_cut(const struct part *part) {
    return part->kept.is_asked && !part->kept.missed_gear &&
           part->unit->earlier_look_at >= part->duty->gear_at;
}

static void lose_power(struct unit *unit) {
    EACH_PART_OF_UNIT(part, unit) {
        /* One that a person has taken over since the boot still tells of the other gear. */
        bool is_witness = part_lights(part) || part->suspects_cut;
        if (!is_witness || !part->duty->kept.was_tried || unit->is_disabled)
            continue;
        if (tells_of_new_cut(part)) {
            EACH_DUTY(duty, part->duty->room) {
                if (duty->kept.is_active && duty->kept.was_tried) {
                    duty_renew_gear(duty);
                    duty->subject = unit;
                }
            }
        }
        if (part_lights(part))
            part_renew(part, MOTIVE_POWER_CUT);
    }
}

void unit_review(struct unit *unit) {
    bool is_lit = unit_is_lit(unit);
    bool is_on_its_way = unit->kept.asked == (is_lit ? WAY_OFF : WAY_ON) &&
                         unit->house->steady < unit->asked_at + ON_ITS_WAY_SECONDS;
    if (unit->presence != PRESENT || is_on_its_way)
        return;
    EACH_PART_OF_UNIT(part, unit) {
        /* A projector that cools is left to cool, which also gives it time to tell of a fault. */
        bool is_against = part->duty->is_opening ? unit->kept.seen == SEEN_OFF : is_lit;
        bool was_there = part->kept.is_served || (part->kept.is_asked && !part->kept.is_aside &&
                                                  unit->kept.asked == WAY_NONE);
        if (!is_against || !was_there || !part_is_watched(part) || part->kept.is_persons)
            continue;
        if (part->duty->is_opening || !unit_is_wanted_on(unit))
            part_renew(part, MOTIVE_REPAIR);
    }
}

/* The machine has booted since it was lit. */
static bool suspects_cut(const struct unit *unit) {
    EACH_PART_OF_UNIT(part, unit) {
        if (part->suspects_cut)
            return true;
    }
    return false;
}

/* Nobody can tell a lamp that went out from a link that did. Only after a boot is it clear. */
static void fall_silent(struct unit *unit) {
    if (suspects_cut(unit))
        lose_power(unit);
    EACH_PART_OF_UNIT(part, unit) {
        part->suspects_cut = false;
    }
}

/* It was on, and after a gap it seems to warm. But so does one whose status lags behind an "off",
 * so only where it gets to tells. */
static bool seems_relit(struct unit_kept kept) {
    return kept.seen == SEEN_WARMING && kept.vanished == SEEN_ON;
}

static void infer_off(struct unit *unit) {
    struct unit_kept *kept = &unit->kept;
    bool was_lit = unit_is_lit(unit);
    if (was_lit || kept->asked == WAY_OFF)
        kept->vanished = kept->asked == WAY_OFF ? SEEN_NOTHING : kept->seen;
    kept->seen = SEEN_OFF;
    if (kept->asked == WAY_OFF)
        kept->asked = WAY_NONE;
    if (was_lit && !kept->vanished)
        fall_in_line(unit, WAY_OFF);
    unit->presence = ASLEEP;
    unit->may_sleep = true;
    fall_silent(unit);
}

/* Whichever way it goes now, one of two requests has asked for that. */
static bool is_asked_both_ways(const struct unit *unit) {
    return unit->house->wall < unit->kept.overtaken_at + ON_ITS_WAY_SECONDS;
}

/* It is on its way to where a person has asked for it, or has yet to turn round. */
static bool follows_person(const struct unit *unit, struct unit_kept before, enum way way) {
    bool is_pending = before.asked == way && unit->switching != WAY_NONE;
    return before.is_asked_by_hand && before.moved == way &&
           (is_pending || is_asked_both_ways(unit));
}

static void see_dark(struct unit *unit, struct glimpse glimpse, struct unit_kept before) {
    bool was_lit = before.seen == SEEN_WARMING || before.seen == SEEN_ON || before.vanished;
    bool is_failed_start = before.asked == WAY_ON && before.seen != SEEN_ON;
    bool is_asked =
        before.asked == WAY_OFF || (is_asked_both_ways(unit) && glimpse.seen == SEEN_COOLING);
    bool is_turning_back = follows_person(unit, before, WAY_ON);
    if (before.seen != glimpse.seen && !is_turning_back)
        fall_in_line(unit, WAY_OFF);
    if ((is_asked && !suspects_cut(unit)) || unit->is_blocked)
        return;
    if (glimpse.seen == SEEN_COOLING) {
        if (!is_asked && !is_failed_start && !is_turning_back && before.seen != SEEN_COOLING &&
            before.seen != SEEN_NOTHING)
            move(unit, WAY_OFF, glimpse.earlier_look_at, NULL);
    } else if (was_lit && (glimpse.is_after_gap || before.vanished)) {
        lose_power(unit);
    } else if (was_lit && !is_failed_start && !is_turning_back) {
        move(unit, WAY_OFF, glimpse.earlier_look_at, NULL);
    }
}

static void see_lit(struct unit *unit, struct glimpse glimpse, struct unit_kept before) {
    bool was_dark = before.seen == SEEN_OFF || before.seen == SEEN_COOLING;
    bool was_on = (before.seen == SEEN_ON && glimpse.is_after_gap) || before.vanished == SEEN_ON;
    bool is_turning_back = follows_person(unit, before, WAY_OFF);
    if (was_dark && !before.vanished && !is_turning_back)
        fall_in_line(unit, WAY_ON);
    /* It has obeyed, and been lit since. */
    if (was_dark && before.asked == WAY_OFF && unit->switching == WAY_NONE)
        unit->kept.asked = WAY_NONE;
    bool is_warming_anew = was_on && glimpse.seen == SEEN_WARMING;
    if (is_warming_anew ? suspects_cut(unit) : seems_relit(before))
        lose_power(unit);
    else if (is_warming_anew)
        unit->kept.vanished = SEEN_ON;
    if (was_dark && !glimpse.is_after_gap && before.asked != WAY_ON && !is_turning_back &&
        !is_asked_both_ways(unit))
        move(unit, WAY_ON, glimpse.earlier_look_at, NULL);
}

/* A scene may have failed for want of it, in a way that names no projector. */
static void come_back(struct unit *unit) {
    unit->returned_at = unit->house->steady;
    EACH_PART_OF_UNIT(part, unit) {
        struct duty *duty = part->duty;
        if (!part->kept.is_served)
            duty->retry_at = fmin(duty->retry_at, duty->failed_at + SOONEST_RETRY_SECONDS);
    }
}

/* It has just told its power. If it is lit, its loss will be news. */
static void note_witness(struct unit *unit) {
    EACH_PART_OF_UNIT(part, unit) {
        part->suspects_cut = false;
        if (part->kept.missed_gear && part_is_watched(part) && unit_is_seen_lit(unit)) {
            part->kept.missed_gear = false;
            unit_change(unit, CHANGE_KEPT);
        }
    }
}

void unit_see(struct unit *unit, struct glimpse glimpse) {
    /* It passed for being there already, and is not. */
    if (unit->switching != WAY_NONE && glimpse.seen != unit->kept.seen && !glimpse.is_inferred)
        unit->kept.asked = unit->switching;
    struct unit_kept *kept = &unit->kept, before = unit->kept;
    bool was_present = unit->presence == PRESENT;
    glimpse.is_after_gap = glimpse.is_after_gap || unit->is_in_doubt || unit->presence == UNHEARD ||
                           unit->presence == AWAY;
    /* A silence that passes for warming or cooling only repeats what a key has asked for. */
    bool is_guess = glimpse.is_inferred && glimpse.seen != SEEN_OFF;
    bool has_told_cooling = was_present && kept->seen == SEEN_COOLING && kept->asked == WAY_NONE;
    unit->is_in_doubt = is_guess && !(glimpse.seen == SEEN_COOLING && has_told_cooling);
    if (is_guess && glimpse.seen == SEEN_COOLING && unit_is_lit(unit)) {
        kept->seen = SEEN_COOLING;
        unit_change(unit, CHANGE_KEPT);
    }
    if (is_guess)
        return;
    if (!seems_relit(before))
        unit->earlier_look_at = unit->presence == UNHEARD ? LONG_AGO : glimpse.earlier_look_at;
    if (glimpse.is_inferred) {
        infer_off(unit);
        unit_change(unit, before.seen != kept->seen || before.asked != kept->asked ? CHANGE_KEPT
                                                                                   : CHANGE_SHOWN);
        return;
    }
    if (was_present && glimpse.seen == before.seen && !glimpse.is_after_gap) {
        note_witness(unit);
        return;
    }
    unit->presence = PRESENT;
    kept->seen = glimpse.seen;
    kept->vanished = SEEN_NOTHING;
    if (glimpse.seen == (kept->asked == WAY_ON ? SEEN_ON : SEEN_OFF))
        kept->asked = WAY_NONE;
    if (!was_present)
        come_back(unit);
    if (unit_is_lit(unit))
        see_lit(unit, glimpse, before);
    else
        see_dark(unit, glimpse, before);
    drop_vain_request(unit);
    /* One that was off, and seems to cool, may be starting with a status that lags. */
    unit->is_in_doubt =
        glimpse.is_after_gap && before.seen == SEEN_OFF && kept->seen == SEEN_COOLING;
    bool is_same = before.seen == kept->seen && before.asked == kept->asked && !before.vanished;
    note_witness(unit);
    unit_review(unit);
    unit_change(unit, is_same ? CHANGE_SHOWN : CHANGE_KEPT);
}

void unit_miss(struct unit *unit, bool may_sleep) {
    unit->presence = AWAY;
    unit->is_in_doubt = false;
    unit->may_sleep = may_sleep;
    fall_silent(unit);
    unit_change(unit, CHANGE_SHOWN);
}

void unit_set_blocked(struct unit *unit, bool is_blocked) {
    if (unit->is_blocked == is_blocked)
        return;
    unit->is_blocked = is_blocked;
    unit_change(unit, CHANGE_SHOWN);
    /* Its fault is known only after it has been seen to cool, so that was no person after all. */
    bool was_moved = unit->kept.moved == WAY_OFF && unit->kept.asked != WAY_OFF &&
                     unit->house->wall < unit->kept.moved_at + ON_ITS_WAY_SECONDS;
    if (is_blocked && was_moved) {
        fall_in_line(unit, WAY_ON);
        unit_change(unit, CHANGE_KEPT);
    }
    unit_review(unit);
}

void unit_set_disabled(struct unit *unit, bool is_disabled) {
    if (unit->is_disabled == is_disabled)
        return;
    unit->is_disabled = is_disabled;
    EACH_PART_OF_UNIT(part, unit) {
        part->failed_at = LONG_AGO;
    }
    unit_review(unit);
    unit_change(unit, CHANGE_SHOWN);
}

struct standing unit_standing(const struct unit *unit) {
    struct standing standing = {
        .is_wanted_on = unit_is_wanted_on(unit), .closed_since = LONG_AGO, .lingers_until = NEVER};
    EACH_PART_OF_UNIT(part, unit) {
        const struct room *room = part->duty->room;
        if (part->kept.wanted == WAY_NONE)
            continue;
        standing.has_rooms = true;
        standing.closed_since =
            room->kept.is_open ? NEVER : fmax(standing.closed_since, room->kept.since);
        if (!part_is_watched(part) || !part->kept.is_persons || standing.is_wanted_on)
            continue;
        standing.is_persons = true;
        if (!part->duty->is_opening)
            standing.lingers_until =
                fmin(standing.lingers_until, part->kept.persons_since + room->linger);
    }
    if (!standing.has_rooms)
        standing.closed_since = NEVER;
    return standing;
}
