/* Moving values between C and Lua. runtime.h has the contracts. */
#include <math.h>

#include "runtime/runtime.h"

#define LONGEST_SECONDS 4e9

void pin(lua_State *L, int index) {
    const void *object = lua_touserdata(L, index);
    lua_pushvalue(L, index);
    lua_rawsetp(L, LUA_REGISTRYINDEX, object);
}

void unpin(lua_State *L, const void *object) {
    lua_pushnil(L);
    lua_rawsetp(L, LUA_REGISTRYINDEX, object);
}

void push_pinned(lua_State *L, const void *object) {
    lua_rawgetp(L, LUA_REGISTRYINDEX, object);
}

/* The class is registered last, so that a lack of memory cannot leave half of one. */
static void push_class(lua_State *L, const char *class_name, const luaL_Reg *methods) {
    if (luaL_getmetatable(L, class_name) != LUA_TNIL)
        return;
    lua_pop(L, 1);
    lua_newtable(L);
    luaL_setfuncs(L, methods, 0);
    lua_pushstring(L, class_name);
    lua_setfield(L, -2, "__name");
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, class_name);
}

void *push_object(lua_State *L, size_t size, int user_values, const char *class_name,
                  const luaL_Reg *methods) {
    void *object = memset(lua_newuserdatauv(L, size, user_values), 0, size);
    push_class(L, class_name, methods);
    lua_setmetatable(L, -2);
    return object;
}

struct bytes check_bytes(lua_State *L, int index) {
    size_t size = 0;
    const char *text = luaL_checklstring(L, index, &size);
    return bytes_of(text, size);
}

void push_bytes(lua_State *L, struct bytes bytes) {
    lua_pushlstring(L, (const char *)bytes.at, bytes.size);
}

void push_seconds(lua_State *L, int64_t time_ns) {
    int64_t whole = time_ns / SECOND_NS;
    lua_pushnumber(L, (lua_Number)whole + (lua_Number)(time_ns % SECOND_NS) / 1e9);
}

int64_t check_duration_ns(lua_State *L, int index) {
    lua_Number seconds = luaL_checknumber(L, index);
    if (!(seconds > 0))
        return 0;
    return (int64_t)ceil((seconds < LONGEST_SECONDS ? seconds : LONGEST_SECONDS) * 1e9);
}

bool field_flag(lua_State *L, int index, const char *name) {
    lua_getfield(L, index, name);
    bool flag = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return flag;
}

lua_Integer field_integer(lua_State *L, int index, const char *name) {
    lua_getfield(L, index, name);
    lua_Integer number = luaL_optinteger(L, -1, 0);
    lua_pop(L, 1);
    return number;
}

int64_t field_duration_ns(lua_State *L, int index, const char *name) {
    int64_t duration_ns = lua_getfield(L, index, name) == LUA_TNIL ? 0 : check_duration_ns(L, -1);
    lua_pop(L, 1);
    return duration_ns;
}

struct bytes field_bytes(lua_State *L, int index, const char *name) {
    int type = lua_getfield(L, index, name);
    if (type != LUA_TNIL && type != LUA_TSTRING)
        luaL_error(L, "%s must be a string", name);
    struct bytes bytes = type == LUA_TNIL ? bytes_of_text("") : check_bytes(L, -1);
    lua_pop(L, 1);
    return bytes;
}

const char *field_text(lua_State *L, int index, const char *name) {
    return (const char *)field_bytes(L, index, name).at;
}

const char *field_optional_text(lua_State *L, int index, const char *name) {
    return field_flag(L, index, name) ? field_text(L, index, name) : NULL;
}

int field_option(lua_State *L, int index, const char *name, const char *const options[]) {
    lua_getfield(L, index, name);
    int option = luaL_checkoption(L, -1, NULL, options);
    lua_pop(L, 1);
    return option;
}

int push_errno(lua_State *L, int error) {
    lua_pushnil(L);
    lua_pushstring(L, strerror(error));
    return 2;
}

int push_outcome(lua_State *L, int error) {
    if (error)
        return push_errno(L, error);
    lua_pushboolean(L, true);
    return 1;
}

int push_detail(lua_State *L, const struct failure *failure) {
    lua_pushnil(L);
    lua_pushstring(L, failure->detail);
    return 2;
}
