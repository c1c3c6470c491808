/* A coroutine library that waits pass through. When a script's own coroutine waits, whoever
 * resumed it waits too, all the way up to the task, and the script sees none of it. */
#include "runtime/parts.h"
#include "runtime/task.h"

/* Lua 5.4.4 does not count the C stack across coroutines that close each other. */
enum { NESTED_CLOSES_LIMIT = 50 };

enum state { RUNNING, SUSPENDED, NORMAL, DEAD };

static lua_State *check_thread(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTHREAD);
    return lua_tothread(L, 1);
}

static enum state state_of(lua_State *L, lua_State *thread) {
    lua_Debug frame;
    if (thread == L)
        return RUNNING;
    if (*thread_role(thread) != THREAD_PLAIN)
        return NORMAL;
    if (lua_status(thread) != LUA_OK)
        return lua_status(thread) == LUA_YIELD ? SUSPENDED : DEAD;
    if (lua_getstack(thread, 0, &frame))
        return NORMAL;
    return lua_gettop(thread) > 0 ? SUSPENDED : DEAD;
}

static int after_body(lua_State *L, int status, lua_KContext unused) {
    (void)unused;
    return status == LUA_OK || status == LUA_YIELD ? lua_gettop(L) : lua_error(L);
}

/* Only under a protected call can the <close> variables of a failing coroutine wait. */
static int run_body(lua_State *L) {
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    return after_body(L, lua_pcallk(L, lua_gettop(L) - 1, LUA_MULTRET, 0, 0, after_body), 0);
}

static int create(lua_State *L) {
    luaL_checktype(L, 1, LUA_TFUNCTION);
    lua_State *thread = lua_newthread(L);
    lua_pushvalue(L, 1);
    lua_pushcclosure(L, run_body, 1);
    lua_xmove(L, thread, 1);
    return 1;
}

/* While a coroutine runs, its resumer's stack holds the thread, and whether errors are raised. */
static int fail(lua_State *L) {
    if (lua_toboolean(L, 2))
        return lua_error(L);
    lua_pushboolean(L, false);
    lua_insert(L, -2);
    return 2;
}

static int deliver(lua_State *L, lua_State *thread, int results) {
    if (!lua_checkstack(L, results + 1)) {
        lua_pop(thread, results);
        lua_pushliteral(L, "too many results to resume");
        return fail(L);
    }
    lua_pushboolean(L, true);
    lua_xmove(thread, L, results);
    return lua_toboolean(L, 2) ? results : results + 1;
}

static int go_on(lua_State *L, int status, lua_KContext strikes);

static int run(lua_State *L, int arguments, lua_KContext strikes) {
    lua_State *thread = lua_tothread(L, 1);
    struct account nobody = {0};
    struct account *account = budget_account() ? budget_account() : &nobody;
    unsigned barrier = lua_isyieldable(L) ? 0 : 1;
    int results = 0;
    *thread_role(thread) = THREAD_PLAIN;
    account->barriers += barrier;
    lua_State *before = budget_switch(thread);
    int status = lua_resume(thread, L, arguments, &results);
    budget_switch(before);
    account->barriers -= barrier;
    if (status == LUA_YIELD && account->is_suspending) {
        *thread_role(thread) = THREAD_IN_WAIT;
        return lua_yieldk(L, 0, strikes, go_on);
    }
    budget_pass_on(L, strikes, status);
    if (status == LUA_OK || status == LUA_YIELD)
        return deliver(L, thread, results);
    lua_xmove(thread, L, 1);
    return fail(L);
}

static int go_on(lua_State *L, int status, lua_KContext strikes) {
    (void)status;
    return run(L, 0, strikes);
}

/* The stack holds the thread and its arguments. */
static int start(lua_State *L, bool raises) {
    lua_State *thread = check_thread(L);
    int arguments = lua_gettop(L) - 1;
    enum state state = state_of(L, thread);
    lua_pushboolean(L, raises);
    lua_insert(L, 2);
    if (state != SUSPENDED || !lua_checkstack(thread, arguments)) {
        luaL_where(L, raises ? 1 : 0);
        lua_pushstring(L, state == SUSPENDED ? "too many arguments to resume"
                          : state == DEAD    ? "cannot resume dead coroutine"
                                             : "cannot resume non-suspended coroutine");
        lua_concat(L, 2);
        return fail(L);
    }
    lua_xmove(L, thread, arguments);
    return run(L, arguments, budget_strikes());
}

static int resume(lua_State *L) {
    return start(L, false);
}

static int resume_wrapped(lua_State *L) {
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    return start(L, true);
}

static int wrap(lua_State *L) {
    create(L);
    lua_pushcclosure(L, resume_wrapped, 1);
    return 1;
}

static int yield(lua_State *L) {
    if (*thread_role(L) == THREAD_TASK)
        return luaL_error(L, "attempt to yield from outside a coroutine");
    return lua_yield(L, lua_gettop(L));
}

static const char *const state_names[] = {"running", "suspended", "normal", "dead"};

static int status(lua_State *L) {
    lua_pushstring(L, state_names[state_of(L, check_thread(L))]);
    return 1;
}

static int close_thread(lua_State *L) {
    static int depth;
    lua_State *thread = check_thread(L);
    enum state state = state_of(L, thread);
    if (state != SUSPENDED && state != DEAD)
        return luaL_error(L, "cannot close a %s coroutine", state_names[state]);
    if (depth == NESTED_CLOSES_LIMIT)
        return luaL_error(L, "C stack overflow");
    lua_KContext strikes = budget_strikes();
    lua_State *before = budget_switch(thread);
    depth++;
    int result = lua_resetthread(thread);
    depth--;
    budget_switch(before);
    budget_pass_on(L, strikes, result);
    lua_pushboolean(L, result == LUA_OK);
    if (result == LUA_OK)
        return 1;
    lua_xmove(thread, L, 1);
    return 2;
}

static int is_yieldable(lua_State *L) {
    lua_State *thread = lua_isnone(L, 1) ? L : check_thread(L);
    lua_pushboolean(L, *thread_role(thread) != THREAD_TASK && lua_isyieldable(thread));
    return 1;
}

static int running(lua_State *L) {
    bool is_main = lua_pushthread(L) == 1;
    lua_pushboolean(L, is_main || *thread_role(L) == THREAD_TASK);
    return 2;
}

void coroutine_install(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"create", create}, {"resume", resume},      {"wrap", wrap},
        {"yield", yield},   {"close", close_thread}, {"isyieldable", is_yieldable},
        {"status", status}, {"running", running},    {NULL, NULL},
    };
    lua_getglobal(L, "coroutine");
    luaL_setfuncs(L, functions, 0);
    lua_pop(L, 1);
}
