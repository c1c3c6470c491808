/* The rooms of a site, as a machine that does no I/O and reads no clock. Its host tells it the
 * hours, what is seen of the projectors and how scenes fare, and carries out its orders.
 *
 * A room has duties: its closing, and an opening for each scene that opens it. A unit is a
 * projector, known by its address. A part is what one duty owes one unit. An event costs as much as
 * the parts of its unit or duty, however many others there are.
 *
 * The host owns the memory of rooms, duties and units. It may read their fields; it writes only
 * those under `kept`, and only to restore them. Times are seconds. Those that are kept are by the
 * wall clock, and the others by the steady one. */
#pragma once

#include "base/list.h"
#include "room/agenda.h"
#include "room/marks.h"

enum way { WAY_NONE, WAY_OFF, WAY_ON };
enum seen { SEEN_NOTHING, SEEN_OFF, SEEN_WARMING, SEEN_ON, SEEN_COOLING };

/* How much a change matters. An urgent one must be safe from a kill before anything else is done,
 * or something would be done twice. */
enum change { CHANGE_NONE, CHANGE_SHOWN, CHANGE_KEPT, CHANGE_URGENT };

struct changed {
    struct list link;
    enum change level;
};

struct house {
    double wall, steady, offset;
    bool is_paused;
    uint64_t last_rank;
    struct list rooms, units;
    struct list changed_rooms, changed_units;
    struct list unplanned;  /* Duties whose next order may have moved. */
    struct agenda hours;    /* Rooms, by the wall clock. */
    struct agenda workload; /* Duties, by the steady one. */
};

struct room {
    struct house *house; /* NULL once it has been removed. */
    struct list link, duties;
    struct entry entry;
    struct changed changed;
    double linger; /* NEVER if it has none. */
    struct room_kept {
        bool is_open;
        double time;  /* An instant within this spell of being open or closed; or LONG_AGO. */
        double since; /* When we took it to begin. */
    } kept;
};

/* Why a duty runs. */
enum motive {
    MOTIVE_FIRST,
    MOTIVE_AGAIN,
    MOTIVE_POWER_CUT,
    MOTIVE_RETURN,
    MOTIVE_REPAIR,
    MOTIVE_LINGER,
    MOTIVE_RELEASE,
    MOTIVE_ADDITION,
};

struct duty {
    struct room *room; /* NULL once it has been removed. */
    struct list link, parts, unplanned;
    struct entry entry;
    bool is_opening;
    struct duty_kept {
        /* Counts the times that it has come due. Active from then until its room changes. */
        unsigned period;
        bool is_active, was_tried;
        bool is_finished;  /* Its scene has run to the end, but for those that were left out. */
        bool is_stuck;     /* It cannot, until a projector that is set aside answers. */
        bool is_gear_done; /* Every step, so that `gear` is no longer needed. */
        bool is_gear_held;
        double due_at;   /* Openings of one room run in this order. */
        double began_at; /* What a person did before this does not count. */
        double owes_since;
        struct marks gear;
    } kept;
    bool is_planned; /* So it is no longer new to us. */
    double tried_at, gear_at, failed_at, retry_at, back_off;
    enum motive motive;         /* Of the next run, or MOTIVE_AGAIN. */
    const struct unit *subject; /* What the motive is about, or NULL. */
    bool has_news;              /* It has come to owe more since its last run began. */
    bool is_pause_told;
    struct duty_run {
        bool is_under_way, is_stopping, is_stop_ordered;
        bool has_held_gear, is_gear_spoilt, has_new_aside, has_blame;
        double started_at, called_at;
        unsigned calls; /* That are under way. */
        struct marks uses;
    } run;
};

struct unit {
    struct house *house; /* NULL once it has been removed. */
    struct list link, parts;
    struct changed changed;
    struct unit_kept {
        enum seen seen;
        /* As what it was lit before a gap, while `seen` leaves open what has become of it. */
        enum seen vanished;
        enum way asked; /* By anybody, until it is seen to get there. */
        bool is_asked_by_hand;
        double overtaken_at; /* A request the other way, whose key may have left. */
        enum way moved;      /* By a person, last. */
        double moved_at;
    } kept;
    enum { UNHEARD, PRESENT, ASLEEP, AWAY } presence;
    bool may_sleep, is_blocked, is_disabled;
    bool is_in_doubt;   /* It only seems to warm or cool, so the next sight comes after a gap. */
    enum way switching; /* A request that is under way. */
    double asked_at, returned_at;
    double earlier_look_at; /* The look before its last change. */
};

struct part {
    struct duty *duty;
    struct unit *unit;
    struct list of_duty, of_unit;
    struct part_kept {
        enum way wanted;       /* As the scene last asked, maybe in an earlier period. */
        struct marks steps;    /* The steps of other gear from within which it was written to. */
        bool is_only_adjusted; /* A closing has been found to write to it, and to leave it lit. */
        /* The rest holds for one period. */
        unsigned period;
        bool is_expected; /* The scene names it, and has yet to show what it wants. */
        bool is_asked, is_served, is_aside, is_persons;
        bool is_left_to_room; /* Spared for another room, which is open. */
        bool holds_gear;      /* Other gear comes after it, and is held. */
        bool missed_gear;     /* Not seen lit since the gear last ran, so its loss is no news. */
        double persons_since;
        struct marks calls;
    } kept;
    bool suspects_cut; /* The machine has booted since this one was lit. */
    double failed_at, back_off, prodded_at;
    struct {
        bool is_met, is_spoilt, is_told, is_blamed;
        struct marks uses;
    } run;
};

#define EACH_PART_OF_DUTY(name, owner) LIST_EACH(struct part, name, &(owner)->parts, of_duty)
#define EACH_PART_OF_UNIT(name, owner) LIST_EACH(struct part, name, &(owner)->parts, of_unit)
#define EACH_DUTY(name, owner) LIST_EACH(struct duty, name, &(owner)->duties, link)

/* house.c: what there is. Those that return false or NULL have found no memory. */

void house_init(struct house *house);
/* Removes whatever is left in it. */
void house_free(struct house *house);
/* Before anything else is told. It notices a jump of the wall clock by itself. */
void house_set_time(struct house *house, double wall, double steady);
void house_pause(struct house *house, bool is_paused);
/* Each returns NULL when no more has changed. */
struct room *house_take_changed_room(struct house *house, enum change *level);
struct unit *house_take_changed_unit(struct house *house, enum change *level);

bool room_add(struct house *house, struct room *room);
void room_remove(struct room *room);
void room_set_linger(struct room *room, double seconds);
bool duty_add(struct room *room, struct duty *duty, bool is_opening);
void duty_remove(struct duty *duty);
void unit_add(struct house *house, struct unit *unit);
void unit_remove(struct unit *unit);
struct part *part_find(const struct duty *duty, const struct unit *unit);
/* Makes it if there is none. */
struct part *part_of(struct duty *duty, struct unit *unit);

/* hours.c: which duties are due. */

struct spell {
    bool is_open;
    double since; /* LONG_AGO if that is not known. */
};

/* `then` is the spell that the room's hours now give for its `kept.time`. If they `were_edited`,
 * only open and closed can be compared. It is asked again at `next`. */
void room_advance(struct room *room, struct spell now, struct spell then, bool were_edited,
                  double next);
/* Its hours could not be told, so it is asked again at `next`. */
void room_defer(struct room *room, double next);
/* After room_advance, for each opening that has an open rule. */
void duty_note_rule(struct duty *duty, double since);
struct room *house_take_due_room(struct house *house);
/* After its `kept`, and that of its parts and their units, have been restored. */
void duty_restore(struct duty *duty, bool has_lost_parts, bool has_booted);
/* Its scene names the unit, but may not have come to it yet. */
bool duty_expect(struct duty *duty, struct unit *unit);
/* Its scene may now name a projector that it has not served. */
void duty_extend(struct duty *duty);
/* Somebody wants otherwise, so nothing more is owed. */
void duty_forgive(struct duty *duty);

/* unit.c: a person, or a power cut. */

struct glimpse {
    enum seen seen;
    bool is_inferred;       /* From its silence. */
    bool is_after_gap;      /* It has failed to answer since the last look. */
    double earlier_look_at; /* Or LONG_AGO. */
};

void unit_see(struct unit *unit, struct glimpse glimpse);
void unit_miss(struct unit *unit, bool may_sleep);
/* Somebody requests a change of power: a duty, or else a person. */
void unit_ask(struct unit *unit, enum way way, const struct duty *asker);
/* Nobody is switching it any more, whether or not it has got there. */
void unit_end_request(struct unit *unit);
void unit_set_blocked(struct unit *unit, bool is_blocked);
void unit_set_disabled(struct unit *unit, bool is_disabled);

struct standing {
    bool has_rooms, is_wanted_on, is_persons;
    double closed_since;  /* NEVER while one of its rooms is open. */
    double lingers_until; /* Or NEVER. */
};

struct standing unit_standing(const struct unit *unit);

/* run.c: what a run of a duty's scene does, and what it leaves out. */

enum ruling {
    RULING_DO,
    RULING_DONE,
    RULING_PERSONS,
    RULING_OTHER_ROOM,
    RULING_ASIDE,
    /* These are only for steps of other gear. One that also writes to projectors runs for those. */
    RULING_HELD,
    RULING_DONE_BUT_FOR_PROJECTORS,
    RULING_HELD_BUT_FOR_PROJECTORS,
};

enum ending { ENDING_DONE, ENDING_BLAMED, ENDING_FAILED, ENDING_STOPPED };

/* The scene starts from its top: in a new run, or again within one. */
void duty_rewind(struct duty *duty);
/* How a write to it would fare just now. */
enum ruling part_ruling(const struct part *part);
/* The scene has come to it, within that step of other gear, or 0. `way` is the power asked for. */
enum ruling part_meet(struct part *part, mark step, enum way way);
/* The scene has joined a run that is not its own, which has asked for that. */
void part_borrow(struct part *part, enum way way);
/* Whether it is the first time in this run that it is left out. */
bool part_tell_once(struct part *part);
/* Gives the mark of this use of a call, and returns the value that it was noted with, or 0. */
unsigned part_recall(struct part *part, mark call, mark *use);
void part_note(struct part *part, mark use, unsigned value, enum change level);
enum ruling duty_meet_step(struct duty *duty, mark step, mark *use);
void duty_note_step(struct duty *duty, mark use);
/* Whether other gear must wait for a projector that came before it. If so, it stays owed. */
bool duty_holds_gear(struct duty *duty);
/* A call or a step begins, or has ended. */
void duty_count_call(struct duty *duty, bool begins);
/* It has failed the scene, or is out of service. Returns false if it was set aside already. */
bool part_set_aside(struct part *part);
/* ENDING_BLAMED if nothing failed but the parts that have been set aside since the run began. */
void duty_end_run(struct duty *duty, enum ending ending);

/* plan.c: what to do next. */

struct order {
    enum {
        ORDER_NONE,
        ORDER_RUN,        /* Until duty_end_run. */
        ORDER_STOP,       /* Cancel the duty's run. */
        ORDER_TELL_PAUSE, /* It would have run. */
        ORDER_WAKE,       /* Send the unit "on", with no scene. */
        ORDER_DARKEN,     /* Switch it off, with no scene. */
        ORDER_LOOK,       /* Ask the unit for its power, if nothing else does. */
    } kind;
    struct duty *duty;
    const struct unit *unit;
    enum motive motive;
};

struct order house_take_order(struct house *house);
/* Until the next order, or NEVER. The next room is due as the agenda `hours` says. */
double house_seconds_to_order(struct house *house);
bool duty_owes(const struct duty *duty);
/* Whether it is why its duty owes something. */
bool part_is_behind(const struct part *part);
