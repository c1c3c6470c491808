/* Protocols and commands as Lua objects. */
#pragma once

#include "protocol/protocol.h"
#include "runtime/runtime.h"

/* core.protocol(name [, community]), or core.protocol(handlers) for one written in Lua */
int protocol_new(lua_State *L);

struct protocol *check_protocol(lua_State *L, int index);
struct command *check_command(lua_State *L, int index);
/* Of a list. Returns how many there are. */
size_t check_commands(lua_State *L, int index, struct command **commands, size_t limit);
