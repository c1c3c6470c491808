/* Bare links for Lua, with no queue: the emulators' side of a connection, and other gear. */
#include "bind/stream.h"

#include <errno.h>
#include <grp.h>
#include <unistd.h>

#include "bind/modules.h"
#include "link/listener.h"
#include "link/memory.h"
#include "link/tcp.h"
#include "link/terminal.h"
#include "link/udp.h"
#include "link/unix.h"
#include "runtime/budget.h"

#define STREAM_CLASS "projector.core.stream"
#define LISTENER_CLASS "projector.core.listener"

/* A peer that has not taken the rest of a finished stream by then is cut off. */
#define FINISH_LIMIT_NS (60 * SECOND_NS)

enum { HANDLERS = 1, DESCRIPTION };

struct stream {
    struct link *link;
    struct timer finish_limit;
    /* The event being delivered: */
    const char *handler;
    struct bytes bytes;
    const struct failure *failure;
};

struct lua_listener {
    struct acceptor acceptor;
    struct listener socket;
    struct link *accepted; /* Until a stream owns it. */
};

struct link *link_from_table(lua_State *L, int index) {
    enum { SERIAL, TCP, UDP, UNIX, MEMORY };
    static const char *const kinds[] = {"serial", "tcp", "udp", "unix", "memory", NULL};
    static const char *const parities[] = {"none", "even", "odd", NULL};
    struct link *link = NULL;
    luaL_checktype(L, index, LUA_TTABLE);
    int kind = field_option(L, index, "kind", kinds);
    if (kind == SERIAL) {
        struct serial_settings settings = {
            .baud = (int)field_integer(L, index, "baud"),
            .parity = (enum parity)field_option(L, index, "parity", parities)};
        link = serial_link_new(&runtime.loop, field_text(L, index, "path"), settings);
    } else if (kind == TCP || kind == UDP) {
        uint16_t port = (uint16_t)field_integer(L, index, "port");
        const char *host = field_text(L, index, "host");
        link = (kind == TCP ? tcp_link_new : udp_link_new)(&runtime.loop, host, port);
    } else if (kind == UNIX) {
        link = unix_link_new(&runtime.loop, field_text(L, index, "path"));
    } else {
        lua_getfield(L, index, "listener");
        struct lua_listener *listener = luaL_checkudata(L, -1, LISTENER_CLASS);
        link = memory_link_new(&runtime.loop, &listener->acceptor);
        lua_pop(L, 1);
    }
    if (!link)
        budget_raise_shortage(L);
    return link;
}

static int call_handler(lua_State *L) {
    struct stream *stream = lua_touserdata(L, 1);
    push_pinned(L, stream);
    if (stream->failure)
        unpin(L, stream);
    lua_getiuservalue(L, -1, HANDLERS);
    if (lua_getfield(L, -1, stream->handler) == LUA_TNIL)
        return 0;
    if (stream->failure) {
        lua_pushstring(L, cause_name(stream->failure->cause));
        lua_pushstring(L, stream->failure->detail);
    } else {
        push_bytes(L, stream->bytes);
    }
    lua_call(L, stream->failure ? 2 : 1, 0);
    return 0;
}

static void deliver(struct stream *stream, const char *handler, struct bytes bytes,
                    const struct failure *failure) {
    stream->handler = handler;
    stream->bytes = bytes;
    stream->failure = failure;
    if (failure)
        timer_stop(&runtime.loop, &stream->finish_limit);
    runtime_call(call_handler, stream, NULL);
}

static void on_opened(void *stream) {
    deliver(stream, "opened", bytes_of(NULL, 0), NULL);
}

static void on_received(void *stream, struct bytes bytes) {
    deliver(stream, "received", bytes, NULL);
}

static void on_closed(void *stream, const struct failure *failure) {
    deliver(stream, "closed", bytes_of(NULL, 0), failure);
}

static struct stream *check_stream(lua_State *L) {
    struct stream *stream = luaL_checkudata(L, 1, STREAM_CLASS);
    luaL_argcheck(L, stream->link, 1, "it has been collected");
    return stream;
}

static int stream_start(lua_State *L) {
    static const struct link_events events = {on_opened, on_received, on_closed};
    struct stream *stream = check_stream(L);
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_settop(L, 2);
    lua_setiuservalue(L, 1, HANDLERS);
    pin(L, 1);
    link_attach(stream->link, &events, stream);
    if (!stream->link->is_open)
        link_open(stream->link);
    return 0;
}

static int stream_write(lua_State *L) {
    lua_pushboolean(L, link_write(check_stream(L)->link, check_bytes(L, 2)));
    return 1;
}

static int stream_unsent(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)check_stream(L)->link->unsent_size);
    return 1;
}

static void on_finish_limit(struct timer *timer) {
    struct stream *stream = CONTAINER_OF(timer, struct stream, finish_limit);
    link_report_errno(stream->link, CAUSE_SILENCE, ETIMEDOUT);
}

static int stream_finish(lua_State *L) {
    struct stream *stream = check_stream(L);
    luaL_argcheck(L, stream->link->events, 1, "it has not been started");
    link_finish(stream->link);
    if (stream->link->is_open)
        timer_start(&runtime.loop, &stream->finish_limit,
                    loop_now_ns(&runtime.loop) + FINISH_LIMIT_NS);
    return 0;
}

static int stream_close(lua_State *L) {
    struct stream *stream = check_stream(L);
    timer_stop(&runtime.loop, &stream->finish_limit);
    link_close(stream->link);
    unpin(L, stream);
    return 0;
}

static int stream_collect(lua_State *L) {
    struct stream *stream = luaL_checkudata(L, 1, STREAM_CLASS);
    timer_stop(&runtime.loop, &stream->finish_limit);
    link_free(stream->link);
    stream->link = NULL;
    return 0;
}

static struct stream *push_stream(lua_State *L) {
    static const luaL_Reg methods[] = {{"start", stream_start},
                                       {"write", stream_write},
                                       {"unsent", stream_unsent},
                                       {"finish", stream_finish},
                                       {"close", stream_close},
                                       {"__gc", stream_collect},
                                       {NULL, NULL}};
    struct stream *stream = push_object(L, sizeof *stream, 2, STREAM_CLASS, methods);
    timer_init(&stream->finish_limit, on_finish_limit);
    return stream;
}

static int new_stream(lua_State *L) {
    struct stream *stream = push_stream(L);
    stream->link = link_from_table(L, 1);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, DESCRIPTION);
    return 1;
}

static int new_terminal(lua_State *L) {
    char name[TERMINAL_NAME_SIZE];
    struct stream *stream = push_stream(L);
    stream->link = terminal_link_new(&runtime.loop, name);
    if (!stream->link)
        return push_errno(L, errno);
    lua_pushstring(L, name);
    return 2;
}

static int call_acceptor(lua_State *L) {
    struct lua_listener *listener = lua_touserdata(L, 1);
    push_pinned(L, listener);
    if (lua_isnil(L, -1))
        return 0;
    lua_getiuservalue(L, -1, HANDLERS);
    push_stream(L)->link = listener->accepted;
    listener->accepted = NULL;
    lua_call(L, 1, 0);
    return 0;
}

static void on_accept(struct acceptor *acceptor, struct link *link) {
    struct lua_listener *listener = CONTAINER_OF(acceptor, struct lua_listener, acceptor);
    listener->accepted = link;
    runtime_call(call_acceptor, listener, NULL);
    link_free(listener->accepted);
}

static int listener_close(lua_State *L) {
    struct lua_listener *listener = luaL_checkudata(L, 1, LISTENER_CLASS);
    if (listener->socket.door.loop && lua_getiuservalue(L, 1, DESCRIPTION) == LUA_TSTRING)
        unlink(lua_tostring(L, -1));
    listener_stop(&listener->socket);
    unpin(L, listener);
    return 0;
}

/* Its handler is the first argument. */
static struct lua_listener *push_listener(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"close", listener_close}, {"__gc", listener_close}, {NULL, NULL}};
    luaL_checktype(L, 1, LUA_TFUNCTION);
    struct lua_listener *listener = push_object(L, sizeof *listener, 2, LISTENER_CLASS, methods);
    listener->acceptor.accept = on_accept;
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, HANDLERS);
    pin(L, -1);
    return listener;
}

static int new_listener(lua_State *L) {
    const char *host = luaL_optstring(L, 2, NULL);
    uint16_t port = (uint16_t)luaL_optinteger(L, 3, 0);
    struct lua_listener *listener = push_listener(L);
    if (!host)
        return 1;
    struct address address;
    int error = EADDRNOTAVAIL;
    if (address_parse(&address, host, port))
        error = listener_start(&listener->socket, &runtime.loop, &address, &listener->acceptor);
    if (error) {
        unpin(L, listener);
        return push_errno(L, error);
    }
    lua_pushinteger(L, address_port(&address));
    return 2;
}

static int new_unix_listener(lua_State *L) {
    const char *path = luaL_checkstring(L, 2);
    mode_t mode = (mode_t)luaL_checkinteger(L, 3);
    const char *group_name = luaL_optstring(L, 4, NULL);
    const struct group *group = group_name ? getgrnam(group_name) : NULL;
    if (group_name && !group) {
        lua_pushnil(L);
        lua_pushfstring(L, "there is no group %s", group_name);
        return 2;
    }
    struct lua_listener *listener = push_listener(L);
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, -2, DESCRIPTION);
    int error = unix_listen(&listener->socket, &runtime.loop, path, mode,
                            group ? group->gr_gid : (gid_t)-1, &listener->acceptor);
    if (!error)
        return 1;
    unpin(L, listener);
    return push_errno(L, error);
}

const luaL_Reg stream_functions[] = {
    {"stream", new_stream},
    {"terminal", new_terminal},
    {"listen", new_listener},
    {"listen_unix", new_unix_listener},
    {NULL, NULL},
};
