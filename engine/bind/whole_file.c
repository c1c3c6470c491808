/* The module "projector.core.file": reading and replacing whole files on a worker thread. */
#include "store/whole_file.h"

#include <stdio.h>
#include <stdlib.h>

#include "bind/modules.h"
#include "runtime/budget.h"

/* Lives apart from its userdata, because the worker may outlast Lua. */
struct file_work {
    uv_work_t request;
    struct file_work **owner; /* NULL once Lua has closed. */
    bool is_running, writes;
    char *path;
    char known_stamp[FILE_STAMP_SIZE], stamp[FILE_STAMP_SIZE];
    size_t limit;
    struct blob bytes;
    int error;
};

static void release(struct file_work *work) {
    if (work->owner)
        *work->owner = NULL;
    work->owner = NULL;
    if (work->is_running)
        return;
    blob_clear(&work->bytes);
    free(work->path);
    free(work);
}

static int collect(lua_State *L) {
    struct file_work **owner = lua_touserdata(L, 1);
    if (*owner)
        release(*owner);
    return 0;
}

static int call_back(lua_State *L) {
    const struct file_work *work = lua_touserdata(L, 1);
    push_pinned(L, work->owner);
    unpin(L, work->owner);
    lua_getiuservalue(L, -1, 1);
    lua_pushstring(L, work->error != 0 ? strerror(work->error) : NULL);
    bool has_read = work->error == 0 && !work->writes;
    lua_pushstring(L, has_read ? work->stamp : NULL);
    if (has_read && strcmp(work->stamp, work->known_stamp) != 0)
        push_bytes(L, blob_bytes(&work->bytes));
    else
        lua_pushnil(L);
    lua_call(L, 3, 0);
    return 0;
}

static void on_worker(uv_work_t *request) {
    struct file_work *work = CONTAINER_OF(request, struct file_work, request);
    memcpy(work->stamp, work->known_stamp, FILE_STAMP_SIZE);
    work->error = work->writes
                      ? whole_file_replace(work->path, blob_bytes(&work->bytes))
                      : whole_file_read(work->path, work->limit, work->stamp, &work->bytes);
}

static void on_ended(uv_work_t *request, int status) {
    (void)status;
    struct file_work *work = CONTAINER_OF(request, struct file_work, request);
    runtime.loop.holds--;
    if (work->owner)
        runtime_call(call_back, work, NULL);
    work->is_running = false;
    release(work);
}

/* Takes the callback and the path from the first two arguments. */
static struct file_work *push_work(lua_State *L) {
    static const luaL_Reg methods[] = {{"__gc", collect}, {NULL, NULL}};
    luaL_checktype(L, 1, LUA_TFUNCTION);
    const char *path = luaL_checkstring(L, 2);
    struct file_work **owner =
        push_object(L, sizeof *owner, 1, "projector.core.file_work", methods);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    struct file_work *work = *owner = calloc(1, sizeof *work);
    if (!work)
        return NULL;
    work->owner = owner;
    work->path = strdup(path);
    return work->path ? work : NULL;
}

static int start(lua_State *L, struct file_work *work) {
    pin(L, -1);
    work->is_running = true;
    runtime.loop.holds++;
    uv_queue_work(&runtime.loop.uv, &work->request, on_worker, on_ended);
    return 0;
}

static int start_reading(lua_State *L) {
    lua_Integer limit = luaL_checkinteger(L, 3);
    const char *known = luaL_optstring(L, 4, "");
    struct file_work *work = push_work(L);
    if (!work)
        return budget_raise_shortage(L);
    work->limit = (size_t)limit + 1;
    (void)snprintf(work->known_stamp, FILE_STAMP_SIZE, "%s", known);
    return start(L, work);
}

static int start_replacing(lua_State *L) {
    struct bytes bytes = check_bytes(L, 3);
    struct file_work *work = push_work(L);
    if (!work || !blob_append(&work->bytes, bytes, bytes.size))
        return budget_raise_shortage(L);
    work->writes = true;
    return start(L, work);
}

int open_file(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"read", start_reading}, {"replace", start_replacing}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
