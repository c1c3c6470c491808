/* What the files of the rooms' machine share. */
#pragma once

#include "room/house.h"

void duty_note_change(struct duty *duty, enum change level);
/* Each of these also has the duties planned anew that the change may bear on. */
void room_change(struct room *room, enum change level);
void duty_change(struct duty *duty, enum change level);
void unit_change(struct unit *unit, enum change level);

/* It owes the unit everything again. */
void part_renew(struct part *part, enum motive motive);
void part_enter_period(struct part *part);
void part_give_to_person(struct part *part, double since);
void duty_renew_gear(struct duty *duty);

/* Whether an open room has lit the unit, or is about to. */
bool unit_is_wanted_on(const struct unit *unit);
/* Whether a person who switches the unit that way goes against this part. */
bool part_opposes(const struct part *part, enum way way);
/* Renews the parts that count as served although the unit is not as they want it. */
void unit_review(struct unit *unit);
/* The room that it was spared for has closed, and is about to switch it off. */
bool part_is_left_to_closing(const struct part *part);
bool part_keeps_gear_waiting(const struct part *part);

static inline struct house *house_of(const struct duty *duty) {
    return duty->room->house;
}

static inline bool unit_is_lit(const struct unit *unit) {
    return unit->kept.seen == SEEN_WARMING || unit->kept.seen == SEEN_ON;
}

static inline bool unit_is_seen_lit(const struct unit *unit) {
    return unit->presence == PRESENT && unit_is_lit(unit) && !unit->kept.vanished;
}

/* A lamp that cools needs its mains as much as one that burns. */
static inline bool unit_is_hot(const struct unit *unit) {
    return unit_is_lit(unit) || unit->kept.seen == SEEN_COOLING;
}

static inline bool unit_is_in_line(const struct unit *unit, const struct duty *duty) {
    return duty->is_opening ? unit_is_lit(unit)
                            : !unit_is_lit(unit) && unit->kept.seen != SEEN_NOTHING;
}

/* An opening lights and a closing darkens. What else their scenes ask for is not watched over. */
static inline bool part_is_watched(const struct part *part) {
    return part->duty->kept.is_active &&
           part->kept.wanted == (part->duty->is_opening ? WAY_ON : WAY_OFF);
}

static inline bool part_lights(const struct part *part) {
    return part->duty->is_opening && part_is_watched(part) && !part->kept.is_persons;
}
