/* Standard input without blocking the loop, and the line editor. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "bind/modules.h"
#include "console/editor.h"
#include "console/modes.h"
#include "loop/watch.h"
#include "runtime/task.h"

enum { READ_SIZE = 4096 };

static struct watch input;
static struct task *reader;

static void on_ready(struct watch *watch, int events) {
    (void)events;
    watch_stop(watch);
    task_wake(reader);
}

static int after_wait(lua_State *L, int status, lua_KContext context) {
    (void)status;
    (void)context;
    watch_stop(&input);
    reader = NULL;
    budget_check(L);
    if (poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 0) <= 0) {
        lua_pushliteral(L, "");
        return 1;
    }
    char bytes[READ_SIZE];
    ssize_t size = read(STDIN_FILENO, bytes, sizeof bytes);
    if (size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR))
        return 0;
    lua_pushlstring(L, bytes, size < 0 ? 0 : (size_t)size);
    return 1;
}

static int read_input(lua_State *L) {
    struct task *task = task_prepare_wait(L);
    if (reader)
        return luaL_error(L, "another task is reading standard input");
    /* libuv makes the descriptor non-blocking, but the shell and our own output share its flags. */
    int flags = fcntl(STDIN_FILENO, F_GETFL);
    input.ready = on_ready;
    int error = watch_start(&runtime.loop, &input, STDIN_FILENO, UV_READABLE);
    fcntl(STDIN_FILENO, F_SETFL, flags);
    reader = task;
    /* A plain file cannot be watched, and is always ready. */
    return task_wait(L, task, error ? 0 : NEVER_NS, 0, after_wait);
}

static int close_editor(lua_State *L) {
    (void)L;
    editor_close();
    return 0;
}

static int begin(lua_State *L) {
    editor_begin(luaL_checkstring(L, 2));
    return 0;
}

static int feed(lua_State *L) {
    static const char *const names[] = {"idle", "editing", "completing", "entered", "ended"};
    lua_pushstring(L, names[editor_feed((uint8_t)luaL_checkinteger(L, 2))]);
    return 1;
}

static int complete(lua_State *L) {
    editor_complete((int)luaL_checkinteger(L, 2), luaL_checkstring(L, 3));
    return 0;
}

static int abandon(lua_State *L) {
    (void)L;
    editor_abandon();
    return 0;
}

static int line(lua_State *L) {
    size_t cursor = 0;
    push_bytes(L, editor_line(&cursor));
    lua_pushinteger(L, (lua_Integer)cursor);
    return 2;
}

static int hide(lua_State *L) {
    (void)L;
    editor_hide();
    return 0;
}

static int show(lua_State *L) {
    (void)L;
    editor_show();
    return 0;
}

static int suspend(lua_State *L) {
    (void)L;
    modes_suspend();
    return 0;
}

static int remember(lua_State *L) {
    editor_remember(luaL_checkstring(L, 2));
    return 0;
}

static int open_editor(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"begin", begin},        {"feed", feed},         {"complete", complete},
        {"abandon", abandon},    {"line", line},         {"hide", hide},
        {"show", show},          {"suspend", suspend},   {"remember", remember},
        {"close", close_editor}, {"__gc", close_editor}, {NULL, NULL}};
    struct failure failure;
    push_object(L, 1, 0, "projector.core.editor", methods);
    if (editor_open(&failure))
        return 1;
    return push_detail(L, &failure);
}

int open_console(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"read", read_input}, {"editor", open_editor}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
