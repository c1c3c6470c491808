/* pcall, xpcall and load that cannot swallow a cancellation or a broken budget. */
#include "runtime/budget.h"
#include "runtime/parts.h"

/* The stack holds the handler or nil, true, and then the results or the error. */
static int after_call(lua_State *L, int status, lua_KContext strikes) {
    if (budget_struck_since(strikes)) /* The results may have left no room for the error. */
        lua_settop(L, 0);
    budget_pass_on(L, strikes, status);
    if (status != LUA_OK && status != LUA_YIELD) {
        lua_pushboolean(L, false);
        lua_replace(L, 2);
    }
    return lua_gettop(L) - 1;
}

/* The stack holds the handler or nil, and then the function and its arguments. */
static int call(lua_State *L) {
    lua_KContext strikes = budget_strikes();
    lua_pushboolean(L, true);
    lua_insert(L, 2);
    int handler = lua_isnil(L, 1) ? 0 : 1;
    int status = lua_pcallk(L, lua_gettop(L) - 3, LUA_MULTRET, handler, strikes, after_call);
    return after_call(L, status, strikes);
}

static int protected_call(lua_State *L) {
    luaL_checkany(L, 1);
    lua_pushnil(L);
    lua_insert(L, 1);
    return call(L);
}

/* An error from a hook runs its handler with hooks off, where nothing could stop a loop. */
static int handle_unless_struck(lua_State *L) {
    if (!budget_struck_since((lua_KContext)lua_tointeger(L, lua_upvalueindex(2)))) {
        lua_pushvalue(L, lua_upvalueindex(1));
        lua_insert(L, 1);
        lua_call(L, lua_gettop(L) - 1, 1);
    }
    return 1;
}

static int protected_call_with_handler(lua_State *L) {
    luaL_checktype(L, 2, LUA_TFUNCTION);
    lua_pushvalue(L, 2);
    lua_remove(L, 2);
    lua_pushinteger(L, (lua_Integer)budget_strikes());
    lua_pushcclosure(L, handle_unless_struck, 2);
    lua_insert(L, 1);
    return call(L);
}

/* Lua's own load catches whatever its reader raises. */
static int load_chunk(lua_State *L) {
    lua_KContext strikes = budget_strikes();
    int results = lua_tocfunction(L, lua_upvalueindex(1))(L);
    budget_pass_on(L, strikes, LUA_OK);
    return results;
}

void protect_install(lua_State *L) {
    /* The root of a task is the one place that catches everything. */
    lua_getglobal(L, "xpcall");
    lua_setfield(L, LUA_REGISTRYINDEX, CATCH_ALL_KEY);
    lua_register(L, "pcall", protected_call);
    lua_register(L, "xpcall", protected_call_with_handler);
    lua_getglobal(L, "load");
    lua_pushcclosure(L, load_chunk, 1);
    lua_setglobal(L, "load");
}
