/* What the files of the module "projector.core.room" share. lua/meta/core_room.lua describes it. */
#pragma once

#include "bind/modules.h"
#include "room/house.h"
#include "runtime/budget.h"

/* The user values of every object here. */
enum { MEMBERS = 1, OWNER };

/* Each raises for one that has been removed, and sets its house's time. */
struct room *check_room(lua_State *L, int index);
struct duty *check_duty(lua_State *L, int index);
struct unit *check_unit(lua_State *L, int index);
/* Of the duty at 1 and the unit at 2. */
struct part *check_part(lua_State *L);

/* The Lua object that a room, duty or unit was added for, or nil for NULL. `index` is that of any
 * object of the same house. */
void push_owner(lua_State *L, int index, const void *object);
/* nil for NEVER and LONG_AGO. */
void push_instant(lua_State *L, double time);

extern const char *const way_names[], *const seen_names[];
extern const luaL_Reg duty_methods[];

int room_export(lua_State *L);
int room_import(lua_State *L);
int duty_export(lua_State *L);
int duty_import(lua_State *L);
int duty_import_part(lua_State *L);
int unit_export(lua_State *L);
int unit_import(lua_State *L);

int remove_duty(lua_State *L);
int new_timetable(lua_State *L);
