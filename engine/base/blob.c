#include "base/blob.h"

#include <stdlib.h>

bool blob_append(struct blob *blob, struct bytes bytes, size_t limit) {
    bool fits = bytes.size <= limit - blob->size;
    if (!fits)
        bytes.size = limit - blob->size;
    if (bytes.size == 0)
        return fits;
    size_t size = blob->size + bytes.size;
    if (size > blob->capacity) {
        size_t capacity = size > 2 * blob->capacity ? size : 2 * blob->capacity;
        uint8_t *at = realloc(blob->at, capacity);
        if (!at)
            return false;
        blob->at = at;
        blob->capacity = capacity;
    }
    bytes_copy(blob->at + blob->size, bytes);
    blob->size = size;
    return fits;
}

void blob_clear(struct blob *blob) {
    free(blob->at);
    *blob = (struct blob){0};
}
