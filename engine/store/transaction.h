/* One SQLite transaction, from opening the file to closing it.
 *
 * No connection outlives its transaction. So there is none to go stale when the file is replaced
 * or the disk recovers, and an idle engine holds no lock and writes nothing. */
#pragma once

#include "base/failure.h"
#include "store/cells.h"

enum transaction_outcome {
    TRANSACTION_DONE,    /* Whatever it changed has been synced. */
    TRANSACTION_FAILED,  /* The disk is full, read-only or failing, or the SQL was refused. */
    TRANSACTION_BUSY,    /* Another process has held the database for too long. */
    TRANSACTION_NEWER,   /* The file's format is beyond the migrations. It was not touched. */
    TRANSACTION_DAMAGED, /* The file has been set aside, and the detail is its new name. */
};

struct transaction {
    char *directory;
    struct blob migrations; /* Cells of SQL. The Nth leads from format N - 1 to format N. */
    struct blob statements; /* For each: its SQL, its parameters, CELL_END_OF_STATEMENT. */
    bool writes;
    bool verifies;      /* After the statements, check the whole file for damage. */
    bool keeps_damaged; /* Fail on a damaged file, and do not set it aside. */

    enum transaction_outcome outcome;
    char detail[FAILURE_DETAIL_SIZE];
    bool was_blank;   /* The database is known to have held nothing. */
    bool has_changed; /* Rows were written. */
    struct blob rows; /* As far as they were read, also after a failure. */
};

/* Call this on the loop's thread before the first transaction. */
bool transaction_load_library(struct failure *failure);

/* Blocks. Every piece of SQL must include its terminating zero. */
void transaction_run(struct transaction *transaction);

void transaction_clear(struct transaction *transaction);
