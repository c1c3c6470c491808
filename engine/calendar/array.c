#include "calendar/array.h"

#include <stdlib.h>
#include <string.h>

bool array_add(struct array *array, const void *item, size_t item_size, struct problem *problem) {
    if (array->count == array->capacity) {
        size_t capacity = array->capacity > 0 ? array->capacity * 2 : 16;
        void *items = reallocarray(array->items, capacity, item_size);
        if (!items)
            return REFUSE(problem, "there is not enough memory to read it");
        array->items = items;
        array->capacity = capacity;
    }
    memcpy((char *)array->items + array->count++ * item_size, item, item_size);
    return true;
}

void array_sort(struct array *array, size_t item_size, int (*compare)(const void *, const void *)) {
    if (array->count > 0)
        qsort(array->items, array->count, item_size, compare);
}

void array_free(struct array *array) {
    free(array->items);
    *array = (struct array){0};
}
