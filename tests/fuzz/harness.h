/* Runs one target of targets/ in the engine's own Lua state. A broken property aborts. */
#pragma once

#include "runtime/runtime.h"

void harness_open(const char *target);
void harness_try(struct bytes input);
/* Aborts unless each of the target's parsers has accepted an input. */
void harness_check_reach(void);

/* The module "wire". */
int open_wire(lua_State *L);
