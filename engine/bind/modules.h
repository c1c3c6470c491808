/* The parts of the Lua module "projector.core". lua/meta/core.lua describes what they offer. */
#pragma once

#include "bind/runtime.h"

extern const luaL_Reg bell_functions[];
extern const luaL_Reg budget_functions[];
extern const luaL_Reg built_in_functions[];
extern const luaL_Reg clock_functions[];
extern const luaL_Reg date_functions[];
extern const luaL_Reg file_functions[];
extern const luaL_Reg process_functions[];
extern const luaL_Reg queue_functions[];
extern const luaL_Reg service_functions[];
extern const luaL_Reg stream_functions[];
extern const luaL_Reg task_functions[];

/* The module "projector.core.calendar", which lua/meta/calendar.lua describes. */
int open_calendar(lua_State *L);

/* The modules that lua/meta/core_modules.lua describes. */
int open_child(lua_State *L);
int open_database(lua_State *L);
int open_digest(lua_State *L);
int open_json(lua_State *L);
int open_transfer(lua_State *L);

/* The module "projector.core.mqtt", which lua/meta/mqtt.lua describes. */
int open_mqtt(lua_State *L);

/* The module "projector.core.datagram", which lua/meta/discover.lua describes. */
int open_datagram(lua_State *L);

/* The module that lua/meta/core_console.lua describes. */
int open_console(lua_State *L);

/* The module "projector.core.server", which lua/meta/core_server.lua describes. */
int open_server(lua_State *L);

/* Makes `require` find the built-in library, and nothing that the environment points to. */
void built_in_install(lua_State *L);

/* Where the registry keeps the original xpcall. */
#define CATCH_ALL_KEY "projector.core.catch_all"

/* Replaces pcall, xpcall, load and the coroutine library with versions that know of tasks. */
void protect_install(lua_State *L);
void coroutine_install(lua_State *L);

/* Sends warnings to standard error, until a script calls warn("@off"). */
void warning_install(lua_State *L);

void process_close_signals(void);

/* Call it once the Lua state is closed. */
void service_close_output(void);
