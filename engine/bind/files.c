/* What Lua's own library cannot tell or do about files. These calls block, like io.open. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bind/modules.h"
#include "link/serial.h"
#include "runtime/budget.h"

static int file_kind(lua_State *L) {
    struct stat status;
    if (stat(luaL_checkstring(L, 1), &status) < 0)
        return push_errno(L, errno);
    mode_t mode = status.st_mode;
    lua_pushstring(L, S_ISREG(mode) ? "file" : S_ISDIR(mode) ? "directory" : "other");
    return 1;
}

static int real_path(lua_State *L) {
    char path[PATH_MAX];
    if (!realpath(luaL_checkstring(L, 1), path))
        return push_errno(L, errno);
    lua_pushstring(L, path);
    return 1;
}

static int read_link(lua_State *L) {
    char target[PATH_MAX];
    ssize_t size = readlink(luaL_checkstring(L, 1), target, sizeof target);
    if (size < 0)
        return push_errno(L, errno);
    lua_pushlstring(L, target, (size_t)size);
    return 1;
}

static int make_link(lua_State *L) {
    return push_outcome(L, symlink(luaL_checkstring(L, 1), luaL_checkstring(L, 2)) < 0 ? errno : 0);
}

static int make_directory(lua_State *L) {
    return push_outcome(
        L, mkdir(luaL_checkstring(L, 1), (mode_t)luaL_optinteger(L, 2, 0777)) < 0 ? errno : 0);
}

static int free_scan(lua_State *L) {
    uv_fs_req_cleanup(lua_touserdata(L, 1));
    return 0;
}

static int list_directory(lua_State *L) {
    static const luaL_Reg methods[] = {{"__gc", free_scan}, {NULL, NULL}};
    const char *path = luaL_checkstring(L, 1);
    uv_fs_t *scan = push_object(L, sizeof *scan, 0, "projector.core.scan", methods);
    int result = uv_fs_scandir(NULL, scan, path, 0, NULL);
    if (result < 0)
        return push_errno(L, -result);
    lua_newtable(L);
    uv_dirent_t entry;
    for (lua_Integer count = 1; uv_fs_scandir_next(scan, &entry) == 0; count++) {
        lua_pushstring(L, entry.name);
        lua_rawseti(L, -2, count);
    }
    return 1;
}

static int free_ports(lua_State *L) {
    blob_clear(lua_touserdata(L, 1));
    return 0;
}

static void take_field(lua_State *L, const char *name, struct bytes *rest) {
    const char *text = (const char *)rest->at;
    lua_pushstring(L, *text ? text : NULL);
    lua_setfield(L, -2, name);
    *rest = bytes_after(*rest, strlen(text) + 1);
}

static int serial_ports(lua_State *L) {
    static const luaL_Reg methods[] = {{"__gc", free_ports}, {NULL, NULL}};
    struct blob *texts = push_object(L, sizeof *texts, 0, "projector.core.ports", methods);
    if (!serial_list_ports(texts))
        return budget_raise_shortage(L);
    lua_newtable(L);
    struct bytes rest = blob_bytes(texts);
    for (lua_Integer count = 1; rest.size > 0; count++) {
        lua_newtable(L);
        take_field(L, "path", &rest);
        take_field(L, "description", &rest);
        lua_rawseti(L, -2, count);
    }
    return 1;
}

const luaL_Reg file_functions[] = {
    {"file_kind", file_kind},           {"real_path", real_path},
    {"read_link", read_link},           {"make_link", make_link},
    {"make_directory", make_directory}, {"list_directory", list_directory},
    {"serial_ports", serial_ports},     {NULL, NULL},
};
