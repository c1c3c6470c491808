/* What to do next to bring a projector to the power that is wanted. It is pure; switch.c does it.
 */
#pragma once

#include "device/machine.h"

enum { GOAL_ON_PRESSES_LIMIT = 5, GOAL_OFF_PRESSES_LIMIT = 3 };

struct goal {
    enum phase wanted;    /* On or off. */
    uint8_t presses;      /* A pair of waking keys is one, and a refused key none. */
    uint8_t overtime;     /* Looks since its time ran out. */
    bool was_heard;       /* The projector has told its power since the goal began. */
    bool has_read_errors; /* Since the last press. */
    int64_t asked_ns;     /* For lamp_permits. */
    int64_t deadline_ns;
    int64_t silent_ns; /* From then on, a projector that has not been heard uses up its time. */
};

enum goal_step {
    GOAL_LOOK, /* After a pause. */
    GOAL_READ_ERRORS,
    GOAL_PRESS,
    /* Its ends: */
    GOAL_DONE,
    GOAL_BLOCKED,
    GOAL_IGNORED, /* Its keys have no effect. */
    GOAL_REFUSED, /* "Off" has been sent, and the projector still does not tell its power. */
    GOAL_OVERDUE,
};

void goal_note_look(struct goal *goal, const struct power *power, const struct rules *rules,
                    int64_t now_ns);
void goal_note_press(struct goal *goal);

/* Ask only after a look of the goal's own, and whatever it did since on the strength of that look.
 */
enum goal_step goal_next(const struct goal *goal, const struct machine *machine,
                         const struct rules *rules, int64_t now_ns);

/* Asked again as the key is about to leave, since a status may have come while it waited. */
bool goal_may_press(const struct goal *goal, const struct machine *machine,
                    const struct rules *rules, int64_t now_ns);
/* Whether "on" is to be sent a second time, since a low-power standby only wakes at the first. */
bool goal_needs_pair(const struct goal *goal, const struct power *power, const struct rules *rules);
/* Whether that second key may still leave. */
bool goal_may_complete_pair(const struct machine *machine, const struct rules *rules,
                            int64_t now_ns);
/* It may not. If the projector stays silent, the next pair gets the time that this one had. */
void goal_note_broken_pair(struct goal *goal, const struct power *power);

int64_t goal_deadline_ns(const struct goal *goal, const struct rules *rules);
