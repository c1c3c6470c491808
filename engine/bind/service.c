/* What a process needs in order to be a system service. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/descriptors.h"
#include "bind/modules.h"
#include "link/unix.h"
#include "loop/spool.h"

#define LOCK_CLASS "projector.core.lock"

static int unlock(lua_State *L) {
    int *descriptor = luaL_checkudata(L, 1, LOCK_CLASS);
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
    unpin(L, descriptor);
    return 0;
}

static int lock_file(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"close", unlock}, {"__close", unlock}, {"__gc", unlock}, {NULL, NULL}};
    const char *path = luaL_checkstring(L, 1);
    int *descriptor = push_object(L, sizeof *descriptor, 0, LOCK_CLASS, methods);
    *descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0640);
    if (*descriptor < 0 && errno != EISDIR) { /* A read-only disk can still be locked. */
        int error = errno;
        *descriptor = open(path, O_RDONLY | O_CLOEXEC);
        errno = error;
    }
    if (*descriptor >= 0 && flock(*descriptor, LOCK_EX | LOCK_NB) == 0) {
        pin(L, -1);
        return 1;
    }
    int error = errno;
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
    push_errno(L, error);
    lua_pushboolean(L, error == EWOULDBLOCK);
    return 3;
}

static int notify(lua_State *L) {
    struct bytes text = check_bytes(L, 1);
    const char *path = getenv("NOTIFY_SOCKET");
    bool is_wanted = path && *path;
    int error = is_wanted ? unix_send_datagram(path, text) : 0;
    if (error)
        return push_errno(L, error);
    lua_pushboolean(L, is_wanted);
    return 1;
}

static int raise_descriptor_limit(lua_State *L) {
    uint64_t limit = descriptors_raise_limit();
    lua_pushinteger(L, limit < INT32_MAX ? (lua_Integer)limit : INT32_MAX);
    return 1;
}

static int pid(lua_State *L) {
    lua_pushinteger(L, getpid());
    return 1;
}

static struct { FILE **stream, *plain; } spooled[2];

/* Lua's standard files are changed in place, so that whoever holds one already is spooled too. */
static int spool_output(lua_State *L) {
    FILE **streams[] = {&stdout, &stderr};
    for (int i = 0; i < (int)COUNT_OF(spooled); i++) {
        luaL_Stream *file = luaL_checkudata(L, i + 1, LUA_FILEHANDLE);
        FILE *spool = spooled[i].stream ? NULL : spool_open(STDOUT_FILENO + i);
        if (!spool)
            continue;
        (void)fflush(*streams[i]);
        spooled[i].stream = streams[i];
        spooled[i].plain = *streams[i];
        *streams[i] = file->f = spool;
    }
    return 0;
}

void service_close_output(void) {
    for (size_t i = 0; i < COUNT_OF(spooled); i++) {
        if (spooled[i].stream) {
            FILE *spool = *spooled[i].stream;
            *spooled[i].stream = spooled[i].plain;
            (void)fclose(spool);
        }
    }
}

const luaL_Reg service_functions[] = {
    {"lock_file", lock_file},
    {"notify", notify},
    {"pid", pid},
    {"raise_descriptor_limit", raise_descriptor_limit},
    {"spool_output", spool_output},
    {NULL, NULL},
};
