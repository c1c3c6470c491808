#include "store/transaction.h"

#include <errno.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/library.h"
#include "store/directory.h"

// clang-format off
#define FUNCTIONS(X)                                                                               \
    X(sqlite3_bind_int64) X(sqlite3_bind_text) X(sqlite3_busy_timeout) X(sqlite3_close)            \
    X(sqlite3_column_blob) X(sqlite3_column_bytes) X(sqlite3_column_count) X(sqlite3_column_int64) \
    X(sqlite3_column_type) X(sqlite3_errstr) X(sqlite3_exec) X(sqlite3_finalize)                   \
    X(sqlite3_open_v2) X(sqlite3_prepare_v2) X(sqlite3_step) X(sqlite3_system_errno)               \
    X(sqlite3_total_changes) X(sqlite3_bind_blob) X(sqlite3_errmsg)
// clang-format on
LIBRARY_DEFINE(sqlite, "libsqlite3.so.0", "libsqlite3-0", FUNCTIONS)

enum { NEWER_FORMAT = -1, MIGRATION_FAILED = -2 }; /* Among SQLite's result codes. */

bool transaction_load_library(struct failure *failure) {
    return sqlite_load(failure);
}

static int execute(sqlite3 *database, const char *sql) {
    return sqlite.sqlite3_exec(database, sql, NULL, NULL, NULL);
}

static int read_integer(sqlite3 *database, const char *sql, int64_t *integer) {
    sqlite3_stmt *statement = NULL;
    int result = sqlite.sqlite3_prepare_v2(database, sql, -1, &statement, NULL);
    if (result == SQLITE_OK && sqlite.sqlite3_step(statement) == SQLITE_ROW)
        *integer = sqlite.sqlite3_column_int64(statement, 0);
    return result == SQLITE_OK ? sqlite.sqlite3_finalize(statement) : result;
}

static int migrate(struct transaction *transaction, sqlite3 *database) {
    int64_t found = 0;
    int result = read_integer(database, "PRAGMA user_version", &found);
    if (result != SQLITE_OK || found < 0)
        return result != SQLITE_OK ? result : MIGRATION_FAILED;
    transaction->was_blank = found == 0;
    int format = 0;
    struct bytes rest = blob_bytes(&transaction->migrations);
    for (struct cell migration; result == SQLITE_OK && cells_take(&rest, &migration);)
        if (++format > found)
            result = execute(database, (const char *)migration.bytes.at);
    if (result == SQLITE_ERROR) {
        transaction->was_blank = false; /* Tables may be what is in the way. */
        return MIGRATION_FAILED;
    }
    if (result != SQLITE_OK || found == format)
        return result;
    if (found > format) {
        (void)snprintf(transaction->detail, sizeof transaction->detail, "%lld", (long long)found);
        return NEWER_FORMAT;
    }
    char sql[64];
    (void)snprintf(sql, sizeof sql, "PRAGMA user_version = %d", format);
    return execute(database, sql);
}

static bool keep_row(struct blob *rows, sqlite3_stmt *statement) {
    for (int column = 0; column < sqlite.sqlite3_column_count(statement); column++) {
        struct cell cell = {.kind = CELL_NULL};
        int type = sqlite.sqlite3_column_type(statement, column);
        if (type == SQLITE_INTEGER) {
            cell.kind = CELL_INTEGER;
            cell.integer = sqlite.sqlite3_column_int64(statement, column);
        } else if (type != SQLITE_NULL) {
            cell.kind = CELL_BYTES;
            cell.bytes.at = sqlite.sqlite3_column_blob(statement, column);
            cell.bytes.size = (size_t)sqlite.sqlite3_column_bytes(statement, column);
        }
        if (!cells_append(rows, cell))
            return false;
    }
    return cells_append(rows, (struct cell){.kind = CELL_END_OF_ROW});
}

/* Takes the statement's parameters off `rest`. */
static int run_statement(sqlite3 *database, const char *sql, struct bytes *rest,
                         struct blob *rows) {
    sqlite3_stmt *statement = NULL;
    int result = sqlite.sqlite3_prepare_v2(database, sql, -1, &statement, NULL);
    struct cell cell;
    for (int index = 1;
         result == SQLITE_OK && cells_take(rest, &cell) && cell.kind != CELL_END_OF_STATEMENT;
         index++) {
        if (cell.kind == CELL_INTEGER)
            result = sqlite.sqlite3_bind_int64(statement, index, cell.integer);
        /* SQLite leaves undefined what an expression makes of text with a zero in it. */
        else if (cell.kind == CELL_BYTES && memchr(cell.bytes.at, 0, cell.bytes.size))
            result = sqlite.sqlite3_bind_blob(statement, index, cell.bytes.at, (int)cell.bytes.size,
                                              SQLITE_STATIC);
        else if (cell.kind == CELL_BYTES)
            result = sqlite.sqlite3_bind_text(statement, index, (const char *)cell.bytes.at,
                                              (int)cell.bytes.size, SQLITE_STATIC);
    }
    while (result == SQLITE_OK && (result = sqlite.sqlite3_step(statement)) == SQLITE_ROW)
        result = keep_row(rows, statement) ? SQLITE_OK : SQLITE_NOMEM;
    sqlite.sqlite3_finalize(statement);
    if (result != SQLITE_DONE)
        return result;
    return cells_append(rows, (struct cell){.kind = CELL_END_OF_STATEMENT}) ? SQLITE_OK
                                                                            : SQLITE_NOMEM;
}

/* The check gets no limit on its findings: from 3.46 on, SQLite takes that for a table's name. */
static int verify(sqlite3 *database) {
    int64_t is_sound = 0;
    int result =
        read_integer(database, "SELECT quick_check = 'ok' FROM pragma_quick_check", &is_sound);
    return result == SQLITE_OK && !is_sound ? SQLITE_CORRUPT : result;
}

/* The rollback journal is chosen over a write-ahead log, which cannot even be read on a full or
 * read-only disk. EXTRA also syncs the journal's removal, which is the commit.
 *
 * The cache, in KiB, ends with its transaction, but the heap of each worker thread would stay as
 * large as SQLite's default of 2 MB. */
#define SETTINGS "PRAGMA synchronous = EXTRA; PRAGMA cache_size = -64; "

static int transact(struct transaction *transaction, sqlite3 *database) {
    sqlite.sqlite3_busy_timeout(database, DIRECTORY_LOCK_WAIT_MS);
    int result =
        execute(database, transaction->writes ? SETTINGS "BEGIN IMMEDIATE" : SETTINGS "BEGIN");
    if (result == SQLITE_OK)
        result = migrate(transaction, database);
    struct bytes rest = blob_bytes(&transaction->statements);
    for (struct cell sql; result == SQLITE_OK && cells_take(&rest, &sql);)
        result = run_statement(database, (const char *)sql.bytes.at, &rest, &transaction->rows);
    if (result == SQLITE_OK && transaction->verifies)
        result = verify(database);
    transaction->has_changed = sqlite.sqlite3_total_changes(database) > 0;
    return result == SQLITE_OK ? execute(database, "COMMIT") : result;
}

static void fail(struct transaction *transaction, const char *what, int error) {
    char text[FAILURE_DETAIL_SIZE / 2];
    transaction->outcome = TRANSACTION_FAILED;
    (void)snprintf(transaction->detail, sizeof transaction->detail, "%.120s%s%s", what,
                   *what && error ? ": " : "", error ? strerror_r(error, text, sizeof text) : "");
}

static void conclude(struct transaction *transaction, int directory, int result,
                     const char *message, int error) {
    /* Any other error may be our fault or the library's, so the file stays. */
    bool is_damaged = result == SQLITE_CORRUPT || result == SQLITE_NOTADB;
    if (result == SQLITE_OK) {
        transaction->outcome = TRANSACTION_DONE;
    } else if (result == NEWER_FORMAT) {
        transaction->outcome = TRANSACTION_NEWER;
    } else if (result == MIGRATION_FAILED) {
        fail(transaction, "it cannot be brought to the present format", 0);
    } else if (result == SQLITE_BUSY) {
        transaction->outcome = TRANSACTION_BUSY;
    } else if (is_damaged && transaction->keeps_damaged) {
        fail(transaction, "it is damaged again, and is replaced only at the next start", 0);
    } else if (is_damaged) {
        transaction->outcome = TRANSACTION_DAMAGED;
        error = directory_set_aside(directory, transaction->detail);
        if (error)
            fail(transaction, "it is damaged, and cannot be set aside", error);
    } else {
        bool is_system = result == SQLITE_IOERR || result == SQLITE_CANTOPEN;
        fail(transaction, message, is_system ? error : 0);
    }
}

void transaction_run(struct transaction *transaction) {
    int directory = directory_enter(transaction->directory);
    if (directory < 0) {
        fail(transaction, "", -directory);
        if (directory == -EWOULDBLOCK)
            transaction->outcome = TRANSACTION_BUSY;
        return;
    }
    /* "./" keeps a relative path from being taken for a URI. */
    char path[PATH_MAX + sizeof ".//" DATABASE_NAME];
    (void)snprintf(path, sizeof path, "%s%s/" DATABASE_NAME,
                   *transaction->directory == '/' ? "" : "./", transaction->directory);
    sqlite3 *database = NULL;
    int result = sqlite.sqlite3_open_v2(path, &database, SQLITE_OPEN_READWRITE, NULL);
    if (result == SQLITE_OK)
        result = transact(transaction, database);
    int error = database ? sqlite.sqlite3_system_errno(database) : 0;
    char message[FAILURE_DETAIL_SIZE]; /* Only the connection knows what a plain error was. */
    (void)snprintf(message, sizeof message, "%s",
                   result == SQLITE_ERROR ? sqlite.sqlite3_errmsg(database)
                                          : sqlite.sqlite3_errstr(result));
    sqlite.sqlite3_close(database); /* Rolls back what was not committed. */
    conclude(transaction, directory, result, message, error);
    close(directory);
}

void transaction_clear(struct transaction *transaction) {
    free(transaction->directory);
    blob_clear(&transaction->migrations);
    blob_clear(&transaction->statements);
    blob_clear(&transaction->rows);
    *transaction = (struct transaction){0};
}
