/* The parts of the Lua module "projector.core". lua/meta/core.lua describes what they offer. */
#pragma once

#include "runtime/runtime.h"

extern const struct bindings all_bindings;

extern const luaL_Reg bell_functions[];
extern const luaL_Reg clock_functions[];
extern const luaL_Reg date_functions[];
extern const luaL_Reg device_functions[];
extern const luaL_Reg device_event_functions[];
extern const luaL_Reg file_functions[];
extern const luaL_Reg process_functions[];
extern const luaL_Reg projector_functions[];
extern const luaL_Reg service_functions[];
extern const luaL_Reg stream_functions[];

/* The module "projector.core.calendar", which lua/meta/calendar.lua describes. */
int open_calendar(lua_State *L);

/* The modules that lua/meta/core_modules.lua describes. */
int open_child(lua_State *L);
int open_database(lua_State *L);
int open_digest(lua_State *L);
int open_file(lua_State *L);
int open_json(lua_State *L);
int open_transfer(lua_State *L);

/* The module "projector.core.mqtt", which lua/meta/mqtt.lua describes. */
int open_mqtt(lua_State *L);

/* The module "projector.core.datagram", which lua/meta/discover.lua describes. */
int open_datagram(lua_State *L);

/* The module that lua/meta/core_console.lua describes. */
int open_console(lua_State *L);

/* The module "projector.core.room", which lua/meta/core_room.lua describes. */
int open_room(lua_State *L);

/* The module "projector.core.server", which lua/meta/core_server.lua describes. */
int open_server(lua_State *L);

void process_close_signals(void);

/* Call it once the Lua state is closed. */
void service_close_output(void);
