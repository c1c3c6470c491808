#include "runtime/built_in.h"

#include "runtime/parts.h"

static const struct built_in_file *find(const char *path) {
    for (const struct built_in_file *file = built_in_files; file->path; file++)
        if (strcmp(file->path, path) == 0)
            return file;
    return NULL;
}

static void push_chunk(lua_State *L, const struct built_in_file *file) {
    if (luaL_loadbufferx(L, (const char *)file->bytes, file->size, file->path, "b") != LUA_OK)
        lua_error(L);
}

static int search(lua_State *L) {
    const char *stem = luaL_gsub(L, luaL_checkstring(L, 1), ".", "/");
    const struct built_in_file *file = find(lua_pushfstring(L, "lua/%s.lua", stem));
    if (!file)
        file = find(lua_pushfstring(L, "lua/%s/init.lua", stem));
    if (!file)
        return 0;
    push_chunk(L, file);
    return 1;
}

void built_in_install(lua_State *L) {
    lua_getglobal(L, "package");
    lua_pushliteral(L, "");
    lua_setfield(L, -2, "path");
    lua_pushliteral(L, "");
    lua_setfield(L, -2, "cpath");
    lua_getfield(L, -1, "searchers"); /* package, searchers */
    for (lua_Integer i = luaL_len(L, -1); i >= 2; i--) {
        lua_rawgeti(L, -1, i);
        lua_rawseti(L, -2, i + 1);
    }
    lua_pushcfunction(L, search);
    lua_rawseti(L, -2, 2);
    lua_pop(L, 2);
}

static int push_names(lua_State *L, struct bytes folder) {
    lua_Integer count = 0;
    lua_newtable(L);
    for (const struct built_in_file *file = built_in_files; file->path; file++) {
        struct bytes path = bytes_of_text(file->path);
        if (bytes_start_with(path, folder)) {
            path.size -= strlen(".lua");
            push_bytes(L, bytes_after(path, folder.size));
            lua_rawseti(L, -2, ++count);
        }
    }
    return 1;
}

static int built_in_names(lua_State *L) {
    return push_names(L, check_bytes(L, 1));
}

static int built_in_models(lua_State *L) {
    return push_names(L, bytes_of_text("models/"));
}

static int load_model(lua_State *L) {
    luaL_checktype(L, 2, LUA_TTABLE);
    const char *id = luaL_checkstring(L, 1);
    const struct built_in_file *file = find(lua_pushfstring(L, "models/%s.lua", id));
    luaL_argcheck(L, file, 1, "no such model");
    push_chunk(L, file);
    lua_pushvalue(L, 2);
    lua_setupvalue(L, -2, 1);
    return 1;
}

static int built_in_text(lua_State *L) {
    const struct built_in_file *file = find(luaL_checkstring(L, 1));
    if (!file)
        return 0;
    push_bytes(L, bytes_of(file->bytes, file->size));
    return 1;
}

const luaL_Reg built_in_functions[] = {
    {"built_in_models", built_in_models},
    {"built_in_names", built_in_names},
    {"load_model", load_model},
    {"built_in_text", built_in_text},
    {NULL, NULL},
};
