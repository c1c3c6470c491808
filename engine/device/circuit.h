/* Lamps on one circuit never strike closer together than its gap. It is pure: the strikes take
 * turns, and a turn begins a gap after the last key of the one before. */
#pragma once

#include "device/rules.h"

struct circuit {
    bool is_taken;
    int64_t struck_ns; /* The latest moment at which the last key may have arrived. */
};

void circuit_init(struct circuit *circuit);

/* When the next turn may begin; NEVER_NS while one lasts. */
int64_t circuit_free_ns(const struct circuit *circuit, int64_t gap_ns);
void circuit_take(struct circuit *circuit, int64_t gap_ns, int64_t now_ns);
/* Call it as a key leaves, and again as it is answered. A stored strike is told the same way. */
void circuit_note_strike(struct circuit *circuit, int64_t time_ns);
void circuit_leave(struct circuit *circuit);
