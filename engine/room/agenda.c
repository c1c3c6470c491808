#include "room/agenda.h"

#include <stdlib.h>

#include "base/invariant.h"

static bool comes_before(const struct entry *a, const struct entry *b) {
    return a->due < b->due || (a->due == b->due && a->rank < b->rank);
}

static void put(struct agenda *agenda, struct entry *entry, size_t position) {
    agenda->heap[position] = entry;
    entry->position = position;
}

static void settle(struct agenda *agenda, struct entry *entry, size_t position) {
    struct entry **heap = agenda->heap;
    for (; position > 0 && comes_before(entry, heap[(position - 1) / 2]);
         position = (position - 1) / 2)
        put(agenda, heap[(position - 1) / 2], position);
    for (size_t child; (child = 2 * position + 1) < agenda->count; position = child) {
        child += child + 1 < agenda->count && comes_before(heap[child + 1], heap[child]);
        if (!comes_before(heap[child], entry))
            break;
        put(agenda, heap[child], position);
    }
    put(agenda, entry, position);
}

bool agenda_add(struct agenda *agenda, struct entry *entry, uint64_t rank) {
    if (agenda->count == agenda->capacity) {
        size_t capacity = 2 * agenda->capacity + 8;
        struct entry **heap = realloc(agenda->heap, capacity * sizeof(struct entry *));
        if (!heap)
            return false;
        agenda->heap = heap;
        agenda->capacity = capacity;
    }
    *entry = (struct entry){.due = NEVER, .rank = rank};
    settle(agenda, entry, agenda->count++);
    return true;
}

void agenda_remove(struct agenda *agenda, struct entry *entry) {
    INVARIANT(entry->position < agenda->count && agenda->heap[entry->position] == entry);
    struct entry *last = agenda->heap[--agenda->count];
    if (last != entry)
        settle(agenda, last, entry->position);
}

void agenda_move(struct agenda *agenda, struct entry *entry, double due) {
    INVARIANT(entry->position < agenda->count && agenda->heap[entry->position] == entry);
    entry->due = due;
    settle(agenda, entry, entry->position);
}

double agenda_next_due(const struct agenda *agenda) {
    return agenda->count > 0 ? agenda->heap[0]->due : NEVER;
}

struct entry *agenda_take(struct agenda *agenda, double now) {
    if (agenda->count == 0 || agenda->heap[0]->due > now)
        return NULL;
    struct entry *entry = agenda->heap[0];
    agenda_move(agenda, entry, NEVER);
    return entry;
}

void agenda_free(struct agenda *agenda) {
    free(agenda->heap);
    *agenda = (struct agenda){0};
}
