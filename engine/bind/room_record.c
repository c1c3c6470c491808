/* What the rooms keep, as Lua tables. docs/state.md has the fields. They are a stored format: add
 * to them, and never change one. What is false, none or empty is left out. */
#include <limits.h>

#include "bind/room.h"

struct field {
    const char *name;
    enum { FLAG, COUNT, TIME, WAY, SEEN, MARKS } kind;
    size_t offset;
};

_Static_assert(sizeof(enum way) == sizeof(unsigned), "a word is kept as an unsigned");

#define FIELD(type, name, kind)                                                                    \
    { #name, kind, offsetof(struct type, name) }

static const struct field room_fields[] = {
    FIELD(room_kept, is_open, FLAG),
    FIELD(room_kept, time, TIME),
    FIELD(room_kept, since, TIME),
    {0},
};

static const struct field duty_fields[] = {
    FIELD(duty_kept, period, COUNT),      FIELD(duty_kept, is_active, FLAG),
    FIELD(duty_kept, was_tried, FLAG),    FIELD(duty_kept, is_finished, FLAG),
    FIELD(duty_kept, is_stuck, FLAG),     FIELD(duty_kept, is_gear_done, FLAG),
    FIELD(duty_kept, is_gear_held, FLAG), FIELD(duty_kept, due_at, TIME),
    FIELD(duty_kept, began_at, TIME),     FIELD(duty_kept, owes_since, TIME),
    FIELD(duty_kept, gear, MARKS),        {0},
};

static const struct field unit_fields[] = {
    FIELD(unit_kept, seen, SEEN),
    FIELD(unit_kept, vanished, SEEN),
    FIELD(unit_kept, overtaken_at, TIME),
    FIELD(unit_kept, asked, WAY),
    FIELD(unit_kept, is_asked_by_hand, FLAG),
    FIELD(unit_kept, moved, WAY),
    FIELD(unit_kept, moved_at, TIME),
    {0},
};

static const struct field part_fields[] = {
    FIELD(part_kept, wanted, WAY),
    FIELD(part_kept, steps, MARKS),
    FIELD(part_kept, period, COUNT),
    FIELD(part_kept, is_expected, FLAG),
    FIELD(part_kept, is_asked, FLAG),
    FIELD(part_kept, is_served, FLAG),
    FIELD(part_kept, is_aside, FLAG),
    FIELD(part_kept, is_persons, FLAG),
    FIELD(part_kept, is_left_to_room, FLAG),
    FIELD(part_kept, holds_gear, FLAG),
    FIELD(part_kept, missed_gear, FLAG),
    FIELD(part_kept, persons_since, TIME),
    FIELD(part_kept, calls, MARKS),
    FIELD(part_kept, is_only_adjusted, FLAG),
    {0},
};

static const char *const *words_of(const struct field *field) {
    return field->kind == WAY ? way_names : seen_names;
}

static bool push_field(lua_State *L, const struct field *field, const void *at) {
    uint8_t bytes[MARKS_AT_MOST * MARK_BYTES];
    if (field->kind == FLAG && *(const bool *)at)
        lua_pushboolean(L, true);
    else if (field->kind == TIME && isfinite(*(const double *)at))
        lua_pushnumber(L, *(const double *)at);
    else if (field->kind == MARKS && ((const struct marks *)at)->count > 0)
        push_bytes(L, bytes_of(bytes, marks_write(at, bytes)));
    else if (field->kind == COUNT && *(const unsigned *)at > 0)
        lua_pushinteger(L, *(const unsigned *)at);
    else if ((field->kind == WAY || field->kind == SEEN) && *(const unsigned *)at > 0)
        lua_pushstring(L, words_of(field)[*(const unsigned *)at]);
    else
        return false;
    return true;
}

static int push_fields(lua_State *L, const struct field *fields, const void *kept) {
    lua_newtable(L);
    for (const struct field *field = fields; field->name; field++)
        if (push_field(L, field, (const char *)kept + field->offset))
            lua_setfield(L, -2, field->name);
    return 1;
}

/* What is missing or makes no sense keeps the value that it has. */
static void take_field(lua_State *L, const struct field *field, void *at) {
    int type = lua_type(L, -1);
    lua_Number number = type == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
    if (field->kind == FLAG)
        *(bool *)at = type == LUA_TBOOLEAN && lua_toboolean(L, -1);
    if (field->kind == COUNT && number >= 0 && number <= UINT_MAX)
        *(unsigned *)at = (unsigned)number;
    if (field->kind == TIME && number >= 0 && number < 1e11)
        *(double *)at = number;
    if (field->kind == MARKS && type == LUA_TSTRING)
        marks_read(at, check_bytes(L, -1));
    if ((field->kind != WAY && field->kind != SEEN) || type != LUA_TSTRING)
        return;
    for (unsigned i = 0; words_of(field)[i]; i++)
        if (strcmp(words_of(field)[i], lua_tostring(L, -1)) == 0)
            *(unsigned *)at = i;
}

static int take_fields(lua_State *L, int index, const struct field *fields, void *kept) {
    luaL_checktype(L, index, LUA_TTABLE);
    for (const struct field *field = fields; field->name; field++) {
        lua_getfield(L, index, field->name);
        take_field(L, field, (char *)kept + field->offset);
        lua_pop(L, 1);
    }
    return 0;
}

int room_export(lua_State *L) {
    return push_fields(L, room_fields, &check_room(L, 1)->kept);
}

int room_import(lua_State *L) {
    return take_fields(L, 2, room_fields, &check_room(L, 1)->kept);
}

int duty_export(lua_State *L) {
    const struct duty *duty = check_duty(L, 1);
    lua_Integer parts = 0;
    EACH_PART_OF_DUTY(part, duty) {
        parts++;
    }
    push_fields(L, duty_fields, &duty->kept);
    lua_pushinteger(L, parts);
    lua_setfield(L, -2, "parts");
    return 1;
}

int duty_import(lua_State *L) {
    return take_fields(L, 2, duty_fields, &check_duty(L, 1)->kept);
}

int duty_import_part(lua_State *L) {
    return take_fields(L, 3, part_fields, &check_part(L)->kept);
}

int unit_export(lua_State *L) {
    const struct unit *unit = check_unit(L, 1);
    push_fields(L, unit_fields, &unit->kept);
    lua_newtable(L);
    EACH_PART_OF_UNIT(part, unit) {
        push_owner(L, 1, part->duty);
        push_fields(L, part_fields, &part->kept);
        lua_rawset(L, -3);
    }
    return 2;
}

int unit_import(lua_State *L) {
    return take_fields(L, 2, unit_fields, &check_unit(L, 1)->kept);
}
