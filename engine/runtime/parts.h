/* What the runtime's own files add to a Lua state. */
#pragma once

#include "runtime/runtime.h"

/* For the module "projector.core". */
extern const luaL_Reg budget_functions[];
extern const luaL_Reg built_in_functions[];
extern const luaL_Reg task_functions[];

/* Makes `require` find the built-in library, and nothing that the environment points to. */
void built_in_install(lua_State *L);

/* Where the registry keeps the original xpcall. */
#define CATCH_ALL_KEY "projector.core.catch_all"

/* Replaces pcall, xpcall, load and the coroutine library with versions that know of tasks. */
void protect_install(lua_State *L);
void coroutine_install(lua_State *L);

/* Sends warnings to standard error, until a script calls warn("@off"). */
void warning_install(lua_State *L);
