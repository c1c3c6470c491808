/* The module "projector.core.database": transactions on a worker thread. */
#include <stdlib.h>

#include "bind/modules.h"
#include "runtime/budget.h"
#include "store/transaction.h"

/* Lives apart from its userdata, because the worker may outlast Lua. */
struct work {
    uv_work_t request;
    struct transaction transaction;
    struct work **owner; /* NULL once Lua has closed. */
    bool is_running;
};

static void release(struct work *work) {
    if (work->owner)
        *work->owner = NULL;
    work->owner = NULL;
    if (!work->is_running) {
        transaction_clear(&work->transaction);
        free(work);
    }
}

static int collect(lua_State *L) {
    struct work **owner = lua_touserdata(L, 1);
    if (*owner)
        release(*owner);
    return 0;
}

/* Pushes a list of rows for each statement that was begun. */
static void push_rows(lua_State *L, struct bytes rest) {
    lua_Integer statement = 1;
    lua_Integer row = 0;
    lua_Integer column = 0;
    lua_newtable(L);
    lua_newtable(L);
    lua_newtable(L); /* statements, rows, row */
    for (struct cell cell; cells_take(&rest, &cell);) {
        if (cell.kind == CELL_END_OF_ROW) {
            lua_rawseti(L, -2, ++row);
            lua_newtable(L);
            column = 0;
        } else if (cell.kind == CELL_END_OF_STATEMENT) {
            lua_insert(L, -2);
            lua_rawseti(L, -3, statement++);
            lua_newtable(L);
            lua_insert(L, -2);
            row = 0;
        } else {
            if (cell.kind == CELL_INTEGER)
                lua_pushinteger(L, cell.integer);
            else if (cell.kind == CELL_BYTES)
                push_bytes(L, cell.bytes);
            else
                lua_pushboolean(L, false);
            lua_rawseti(L, -2, ++column);
        }
    }
    lua_pop(L, 1);
    lua_rawseti(L, -2, statement);
}

static int call_back(lua_State *L) {
    static const char *const outcomes[] = {
        [TRANSACTION_DONE] = "done",       [TRANSACTION_FAILED] = "failed",
        [TRANSACTION_BUSY] = "busy",       [TRANSACTION_NEWER] = "newer",
        [TRANSACTION_DAMAGED] = "damaged",
    };
    struct work *work = lua_touserdata(L, 1);
    push_pinned(L, work->owner);
    unpin(L, work->owner);
    lua_getiuservalue(L, -1, 1);
    lua_pushstring(L, outcomes[work->transaction.outcome]);
    lua_pushstring(L, work->transaction.detail);
    push_rows(L, blob_bytes(&work->transaction.rows));
    lua_pushboolean(L, work->transaction.was_blank);
    lua_pushboolean(L, work->transaction.has_changed);
    lua_call(L, 5, 0);
    return 0;
}

static void on_worker(uv_work_t *request) {
    transaction_run(&CONTAINER_OF(request, struct work, request)->transaction);
}

static void on_ended(uv_work_t *request, int status) {
    (void)status;
    struct work *work = CONTAINER_OF(request, struct work, request);
    runtime.loop.holds--;
    if (work->owner)
        runtime_call(call_back, work, NULL);
    work->is_running = false;
    release(work);
}

static void append(lua_State *L, struct blob *cells, struct cell cell) {
    if (!cells_append(cells, cell))
        luaL_error(L, "the transaction is too large");
}

/* Pops a value. SQL keeps the zero that ends every Lua string. */
static void append_value(lua_State *L, struct blob *cells, bool is_sql) {
    struct cell cell = {.kind = CELL_NULL};
    if (is_sql || lua_type(L, -1) == LUA_TSTRING) {
        cell = (struct cell){.kind = CELL_BYTES, .bytes = check_bytes(L, -1)};
        cell.bytes.size += is_sql;
    } else if (lua_toboolean(L, -1)) {
        cell = (struct cell){.kind = CELL_INTEGER, .integer = luaL_checkinteger(L, -1)};
    }
    append(L, cells, cell);
    lua_pop(L, 1);
}

static void read_transaction(lua_State *L, struct transaction *transaction) {
    transaction->writes = field_flag(L, 1, "writes");
    transaction->verifies = field_flag(L, 1, "verifies");
    transaction->keeps_damaged = field_flag(L, 1, "keeps_damaged");
    transaction->directory = strdup(field_text(L, 1, "directory"));
    if (!transaction->directory)
        budget_raise_shortage(L);
    lua_getfield(L, 1, "migrations");
    for (lua_Integer i = 1; lua_geti(L, -1, i) != LUA_TNIL; i++)
        append_value(L, &transaction->migrations, true);
    lua_getfield(L, 1, "statements");
    for (lua_Integer i = 1; lua_geti(L, -1, i) != LUA_TNIL; i++) {
        for (lua_Integer j = 1; lua_geti(L, -1, j) != LUA_TNIL; j++)
            append_value(L, &transaction->statements, j == 1);
        append(L, &transaction->statements, (struct cell){.kind = CELL_END_OF_STATEMENT});
        lua_pop(L, 2);
    }
    lua_pop(L, 4);
}

static int transact(lua_State *L) {
    static const luaL_Reg methods[] = {{"__gc", collect}, {NULL, NULL}};
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 2, LUA_TFUNCTION);
    struct failure failure;
    if (!transaction_load_library(&failure))
        return push_detail(L, &failure);
    struct work **owner = push_object(L, sizeof *owner, 1, "projector.core.transaction", methods);
    struct work *work = *owner = calloc(1, sizeof *work);
    if (!work)
        return budget_raise_shortage(L);
    work->owner = owner;
    read_transaction(L, &work->transaction);
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, -2, 1);
    pin(L, -1);
    work->is_running = true;
    runtime.loop.holds++;
    uv_queue_work(&runtime.loop.uv, &work->request, on_worker, on_ended);
    lua_pushboolean(L, true);
    return 1;
}

int open_database(lua_State *L) {
    static const luaL_Reg functions[] = {{"transact", transact}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
