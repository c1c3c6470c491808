#include "store/cells.h"

bool cells_append(struct blob *cells, struct cell cell) {
    return blob_append(cells, bytes_of(&cell, sizeof cell), CELLS_SIZE_LIMIT) &&
           blob_append(cells, cell.bytes, CELLS_SIZE_LIMIT);
}

bool cells_take(struct bytes *rest, struct cell *cell) {
    if (rest->size < sizeof *cell)
        return false;
    memcpy(cell, rest->at, sizeof *cell);
    if (rest->size - sizeof *cell < cell->bytes.size)
        return false;
    cell->bytes.at = rest->at + sizeof *cell;
    *rest = bytes_after(*rest, sizeof *cell + cell->bytes.size);
    return true;
}
