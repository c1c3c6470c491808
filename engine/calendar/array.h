/* An array that grows. It starts as all zeros, and its user knows the type of its items. */
#pragma once

#include "calendar/problem.h"

#include <stddef.h>

struct array {
    void *items;
    size_t count, capacity;
};

/* Appends a copy of `item`. The items may move. */
bool array_add(struct array *array, const void *item, size_t item_size, struct problem *problem);

void array_sort(struct array *array, size_t item_size, int (*compare)(const void *, const void *));
void array_free(struct array *array);
