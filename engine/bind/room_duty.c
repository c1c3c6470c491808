/* The methods of a duty. Calls and steps come as text, and their uses go back as integers. */
#include "bind/room.h"

static int push_ruling(lua_State *L, enum ruling ruling) {
    static const char *const names[] = {"do",
                                        "done",
                                        "persons",
                                        "other_room",
                                        "aside",
                                        "held",
                                        "done_but_for_projectors",
                                        "held_but_for_projectors"};
    lua_pushstring(L, names[ruling]);
    return 1;
}

static mark check_use(lua_State *L, int index) {
    return (mark)luaL_checkinteger(L, index);
}

static int note_rule(lua_State *L) {
    duty_note_rule(check_duty(L, 1), luaL_optnumber(L, 2, LONG_AGO));
    return 0;
}

static int restore(lua_State *L) {
    duty_restore(check_duty(L, 1), lua_toboolean(L, 2), lua_toboolean(L, 3));
    return 0;
}

static int expect(lua_State *L) {
    struct duty *duty = check_duty(L, 1);
    struct unit *unit = check_unit(L, 2);
    luaL_argcheck(L, unit->house == duty->room->house, 2, "of another house");
    return duty_expect(duty, unit) ? 0 : budget_raise_shortage(L);
}

static int extend(lua_State *L) {
    duty_extend(check_duty(L, 1));
    return 0;
}

static int forgive(lua_State *L) {
    duty_forgive(check_duty(L, 1));
    return 0;
}

static int rewind_run(lua_State *L) {
    duty_rewind(check_duty(L, 1));
    return 0;
}

static int ruling(lua_State *L) {
    const struct part *part = check_part(L);
    push_ruling(L, part_ruling(part));
    lua_pushboolean(L, part->kept.is_aside);
    return 2;
}

static int meet(lua_State *L) {
    mark step = lua_isnoneornil(L, 3) ? 0 : mark_of(check_bytes(L, 3));
    enum way way = (enum way)luaL_checkoption(L, 4, "none", way_names);
    return push_ruling(L, part_meet(check_part(L), step, way));
}

static int borrow(lua_State *L) {
    part_borrow(check_part(L), (enum way)luaL_checkoption(L, 3, NULL, way_names));
    return 0;
}

static int tell_once(lua_State *L) {
    lua_pushboolean(L, part_tell_once(check_part(L)));
    return 1;
}

static int recall(lua_State *L) {
    mark use = 0;
    unsigned value = part_recall(check_part(L), mark_of(check_bytes(L, 3)), &use);
    lua_pushinteger(L, (lua_Integer)use);
    if (value > 0)
        lua_pushinteger(L, value);
    else
        lua_pushnil(L);
    return 2;
}

static int note(lua_State *L) {
    part_note(check_part(L), check_use(L, 3), (unsigned)luaL_checkinteger(L, 4),
              lua_toboolean(L, 5) ? CHANGE_URGENT : CHANGE_KEPT);
    return 0;
}

static int meet_step(lua_State *L) {
    mark use = 0;
    push_ruling(L, duty_meet_step(check_duty(L, 1), mark_of(check_bytes(L, 2)), &use));
    lua_pushinteger(L, (lua_Integer)use);
    return 2;
}

static int note_step(lua_State *L) {
    duty_note_step(check_duty(L, 1), check_use(L, 2));
    return 0;
}

static int holds_gear(lua_State *L) {
    lua_pushboolean(L, duty_holds_gear(check_duty(L, 1)));
    return 1;
}

static int count_call(lua_State *L) {
    duty_count_call(check_duty(L, 1), lua_toboolean(L, 2));
    return 0;
}

static int set_aside(lua_State *L) {
    lua_pushboolean(L, part_set_aside(check_part(L)));
    return 1;
}

static int end_run(lua_State *L) {
    static const char *const endings[] = {"done", "blamed", "failed", "stopped", NULL};
    struct duty *duty = check_duty(L, 1);
    duty_end_run(duty, (enum ending)luaL_checkoption(L, 2, NULL, endings));
    push_instant(L, duty->retry_at > LONG_AGO ? duty->back_off : NEVER);
    return 1;
}

static int push_units(lua_State *L, bool (*counts)(const struct part *part)) {
    struct duty *duty = check_duty(L, 1);
    lua_Integer count = 0;
    lua_newtable(L);
    EACH_PART_OF_DUTY(part, duty) {
        if (counts && !counts(part))
            continue;
        push_owner(L, 1, part->unit);
        lua_rawseti(L, -2, ++count);
    }
    return 1;
}

static int units(lua_State *L) {
    return push_units(L, NULL);
}

static int units_behind(lua_State *L) {
    return push_units(L, part_is_behind);
}

static int inspect(lua_State *L) {
    const struct duty *duty = check_duty(L, 1);
    lua_pushboolean(L, duty->kept.is_active);
    push_instant(L, duty->kept.due_at);
    double since =
        duty->kept.owes_since > LONG_AGO ? duty->kept.owes_since : duty->room->house->wall;
    push_instant(L, duty_owes(duty) ? since : NEVER);
    lua_pushboolean(L, duty->kept.is_finished);
    lua_pushboolean(L, duty->kept.is_stuck);
    return 5;
}

const luaL_Reg duty_methods[] = {
    {"borrow", borrow},
    {"count_call", count_call},
    {"end_run", end_run},
    {"expect", expect},
    {"export", duty_export},
    {"extend", extend},
    {"forgive", forgive},
    {"holds_gear", holds_gear},
    {"import", duty_import},
    {"import_part", duty_import_part},
    {"inspect", inspect},
    {"meet", meet},
    {"meet_step", meet_step},
    {"note", note},
    {"note_rule", note_rule},
    {"note_step", note_step},
    {"recall", recall},
    {"remove", remove_duty},
    {"restore", restore},
    {"rewind", rewind_run},
    {"ruling", ruling},
    {"set_aside", set_aside},
    {"tell_once", tell_once},
    {"units", units},
    {"units_behind", units_behind},
    {NULL, NULL},
};
