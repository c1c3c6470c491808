/* Links as Lua describes them. */
#pragma once

#include "link/link.h"
#include "runtime/runtime.h"

/* A new, closed link for the table at `index`, which must outlast it. Raises without memory. */
struct link *link_from_table(lua_State *L, int index);
