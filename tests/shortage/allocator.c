/* Makes allocations fail on demand, and gives scripts the global `shortage` to ask for it. */
#include <errno.h>

#include "bind/modules.h"

#define WRAP(type, name, ...)                                                                      \
    type real_##name(__VA_ARGS__) __asm__("__real_" #name);                                        \
    type wrap_##name(__VA_ARGS__) __asm__("__wrap_" #name);                                        \
    type wrap_##name(__VA_ARGS__)

static struct {
    bool is_counting;
    bool skips_lua; /* Lua only ever calls realloc. */
    bool lasts;
    bool has_no_reserve;
    lua_Integer first, count;
} plan;

static bool fails(bool is_lua) {
    if (!plan.is_counting)
        return false;
    bool counts = !(is_lua && plan.skips_lua);
    plan.count += counts;
    bool is_due = plan.lasts ? plan.count >= plan.first : counts && plan.count == plan.first;
    if (is_due)
        errno = ENOMEM;
    return is_due;
}

WRAP(void *, malloc, size_t size) {
    return fails(false) ? NULL : real_malloc(size);
}

WRAP(void *, calloc, size_t count, size_t size) {
    return fails(false) ? NULL : real_calloc(count, size);
}

WRAP(void *, realloc, void *block, size_t size) {
    return fails(true) ? NULL : real_realloc(block, size);
}

/* With no pool, each of Lua's blocks is an allocation that can fail. */
WRAP(void, pool_start, void) {
}

WRAP(void *, reserve_take, size_t size) {
    return plan.is_counting && plan.has_no_reserve ? NULL : real_reserve_take(size);
}

/* Takes a table with the fields of the plan. */
static int start(lua_State *L) {
    plan.first = field_integer(L, 1, "first");
    plan.lasts = field_flag(L, 1, "lasts");
    plan.skips_lua = field_flag(L, 1, "skips_lua");
    plan.has_no_reserve = field_flag(L, 1, "has_no_reserve");
    plan.count = 0;
    plan.is_counting = true;
    return 0;
}

/* Returns how many allocations were counted. */
static int stop(lua_State *L) {
    plan.is_counting = false;
    lua_pushinteger(L, plan.count);
    return 1;
}

WRAP(void, built_in_install, lua_State *L) {
    static const luaL_Reg functions[] = {{"start", start}, {"stop", stop}, {NULL, NULL}};
    real_built_in_install(L);
    luaL_newlib(L, functions);
    lua_setglobal(L, "shortage");
}
