#include "runtime/runtime.h"

#include <fcntl.h>
#include <lualib.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "calendar/zone.h"
#include "runtime/budget.h"
#include "runtime/parts.h"

struct runtime runtime;

static int describe_error(lua_State *L) {
    luaL_tolstring(L, 1, NULL);
    return 1;
}

bool runtime_call(lua_CFunction function, void *data, struct failure *failure) {
    lua_State *L = runtime.lua;
    int top = lua_gettop(L);
    struct account account = {.name = "a callback", .is_callback = true};
    struct account *caller = budget_account();
    lua_State *thread = caller ? budget_switch(L) : NULL;
    if (caller)
        budget_leave();
    lua_pushcfunction(L, describe_error);
    lua_pushcfunction(L, function);
    lua_pushlightuserdata(L, data);
    budget_enter(&account, L);
    bool ok = lua_pcall(L, 1, 0, top + 1) == LUA_OK;
    budget_leave();
    if (!ok) {
        const char *message = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "an error";
        if (failure)
            failure_set(failure, CAUSE_PROTOCOL, "%s", message);
        else
            (void)fprintf(stderr, "projector: %s\n", message);
    }
    budget_close_account(L, &account);
    lua_settop(L, top);
    if (caller)
        budget_enter(caller, thread);
    return ok;
}

void runtime_open_libraries(lua_State *L, const struct bindings *bindings) {
    luaL_openlibs(L);
    protect_install(L);
    coroutine_install(L);
    warning_install(L);
    built_in_install(L);
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
    luaL_setfuncs(L, bindings->modules, 0);
    lua_pop(L, 1);
}

static int start(lua_State *L) {
    char **argv = lua_touserdata(L, 1);
    runtime_open_libraries(L, runtime.bindings);
    lua_getglobal(L, "require");
    lua_pushliteral(L, "projector.cli");
    lua_call(L, 1, 1);
    lua_getfield(L, -1, "start"); /* start */
    lua_newtable(L);              /* start, words */
    for (int i = 1; argv[i]; i++) {
        lua_pushstring(L, argv[i]);
        lua_rawseti(L, -2, i);
    }
    lua_call(L, 1, 0);
    return 0;
}

static void run(char **argv) {
    if (!runtime_call(start, argv, NULL)) {
        runtime.exit_status = EXIT_FAILURE;
    } else if (!loop_run(&runtime.loop)) {
        (void)fputs("projector: every task is waiting for another, so none can go on\n", stderr);
        runtime.exit_status = EXIT_FAILURE;
    }
}

/* A port that took the number of a closed standard stream would be sent our messages. The stand-in
 * is read-only, so that a result written to it still fails. */
static void hold_standard_descriptors(void) {
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
            _exit(EXIT_FAILURE);
}

int runtime_main(int argc, char **argv, const struct bindings *bindings) {
    runtime.bindings = bindings;
    hold_standard_descriptors();
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN); /* A limit on file size is one more kind of full disk. */
    zone_init();
    int error = argc > 0 ? loop_init(&runtime.loop) : UV_EINVAL;
    runtime.lua = error ? NULL : budget_new_state();
    if (!runtime.lua) {
        (void)fprintf(stderr, "projector: cannot start: %s\n",
                      uv_strerror(error ? error : UV_ENOMEM));
        return EXIT_FAILURE;
    }
    run(argv);
    (void)fflush(NULL);
    budget_close_state(runtime.lua);
    bindings->close();
    bool closed = loop_close(&runtime.loop);
    if (runtime.exit_signal) {
        (void)signal(runtime.exit_signal, SIG_DFL);
        (void)raise(runtime.exit_signal);
    }
    if (!closed) /* An orderly exit would wait for the thread that is still busy. */
        _exit(runtime.exit_status);
    return runtime.exit_status;
}
