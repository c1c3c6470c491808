/* The process's one Lua state and one loop, and the one way from the loop into Lua. */
#pragma once

#include <lauxlib.h>
#include <lua.h>

#include "base/bytes.h"
#include "base/failure.h"
#include "loop/loop.h"

/* What Lua is offered of the engine. */
struct bindings {
    const luaL_Reg *modules; /* Each is opened when it is first required. */
    void (*close)(void);     /* Called once the Lua state is closed. */
};

struct runtime {
    const struct bindings *bindings;
    struct loop loop;
    lua_State *lua;
    int exit_status;
    int exit_signal; /* If not 0, the process ends by this signal, as its shell expects. */
};

extern struct runtime runtime;

/* Runs the command line to its end, and returns the exit status. */
int runtime_main(int argc, char **argv, const struct bindings *bindings);

/* Gives a new state Lua's libraries and ours. Raises without memory. */
void runtime_open_libraries(lua_State *L, const struct bindings *bindings);

/* Calls `function` on the main Lua thread, protected and within a budget, with `data` as a light
 * userdata. An error goes to `failure`, or to standard error if that is NULL. The account of a task
 * that is running is set aside meanwhile, so that a callback that loops does not cost it its life.
 */
bool runtime_call(lua_CFunction function, void *data, struct failure *failure);

/* An object that the loop points to is pinned, so that Lua does not collect it. */
void pin(lua_State *L, int index);
void unpin(lua_State *L, const void *object);
void push_pinned(lua_State *L, const void *object);

/* Pushes a zeroed userdata of this class. Names in `methods` that start with "__" are
 * metamethods. */
void *push_object(lua_State *L, size_t size, int user_values, const char *class_name,
                  const luaL_Reg *methods);

struct bytes check_bytes(lua_State *L, int index);
void push_bytes(lua_State *L, struct bytes bytes);
void push_seconds(lua_State *L, int64_t time_ns);
/* Seconds, rounded up, so that no wait is too short. */
int64_t check_duration_ns(lua_State *L, int index);

/* Fields of the table at `index`. Text stays valid for as long as the table holds it. */
bool field_flag(lua_State *L, int index, const char *name);
lua_Integer field_integer(lua_State *L, int index, const char *name);
int64_t field_duration_ns(lua_State *L, int index, const char *name);
struct bytes field_bytes(lua_State *L, int index, const char *name);
/* "" if it is missing. */
const char *field_text(lua_State *L, int index, const char *name);
/* NULL if it is missing. */
const char *field_optional_text(lua_State *L, int index, const char *name);
int field_option(lua_State *L, int index, const char *name, const char *const options[]);

/* Pushes nil and the system's text for `error`, an errno value. Returns 2. */
int push_errno(lua_State *L, int error);
/* The same, or else true if `error` is 0. Returns how many values that is. */
int push_outcome(lua_State *L, int error);
/* Pushes nil and the failure's detail. Returns 2. */
int push_detail(lua_State *L, const struct failure *failure);
