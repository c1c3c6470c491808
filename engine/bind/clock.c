/* The clock and its timers, for Lua. */
#include <math.h>

#include "bind/modules.h"

#define TIMER_CLASS "projector.core.timer"

static int now(lua_State *L) {
    push_seconds(L, loop_now_ns(&runtime.loop));
    return 1;
}

static int now_ns(lua_State *L) {
    lua_pushinteger(L, loop_now_ns(&runtime.loop));
    return 1;
}

static int wall(lua_State *L) {
    push_seconds(L, loop_wall_ns(&runtime.loop));
    return 1;
}

static int use_virtual_clock(lua_State *L) {
    if (!runtime.loop.is_virtual)
        loop_use_virtual_clock(&runtime.loop);
    if (!lua_isnoneornil(L, 1)) {
        lua_Number seconds = luaL_checknumber(L, 1);
        luaL_argcheck(L, seconds >= 0 && seconds < 9e9, 1, "out of the clock's range");
        lua_Number whole = floor(seconds);
        loop_set_virtual_wall(&runtime.loop,
                              (int64_t)whole * SECOND_NS + (int64_t)((seconds - whole) * 1e9));
    }
    return 0;
}

static int is_virtual(lua_State *L) {
    lua_pushboolean(L, runtime.loop.is_virtual);
    return 1;
}

static int call_action(lua_State *L) {
    struct timer *timer = lua_touserdata(L, 1);
    push_pinned(L, timer);
    unpin(L, timer);
    lua_getiuservalue(L, -1, 1);
    lua_call(L, 0, 0);
    return 0;
}

static void on_timer(struct timer *timer) {
    runtime_call(call_action, timer, NULL);
}

static int cancel(lua_State *L) {
    struct timer *timer = luaL_checkudata(L, 1, TIMER_CLASS);
    if (timer->running)
        unpin(L, timer);
    timer_stop(&runtime.loop, timer);
    return 0;
}

static int after(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"cancel", cancel}, {"__close", cancel}, {"__gc", cancel}, {NULL, NULL}};
    int64_t wait_ns = check_duration_ns(L, 1);
    luaL_checktype(L, 2, LUA_TFUNCTION);
    struct timer *timer = push_object(L, sizeof *timer, 1, TIMER_CLASS, methods);
    timer_init(timer, on_timer);
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, -2, 1);
    pin(L, -1);
    timer_start(&runtime.loop, timer, loop_now_ns(&runtime.loop) + wait_ns);
    return 1;
}

const luaL_Reg clock_functions[] = {
    {"now", now},
    {"now_ns", now_ns},
    {"wall", wall},
    {"after", after},
    {"use_virtual_clock", use_virtual_clock},
    {"is_virtual", is_virtual},
    {NULL, NULL},
};
