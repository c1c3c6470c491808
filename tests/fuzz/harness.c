#include "harness.h"

#include <stdio.h>
#include <stdlib.h>

#include "bind/modules.h"
#include "calendar/zone.h"
#include "runtime/budget.h"

static const char driver_key;

static int add_traceback(lua_State *L) {
    luaL_traceback(L, L, luaL_tolstring(L, 1, NULL), 1);
    return 1;
}

/* Outside any budget, whose hook would take the place of the fuzzer's. */
static void call(lua_CFunction function, const void *data) {
    lua_State *L = runtime.lua;
    lua_pushcfunction(L, add_traceback);
    lua_pushcfunction(L, function);
    lua_pushlightuserdata(L, (void *)data);
    if (lua_pcall(L, 1, 0, -3) != LUA_OK) {
        (void)fprintf(stderr, "finding: %s\n", lua_tostring(L, -1));
        abort();
    }
    lua_pop(L, 1);
}

static int load_target(lua_State *L) {
    const char *target = lua_touserdata(L, 1);
    runtime_open_libraries(L, &all_bindings);
    luaL_requiref(L, "wire", open_wire, false);
    lua_getglobal(L, "package");
    lua_pushliteral(L, FUZZ_DIRECTORY "/?.lua");
    lua_setfield(L, -2, "path");
    if (luaL_loadfile(L, FUZZ_DIRECTORY "/support/driver.lua") != LUA_OK)
        return lua_error(L);
    lua_pushstring(L, target);
    lua_call(L, 1, 1);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &driver_key);
    return 0;
}

void harness_open(const char *target) {
    zone_init();
    if (loop_init(&runtime.loop) != 0)
        abort();
    runtime.lua = budget_new_state();
    if (!runtime.lua)
        abort();
    call(load_target, target);
}

static int try_input(lua_State *L) {
    lua_rawgetp(L, LUA_REGISTRYINDEX, &driver_key);
    lua_getfield(L, -1, "try");
    push_bytes(L, *(const struct bytes *)lua_touserdata(L, 1));
    lua_call(L, 1, 0);
    return 0;
}

void harness_try(struct bytes input) {
    call(try_input, &input);
}

static int check_reach(lua_State *L) {
    lua_rawgetp(L, LUA_REGISTRYINDEX, &driver_key);
    lua_getfield(L, -1, "check_reach");
    lua_call(L, 0, 0);
    return 0;
}

void harness_check_reach(void) {
    call(check_reach, NULL);
}
