/* A protocol whose work is done in Lua. lua/projector/protocol/handlers.lua is its other half. */
#pragma once

#include "protocol/protocol.h"
#include "runtime/runtime.h"

struct scripted {
    struct protocol protocol;
    /* What the last call returned. Lua's own strings may be collected as soon as it ends. */
    uint8_t data[FRAME_LIMIT], prefix[FRAME_LIMIT];
};

/* The top of the stack is a userdata that holds `self`, and has the handlers as its user value. */
void scripted_init(lua_State *L, struct scripted *self);
