/* A projector's power and its lamp, which take each event together. This is all that is stored. */
#pragma once

#include "device/lamp.h"

struct machine {
    struct power power;
    struct lamp lamp;
};

void machine_init(struct machine *machine);

/* Returns whether the event has blocked the lamp. */
bool machine_feed(struct machine *machine, const struct rules *rules, const struct event *event,
                  int64_t now_ns);

/* The projector has refused a key. Nothing comes between a key and its answer, so all is as it was
 * `before` the key left. */
void machine_take_back(struct machine *machine, const struct rules *rules,
                       const struct machine *before, int64_t now_ns);

/* When the same answer, or the same silence, could next change anything. It may be now. */
int64_t machine_due_ns(const struct machine *machine, const struct rules *rules, int64_t now_ns);

/* Whether a restart would find the two different. Times that creep with each status do not count.
 */
bool machine_is_worth_storing(const struct machine *machine, const struct machine *stored);
