/* What is due when: a heap of entries that live in their owners, so that one can be moved or taken
 * out at a cost that hardly grows with their number. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NEVER ((double)INFINITY)
#define LONG_AGO (-(double)INFINITY)

struct entry {
    double due;
    uint64_t rank; /* Of two that are due together, the lower comes first. */
    size_t position;
};

/* All zero is an empty one. */
struct agenda {
    struct entry **heap;
    size_t count, capacity;
};

/* The entry is due NEVER. Returns false if there is no memory; nothing else here can fail. */
bool agenda_add(struct agenda *agenda, struct entry *entry, uint64_t rank);
void agenda_remove(struct agenda *agenda, struct entry *entry);
void agenda_move(struct agenda *agenda, struct entry *entry, double due);
double agenda_next_due(const struct agenda *agenda);
/* The first that is due by `now`, or NULL. It stays in the agenda, due NEVER. */
struct entry *agenda_take(struct agenda *agenda, double now);
void agenda_free(struct agenda *agenda);
