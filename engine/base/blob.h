/* Bytes that grow, up to a limit. A zeroed blob is empty. */
#pragma once

#include "base/bytes.h"

struct blob {
    uint8_t *at;
    size_t size, capacity;
};

/* Returns false if not all of the bytes fit, within `limit` or in memory. */
bool blob_append(struct blob *blob, struct bytes bytes, size_t limit);
void blob_clear(struct blob *blob);

static inline struct bytes blob_bytes(const struct blob *blob) {
    return blob->at ? bytes_of(blob->at, blob->size) : bytes_of_text("");
}
