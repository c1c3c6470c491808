#include <stdlib.h>

#include "room/internal.h"

/* Openings come first, so that a projector which one room takes over from another is spared. */
#define CLOSING_RANK ((uint64_t)1 << 62)

enum { JUMP_SECONDS = 2 };

static void note(struct changed *changed, struct list *list, enum change level) {
    if (changed->level == CHANGE_NONE && level > CHANGE_NONE)
        list_insert_before(list, &changed->link);
    if (level > changed->level)
        changed->level = level;
}

static struct changed *take(struct list *list, enum change *level) {
    if (list_is_empty(list))
        return NULL;
    struct changed *changed = CONTAINER_OF(list->next, struct changed, link);
    *level = changed->level;
    changed->level = CHANGE_NONE;
    list_remove(&changed->link);
    return changed;
}

static void unplan(struct duty *duty) {
    if (list_is_empty(&duty->unplanned))
        list_insert_before(&house_of(duty)->unplanned, &duty->unplanned);
}

void room_change(struct room *room, enum change level) {
    note(&room->changed, &room->house->changed_rooms, level);
    EACH_DUTY(duty, room) {
        unplan(duty);
    }
}

void duty_note_change(struct duty *duty, enum change level) {
    note(&duty->room->changed, &house_of(duty)->changed_rooms, level);
}

void duty_change(struct duty *duty, enum change level) {
    room_change(duty->room, level);
}

void unit_change(struct unit *unit, enum change level) {
    note(&unit->changed, &unit->house->changed_units, level);
    EACH_PART_OF_UNIT(part, unit) {
        if (part->duty->kept.is_active)
            unplan(part->duty);
    }
}

struct room *house_take_changed_room(struct house *house, enum change *level) {
    struct changed *changed = take(&house->changed_rooms, level);
    return changed ? CONTAINER_OF(changed, struct room, changed) : NULL;
}

struct unit *house_take_changed_unit(struct house *house, enum change *level) {
    struct changed *changed = take(&house->changed_units, level);
    return changed ? CONTAINER_OF(changed, struct unit, changed) : NULL;
}

void house_init(struct house *house) {
    *house = (struct house){0};
    list_init(&house->rooms);
    list_init(&house->units);
    list_init(&house->changed_rooms);
    list_init(&house->changed_units);
    list_init(&house->unplanned);
}

void house_free(struct house *house) {
    LIST_EACH(struct room, room, &house->rooms, link) {
        room_remove(room);
    }
    LIST_EACH(struct unit, unit, &house->units, link) {
        unit_remove(unit);
    }
    agenda_free(&house->hours);
    agenda_free(&house->workload);
}

/* What measures a length of time moves with the clock. A room's `time` names its spell, and stays.
 */
static void follow_jump(struct house *house, double seconds) {
    LIST_EACH(struct room, room, &house->rooms, link) {
        room->kept.since += seconds;
        EACH_DUTY(duty, room) {
            duty->kept.due_at += seconds;
            duty->kept.began_at += seconds;
            duty->kept.owes_since += seconds;
        }
        room_change(room, CHANGE_KEPT);
    }
    LIST_EACH(struct unit, unit, &house->units, link) {
        unit->kept.overtaken_at += seconds;
        unit->kept.moved_at += seconds;
        EACH_PART_OF_UNIT(part, unit) {
            part->kept.persons_since += seconds;
        }
        unit_change(unit, unit->kept.moved != WAY_NONE ? CHANGE_KEPT : CHANGE_SHOWN);
    }
}

void house_set_time(struct house *house, double wall, double steady) {
    double jump = wall - steady - house->offset;
    house->wall = wall;
    house->steady = steady;
    house->offset = wall - steady;
    if (fabs(jump) >= JUMP_SECONDS)
        follow_jump(house, jump);
}

void house_pause(struct house *house, bool is_paused) {
    if (house->is_paused == is_paused)
        return;
    house->is_paused = is_paused;
    LIST_EACH(struct room, room, &house->rooms, link) {
        /* What has come due in a pause begins at its end. */
        EACH_DUTY(duty, room) {
            if (!is_paused && duty->kept.is_active && !duty->kept.was_tried)
                duty->kept.began_at = house->wall;
        }
        room_change(room, CHANGE_SHOWN);
    }
}

bool room_add(struct house *house, struct room *room) {
    *room = (struct room){.linger = NEVER, .kept = {.time = LONG_AGO, .since = LONG_AGO}};
    if (!agenda_add(&house->hours, &room->entry, ++house->last_rank))
        return false;
    room->house = house;
    list_init(&room->duties);
    list_init(&room->changed.link);
    list_insert_before(&house->rooms, &room->link);
    return true;
}

void room_remove(struct room *room) {
    EACH_DUTY(duty, room) {
        duty_remove(duty);
    }
    agenda_remove(&room->house->hours, &room->entry);
    list_remove(&room->link);
    list_remove(&room->changed.link);
    room->house = NULL;
}

void room_set_linger(struct room *room, double seconds) {
    room->linger = seconds;
    room_change(room, CHANGE_SHOWN);
}

bool duty_add(struct room *room, struct duty *duty, bool is_opening) {
    struct house *house = room->house;
    *duty = (struct duty){
        .is_opening = is_opening,
        .kept = {.due_at = LONG_AGO, .began_at = LONG_AGO, .owes_since = LONG_AGO},
        .tried_at = LONG_AGO,
        .gear_at = LONG_AGO,
        .failed_at = LONG_AGO,
        .retry_at = LONG_AGO,
        .motive = MOTIVE_AGAIN,
    };
    uint64_t rank = ++house->last_rank + (is_opening ? 0 : CLOSING_RANK);
    if (!agenda_add(&house->workload, &duty->entry, rank))
        return false;
    duty->room = room;
    list_init(&duty->parts);
    list_init(&duty->unplanned);
    list_insert_before(&room->duties, &duty->link);
    return true;
}

static void part_remove(struct part *part) {
    if (part->duty->subject == part->unit)
        part->duty->subject = NULL;
    duty_change(part->duty, CHANGE_KEPT);
    unit_change(part->unit, CHANGE_KEPT);
    list_remove(&part->of_duty);
    list_remove(&part->of_unit);
    marks_clear(&part->kept.steps);
    marks_clear(&part->kept.calls);
    marks_clear(&part->run.uses);
    free(part);
}

void duty_remove(struct duty *duty) {
    duty_change(duty, CHANGE_KEPT);
    EACH_PART_OF_DUTY(part, duty) {
        part_remove(part);
    }
    agenda_remove(&house_of(duty)->workload, &duty->entry);
    list_remove(&duty->link);
    list_remove(&duty->unplanned);
    marks_clear(&duty->kept.gear);
    marks_clear(&duty->run.uses);
    duty->room = NULL;
}

void unit_add(struct house *house, struct unit *unit) {
    *unit = (struct unit){
        .house = house,
        .kept = {.overtaken_at = LONG_AGO, .moved_at = LONG_AGO},
        .asked_at = LONG_AGO,
        .returned_at = LONG_AGO,
        .earlier_look_at = LONG_AGO,
    };
    list_init(&unit->parts);
    list_init(&unit->changed.link);
    list_insert_before(&house->units, &unit->link);
}

void unit_remove(struct unit *unit) {
    EACH_PART_OF_UNIT(part, unit) {
        EACH_DUTY(duty, part->duty->room) {
            duty->subject = duty->subject == unit ? NULL : duty->subject;
        }
        part_remove(part);
    }
    list_remove(&unit->link);
    list_remove(&unit->changed.link);
    unit->house = NULL;
}

struct part *part_find(const struct duty *duty, const struct unit *unit) {
    EACH_PART_OF_UNIT(part, unit) {
        if (part->duty == duty)
            return part;
    }
    return NULL;
}

struct part *part_of(struct duty *duty, struct unit *unit) {
    struct part *part = part_find(duty, unit);
    if (part)
        return part;
    part = calloc(1, sizeof *part);
    if (!part)
        return NULL;
    part->duty = duty;
    part->unit = unit;
    list_insert_before(&duty->parts, &part->of_duty);
    list_insert_before(&unit->parts, &part->of_unit);
    part_enter_period(part);
    /* A person may have switched it before this duty knew of it, or under the room's old name. */
    if (unit->kept.moved_at > duty->kept.began_at && part_opposes(part, unit->kept.moved))
        part_give_to_person(part, unit->kept.moved_at);
    unit_change(unit, CHANGE_KEPT);
    duty_change(duty, CHANGE_KEPT);
    return part;
}
