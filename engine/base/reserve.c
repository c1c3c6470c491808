#include "base/reserve.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>

/* The unit of the reserve, and the head of each run of free units. */
struct gap {
    alignas(max_align_t) struct gap *next;
    size_t units;
};

enum { UNITS = RESERVE_SIZE / sizeof(struct gap) };

static struct gap reserve[UNITS];
static struct gap *gaps; /* By address, and never two side by side. */
static bool is_laid_out;

static size_t units_of(size_t size) {
    return (size - 1) / sizeof(struct gap) + 1;
}

void *reserve_take(size_t size) {
    if (!is_laid_out) {
        reserve[0].units = UNITS;
        gaps = reserve;
        is_laid_out = true;
    }
    size_t units = units_of(size);
    struct gap **link = &gaps;
    while (*link && (*link)->units < units)
        link = &(*link)->next;
    struct gap *gap = *link;
    if (!gap)
        return NULL;
    gap->units -= units;
    if (gap->units == 0)
        *link = gap->next;
    return gap + gap->units;
}

static void join_next(struct gap *gap) {
    if (gap->next && gap + gap->units == gap->next) {
        gap->units += gap->next->units;
        gap->next = gap->next->next;
    }
}

void *reserve_allocate(size_t size) {
    void *block = malloc(size);
    return block ? block : reserve_take(size);
}

void reserve_free(void *block, size_t size) {
    if (!reserve_owns(block)) {
        free(block);
        return;
    }
    struct gap *freed = block, *before = NULL, **link = &gaps;
    while (*link && *link < freed) {
        before = *link;
        link = &before->next;
    }
    *freed = (struct gap){.next = *link, .units = units_of(size)};
    *link = freed;
    join_next(freed);
    if (before)
        join_next(before);
}

bool reserve_owns(const void *block) {
    return (uintptr_t)block - (uintptr_t)reserve < sizeof reserve;
}
