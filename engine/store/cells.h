/* A sequence of SQL values, packed so that it can pass from one thread to another. */
#pragma once

#include "base/blob.h"

enum { CELLS_SIZE_LIMIT = 64 * 1024 * 1024 };

struct cell {
    enum { CELL_NULL, CELL_INTEGER, CELL_BYTES, CELL_END_OF_ROW, CELL_END_OF_STATEMENT } kind;
    int64_t integer;
    struct bytes bytes;
};

/* Returns false if it does not fit. */
bool cells_append(struct blob *cells, struct cell cell);

/* Takes the first cell off `rest`. Returns false if there is no whole one. */
bool cells_take(struct bytes *rest, struct cell *cell);
