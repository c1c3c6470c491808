/* Signals, the terminal, and the end of the process. */
#include <signal.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "bind/modules.h"

static const char *const signal_names[] = {"INT", "TERM", "HUP", "PIPE", NULL};
static const int signal_numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
/* Two for each signal, because libuv never forgets that a watcher has been a one-shot. */
static uv_signal_t watchers[2 * COUNT_OF(signal_numbers)];

static int call_handler(lua_State *L) {
    push_pinned(L, lua_touserdata(L, 1));
    lua_call(L, 0, 0);
    return 0;
}

static void on_signal(uv_signal_t *watcher, int number) {
    (void)number;
    runtime_call(call_handler, watcher, NULL);
}

/* Or a script that reads the terminal would stay in that read, and never hear of the signal. */
static void interrupt_system_calls(int number) {
    struct sigaction action;
    sigaction(number, NULL, &action);
    action.sa_flags &= ~SA_RESTART;
    sigaction(number, &action, NULL);
}

static int watch_signal(lua_State *L) {
    int index = luaL_checkoption(L, 1, NULL, signal_names);
    luaL_checktype(L, 2, LUA_TFUNCTION);
    bool repeats = lua_toboolean(L, 3);
    uv_signal_t *watcher = &watchers[2 * index + repeats], *other = &watchers[2 * index + !repeats];
    int number = signal_numbers[index];
    struct sigaction before;
    sigaction(number, NULL, &before);
    if (number == SIGHUP && before.sa_handler == SIG_IGN && !repeats) /* Under nohup. */
        return 0;
    bool replaces_other = other->loop && uv_is_active((uv_handle_t *)other);
    push_pinned(L, replaces_other ? other : watcher); /* The handler that this one replaces. */
    if (replaces_other)
        uv_signal_stop(other);
    lua_pushvalue(L, 2);
    lua_rawsetp(L, LUA_REGISTRYINDEX, watcher);
    int error = watcher->loop ? uv_signal_stop(watcher) : uv_signal_init(&runtime.loop.uv, watcher);
    if (!error)
        error = (repeats ? uv_signal_start : uv_signal_start_oneshot)(watcher, on_signal, number);
    if (error)
        return luaL_error(L, "cannot watch for signals: %s", uv_strerror(error));
    if (!repeats || number == SIGINT)
        interrupt_system_calls(number);
    uv_unref((uv_handle_t *)watcher);
    return 1;
}

void process_close_signals(void) {
    for (size_t i = 0; i < COUNT_OF(watchers); i++)
        if (watchers[i].loop)
            uv_close((uv_handle_t *)&watchers[i], NULL);
}

static int stop(lua_State *L) {
    runtime.exit_status = (int)luaL_checkinteger(L, 1);
    if (!lua_isnoneornil(L, 2))
        runtime.exit_signal = signal_numbers[luaL_checkoption(L, 2, NULL, signal_names)];
    loop_stop(&runtime.loop);
    return 0;
}

/* Also tells whether another job is in the terminal's foreground. */
static int terminal_width(lua_State *L) {
    int descriptor = (int)luaL_checkinteger(L, 1);
    struct winsize size;
    if (ioctl(descriptor, TIOCGWINSZ, &size) < 0)
        return 0;
    pid_t foreground = tcgetpgrp(descriptor);
    lua_pushinteger(L, size.ws_col > 0 ? size.ws_col : 80);
    lua_pushboolean(L, foreground > 0 && foreground != getpgrp());
    return 2;
}

const luaL_Reg process_functions[] = {
    {"watch_signal", watch_signal},
    {"stop", stop},
    {"terminal_width", terminal_width},
    {NULL, NULL},
};
