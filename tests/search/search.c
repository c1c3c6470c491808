#include "search.h"

#include <stdlib.h>

#include "support/unit.h"

struct origin {
    uint32_t parent;
    const char *step;
};

struct search {
    size_t size, limit, count, current;
    uint8_t *states;
    struct origin *origins;
    size_t slot_mask;
    uint32_t *slots; /* An open hash table of the states' positions, plus one. */
};

static uint64_t hash_of(const uint8_t *bytes, size_t size) {
    uint64_t hash = 0;
    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, bytes + at, size - at < sizeof word ? size - at : sizeof word);
        hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 29;
    }
    return hash;
}

void search_reach(struct search *search, const void *state, const char *step) {
    size_t slot = (size_t)hash_of(state, search->size) & search->slot_mask;
    for (; search->slots[slot]; slot = (slot + 1) & search->slot_mask)
        if (memcmp(search->states + (search->slots[slot] - 1) * search->size, state,
                   search->size) == 0)
            return;
    if (search->count == search->limit)
        fail_msg("there are more than %zu states", search->limit);
    memcpy(search->states + search->count * search->size, state, search->size);
    search->origins[search->count++] = (struct origin){(uint32_t)search->current, step};
    search->slots[slot] = (uint32_t)search->count;
}

static void show_way(const struct search *search, size_t position) {
    if (position == 0)
        return;
    show_way(search, search->origins[position].parent);
    print_error("    %s\n", search->origins[position].step);
}

void search_fail(struct search *search, const char *step, const char *property) {
    show_way(search, search->current);
    print_error("    %s\nbroken: %s\n", step, property);
    fail();
}

size_t search_all(const void *first, size_t size, size_t limit, search_expand *expand,
                  const void *model) {
    size_t slot_count = 2;
    while (slot_count < 2 * limit)
        slot_count *= 2;
    static struct search search; /* A failure leaves by a jump, and must not look like a leak. */
    search = (struct search){.size = size,
                             .limit = limit,
                             .states = malloc(limit * size),
                             .origins = malloc(limit * sizeof(struct origin)),
                             .slot_mask = slot_count - 1,
                             .slots = calloc(slot_count, sizeof(uint32_t))};
    if (!search.states || !search.origins || !search.slots)
        abort();
    search_reach(&search, first, NULL);
    for (; search.current < search.count; search.current++)
        expand(&search, search.states + search.current * size, model);
    free(search.states);
    free(search.origins);
    free(search.slots);
    return search.count;
}
