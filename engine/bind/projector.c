/* Projectors, circuits and profiles, for Lua. */
#include "bind/device.h"
#include "bind/modules.h"

#define PROJECTOR_CLASS "projector.core.projector"
#define CIRCUIT_CLASS "projector.core.circuit"
#define PROFILE_CLASS "projector.core.profile"

struct projector *check_projector(lua_State *L, int index) {
    return luaL_checkudata(L, index, PROJECTOR_CLASS);
}

const struct profile *check_profile(lua_State *L, int index) {
    return luaL_checkudata(L, index, PROFILE_CLASS);
}

static int await_record(lua_State *L) {
    projector_await_record(check_projector(L, 1));
    return 0;
}

static int recall(lua_State *L) {
    struct projector *projector = check_projector(L, 1);
    const struct profile *profile = check_profile(L, 2);
    struct machine stored;
    bool has_record = lua_istable(L, 3);
    if (has_record)
        record_import(L, 3, &stored);
    projector_recall(projector, has_record ? &stored : NULL, &profile->rules);
    return 0;
}

static int block(lua_State *L) {
    static const char *const names[] = {NULL, "failed_starts", "losses", "error"};
    const struct lamp *lamp = &check_projector(L, 1)->machine.lamp;
    lua_pushstring(L, names[lamp->block]);
    lua_pushinteger(L, lamp->block == BLOCK_ERROR ? lamp->block_errors : LAMP_FAILURES_LIMIT);
    return 2;
}

static int state(lua_State *L) {
    lua_pushstring(L, power_state_names[check_projector(L, 1)->machine.power.state]);
    return 1;
}

static int collect_projector(lua_State *L) {
    projector_finish(check_projector(L, 1));
    return 0;
}

static int new_projector(lua_State *L) {
    static const luaL_Reg methods[] = {{"await_record", await_record},
                                       {"recall", recall},
                                       {"export", record_export},
                                       {"block", block},
                                       {"state", state},
                                       {"__gc", collect_projector},
                                       {NULL, NULL}};
    projector_init(push_object(L, sizeof(struct projector), 0, PROJECTOR_CLASS, methods),
                   &runtime.loop);
    return 1;
}

static int struck_at(lua_State *L) {
    const struct turns *turns = luaL_checkudata(L, 1, CIRCUIT_CLASS);
    push_time(L, turns->circuit.struck_ns);
    return 1;
}

static int collect_circuit(lua_State *L) {
    turns_finish(luaL_checkudata(L, 1, CIRCUIT_CLASS));
    return 0;
}

static int new_circuit(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"struck_at", struck_at}, {"__gc", collect_circuit}, {NULL, NULL}};
    turns_init(push_object(L, sizeof(struct turns), 0, CIRCUIT_CLASS, methods), &runtime.loop);
    return 1;
}

static int new_profile(lua_State *L) {
    static const luaL_Reg methods[] = {{NULL, NULL}};
    luaL_checktype(L, 1, LUA_TTABLE);
    struct profile *profile = push_object(L, sizeof *profile, 1, PROFILE_CLASS, methods);
    profile->rules = rules_of(field_duration_ns(L, 1, "lag"), field_duration_ns(L, 1, "warm_up"),
                              field_duration_ns(L, 1, "cool_down"));
    profile->rules.has_low_power = field_flag(L, 1, "has_low_power");
    profile->rules.is_standby_silent = field_flag(L, 1, "is_standby_silent");
    profile->circuit_gap_ns = field_duration_ns(L, 1, "circuit_gap");
    profile->can_wake = field_flag(L, 1, "can_wake");
    if (lua_getfield(L, 1, "circuit") != LUA_TNIL)
        profile->circuit = luaL_checkudata(L, -1, CIRCUIT_CLASS);
    lua_setiuservalue(L, -2, 1);
    return 1;
}

const luaL_Reg projector_functions[] = {
    {"projector", new_projector}, {"circuit", new_circuit}, {"profile", new_profile}, {NULL, NULL}};
