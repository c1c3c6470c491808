/* The house, its rooms and its units. Each lives in a userdata whose first user value is a table
 * that all of one house share, and that keeps them alive until they are removed. */
#include "bind/room.h"

#define HOUSE_CLASS "projector.core.house"
#define ROOM_CLASS "projector.core.house_room"
#define DUTY_CLASS "projector.core.duty"
#define UNIT_CLASS "projector.core.unit"

const char *const way_names[] = {"none", "off", "on", NULL};
const char *const seen_names[] = {"nothing", "off", "warming", "on", "cooling", NULL};

static struct house *timed(lua_State *L, struct house *house) {
    if (!house)
        luaL_error(L, "it is no longer in its house");
    else
        house_set_time(house, (double)loop_wall_ns(&runtime.loop) / 1e9,
                       (double)loop_now_ns(&runtime.loop) / 1e9);
    return house;
}

static struct house *check_house(lua_State *L) {
    return timed(L, luaL_checkudata(L, 1, HOUSE_CLASS));
}

struct room *check_room(lua_State *L, int index) {
    struct room *room = luaL_checkudata(L, index, ROOM_CLASS);
    timed(L, room->house);
    return room;
}

struct duty *check_duty(lua_State *L, int index) {
    struct duty *duty = luaL_checkudata(L, index, DUTY_CLASS);
    timed(L, duty->room ? duty->room->house : NULL);
    return duty;
}

struct unit *check_unit(lua_State *L, int index) {
    struct unit *unit = luaL_checkudata(L, index, UNIT_CLASS);
    timed(L, unit->house);
    return unit;
}

struct part *check_part(lua_State *L) {
    struct duty *duty = check_duty(L, 1);
    struct unit *unit = check_unit(L, 2);
    luaL_argcheck(L, unit->house == duty->room->house, 2, "of another house");
    struct part *part = part_of(duty, unit);
    if (!part)
        budget_raise_shortage(L);
    return part;
}

void push_instant(lua_State *L, double time) {
    if (isinf(time))
        lua_pushnil(L);
    else
        lua_pushnumber(L, time);
}

void push_owner(lua_State *L, int index, const void *object) {
    lua_getiuservalue(L, index, MEMBERS);
    if (lua_rawgetp(L, -1, object) == LUA_TUSERDATA)
        lua_getiuservalue(L, -1, OWNER);
    else
        lua_pushnil(L);
    lua_replace(L, -3);
    lua_pop(L, 1);
}

/* Pushes a new member of the house of argument 1, for the owner at 2. */
static void *push_member(lua_State *L, size_t size, const char *class_name,
                         const luaL_Reg methods[]) {
    luaL_checktype(L, 2, LUA_TTABLE);
    void *member = memset(push_object(L, size, OWNER, class_name, methods), 0, size);
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, -2, OWNER);
    lua_getiuservalue(L, 1, MEMBERS);
    lua_pushvalue(L, -2);
    lua_rawsetp(L, -2, member);
    lua_setiuservalue(L, -2, MEMBERS);
    return member;
}

static void release(lua_State *L, const void *member) {
    lua_getiuservalue(L, 1, MEMBERS);
    lua_pushnil(L);
    lua_rawsetp(L, -2, member);
    lua_pop(L, 1);
}

int remove_duty(lua_State *L) {
    struct duty *duty = check_duty(L, 1);
    duty_remove(duty);
    release(L, duty);
    return 0;
}

static int remove_room(lua_State *L) {
    struct room *room = check_room(L, 1);
    luaL_argcheck(L, list_is_empty(&room->duties), 1, "it still has duties");
    room_remove(room);
    release(L, room);
    return 0;
}

static int add_duty(lua_State *L) {
    struct room *room = check_room(L, 1);
    bool is_opening = lua_toboolean(L, 3);
    struct duty *duty = push_member(L, sizeof *duty, DUTY_CLASS, duty_methods);
    return duty_add(room, duty, is_opening) ? 1 : budget_raise_shortage(L);
}

static int set_linger(lua_State *L) {
    room_set_linger(check_room(L, 1), luaL_optnumber(L, 2, NEVER));
    return 0;
}

static struct spell spell_at(lua_State *L, int index) {
    return (struct spell){lua_toboolean(L, index), luaL_optnumber(L, index + 1, LONG_AGO)};
}

static int advance(lua_State *L) {
    struct room *room = check_room(L, 1);
    room->house->wall = luaL_checknumber(L, 2);
    room_advance(room, spell_at(L, 3), spell_at(L, 5), lua_toboolean(L, 7), luaL_checknumber(L, 8));
    return 0;
}

static int defer(lua_State *L) {
    room_defer(check_room(L, 1), luaL_checknumber(L, 2));
    return 0;
}

static int room_time(lua_State *L) {
    push_instant(L, check_room(L, 1)->kept.time);
    return 1;
}

static int add_room(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"add_duty", add_duty},  {"advance", advance},    {"export", room_export},
        {"import", room_import}, {"remove", remove_room}, {"set_linger", set_linger},
        {"defer", defer},        {"time", room_time},     {NULL, NULL}};
    struct house *house = check_house(L);
    struct room *room = push_member(L, sizeof *room, ROOM_CLASS, methods);
    return room_add(house, room) ? 1 : budget_raise_shortage(L);
}

static int remove_unit(lua_State *L) {
    struct unit *unit = check_unit(L, 1);
    unit_remove(unit);
    release(L, unit);
    return 0;
}

static int see(lua_State *L) {
    struct unit *unit = check_unit(L, 1);
    unit_see(unit, (struct glimpse){(enum seen)luaL_checkoption(L, 2, NULL, seen_names),
                                    lua_toboolean(L, 3), lua_toboolean(L, 4),
                                    luaL_optnumber(L, 5, LONG_AGO)});
    return 0;
}

static int miss(lua_State *L) {
    unit_miss(check_unit(L, 1), lua_toboolean(L, 2));
    return 0;
}

static int ask(lua_State *L) {
    struct unit *unit = check_unit(L, 1);
    unit_ask(unit, (enum way)luaL_checkoption(L, 2, NULL, way_names),
             lua_isnoneornil(L, 3) ? NULL : check_duty(L, 3));
    return 0;
}

static int end_request(lua_State *L) {
    unit_end_request(check_unit(L, 1));
    return 0;
}

static int set_blocked(lua_State *L) {
    unit_set_blocked(check_unit(L, 1), lua_toboolean(L, 2));
    return 0;
}

static int set_disabled(lua_State *L) {
    unit_set_disabled(check_unit(L, 1), lua_toboolean(L, 2));
    return 0;
}

static int standing(lua_State *L) {
    struct standing found = unit_standing(check_unit(L, 1));
    lua_pushboolean(L, found.has_rooms);
    lua_pushboolean(L, found.is_wanted_on);
    lua_pushboolean(L, found.is_persons);
    push_instant(L, found.closed_since);
    push_instant(L, found.lingers_until);
    return 5;
}

static int add_unit(lua_State *L) {
    static const luaL_Reg methods[] = {{"ask", ask},
                                       {"end_request", end_request},
                                       {"export", unit_export},
                                       {"import", unit_import},
                                       {"miss", miss},
                                       {"remove", remove_unit},
                                       {"see", see},
                                       {"set_blocked", set_blocked},
                                       {"set_disabled", set_disabled},
                                       {"standing", standing},
                                       {NULL, NULL}};
    struct house *house = check_house(L);
    unit_add(house, push_member(L, sizeof(struct unit), UNIT_CLASS, methods));
    return 1;
}

static int set_paused(lua_State *L) {
    house_pause(check_house(L), lua_toboolean(L, 2));
    return 0;
}

static int take_change(lua_State *L) {
    static const char *const levels[] = {NULL, "shown", "kept", "urgent"};
    struct house *house = check_house(L);
    enum change level = CHANGE_NONE;
    const void *changed = house_take_changed_unit(house, &level);
    push_owner(L, 1, changed ? changed : house_take_changed_room(house, &level));
    lua_pushstring(L, levels[level]);
    return 2;
}

static int take_due_room(lua_State *L) {
    struct house *house = check_house(L);
    house->wall = luaL_checknumber(L, 2);
    push_owner(L, 1, house_take_due_room(house));
    return 1;
}

static int take_order(lua_State *L) {
    static const char *const kinds[] = {NULL,   "run",    "stop", "tell_pause",
                                        "wake", "darken", "look"};
    static const char *const motives[] = {"first",  "again",  "power_cut", "return",
                                          "repair", "linger", "release",   "addition"};
    struct order order = house_take_order(check_house(L));
    lua_pushstring(L, kinds[order.kind]);
    push_owner(L, 1, order.duty);
    push_owner(L, 1, order.unit);
    lua_pushstring(L, motives[order.motive]);
    return 4;
}

static int next_work(lua_State *L) {
    struct house *house = check_house(L);
    lua_pushnumber(L, agenda_next_due(&house->hours));
    lua_pushnumber(L, house_seconds_to_order(house));
    return 2;
}

static int collect_house(lua_State *L) {
    house_free(lua_touserdata(L, 1));
    return 0;
}

static int new_house(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"__gc", collect_house},          {"add_room", add_room},     {"add_unit", add_unit},
        {"next_work", next_work},         {"set_paused", set_paused}, {"take_change", take_change},
        {"take_due_room", take_due_room}, {"take_order", take_order}, {NULL, NULL}};
    house_init(push_object(L, sizeof(struct house), MEMBERS, HOUSE_CLASS, methods));
    lua_newtable(L);
    /* No member may outlive the house that it points to. */
    lua_pushvalue(L, -2);
    lua_rawseti(L, -2, 1);
    lua_setiuservalue(L, -2, MEMBERS);
    return 1;
}

int open_room(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"house", new_house}, {"timetable", new_timetable}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
