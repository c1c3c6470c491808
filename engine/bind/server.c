/* The module "projector.core.server". lua/meta/core_server.lua describes what it offers. */
#include "http/server.h"

#include "bind/modules.h"

#define SERVER_CLASS "projector.core.server"

enum { ON_REQUEST = 1, ON_LEFT, HEADER_TEXTS_AT_MOST = 32 };

struct lua_server {
    struct server_owner owner;
    struct server *server;
    /* What is being delivered: */
    const struct server_request *request;
    int64_t left_id;
};

static int call_requested(lua_State *L) {
    struct lua_server *self = lua_touserdata(L, 1);
    push_pinned(L, self);
    lua_getiuservalue(L, -1, ON_REQUEST);
    lua_insert(L, -2); /* on_request, server */
    lua_pushinteger(L, self->request->id);
    lua_pushstring(L, self->request->method);
    lua_pushstring(L, self->request->target);
    push_bytes(L, self->request->body);
    lua_pushstring(L, self->request->peer);
    lua_call(L, 6, 0);
    return 0;
}

static void on_requested(struct server_owner *owner, const struct server_request *request) {
    static const char *const no_headers[] = {NULL};
    struct lua_server *self = CONTAINER_OF(owner, struct lua_server, owner);
    struct bytes nothing = bytes_of_text("");
    self->request = request;
    if (!runtime_call(call_requested, self, NULL))
        server_respond(self->server, request->id, 500, no_headers, &nothing);
    self->request = NULL;
}

static int call_left(lua_State *L) {
    struct lua_server *self = lua_touserdata(L, 1);
    push_pinned(L, self);
    lua_getiuservalue(L, -1, ON_LEFT);
    lua_pushinteger(L, self->left_id);
    lua_call(L, 1, 0);
    return 0;
}

static void on_left(struct server_owner *owner, int64_t id) {
    struct lua_server *self = CONTAINER_OF(owner, struct lua_server, owner);
    self->left_id = id;
    runtime_call(call_left, self, NULL);
    self->left_id = 0;
}

/* NULL once it is closed, when the calls about a request do nothing. */
static struct server *check_server(lua_State *L) {
    return ((struct lua_server *)luaL_checkudata(L, 1, SERVER_CLASS))->server;
}

static struct server *check_open_server(lua_State *L) {
    struct server *server = check_server(L);
    luaL_argcheck(L, server, 1, "it has been closed");
    return server;
}

static int bind_address(lua_State *L) {
    struct address address;
    uint16_t port = (uint16_t)luaL_checkinteger(L, 3);
    luaL_argcheck(L, address_parse(&address, luaL_checkstring(L, 2), port), 2, "no address");
    int error = server_bind(check_open_server(L), &address);
    if (error)
        return push_errno(L, error);
    lua_pushinteger(L, address_port(&address));
    return 1;
}

static int open_door(lua_State *L) {
    return push_outcome(L, server_open(check_open_server(L)));
}

static int unbind(lua_State *L) {
    server_unbind(check_open_server(L));
    return 0;
}

static int header(lua_State *L) {
    lua_pushstring(
        L, server_header(check_open_server(L), luaL_checkinteger(L, 2), luaL_checkstring(L, 3)));
    return 1;
}

static int respond(lua_State *L) {
    struct server *server = check_server(L);
    int64_t id = luaL_checkinteger(L, 2);
    unsigned status = (unsigned)luaL_checkinteger(L, 3);
    luaL_checktype(L, 4, LUA_TTABLE);
    bool is_stream = lua_isnoneornil(L, 5);
    struct bytes body = is_stream ? bytes_of_text("") : check_bytes(L, 5);
    const char *headers[HEADER_TEXTS_AT_MOST + 1] = {NULL};
    lua_Unsigned count = lua_rawlen(L, 4);
    luaL_argcheck(L, count % 2 == 0 && count <= HEADER_TEXTS_AT_MOST, 4, "odd or too many");
    for (size_t i = 0; i < count; i++) {
        luaL_argcheck(L, lua_rawgeti(L, 4, (lua_Integer)i + 1) == LUA_TSTRING, 4, "not all text");
        headers[i] = lua_tostring(L, -1); /* The table keeps it. */
        lua_pop(L, 1);
    }
    if (server)
        server_respond(server, id, status, headers, is_stream ? NULL : &body);
    return 0;
}

static int write_stream(lua_State *L) {
    if (check_server(L))
        server_write(check_server(L), luaL_checkinteger(L, 2), check_bytes(L, 3));
    return 0;
}

static int finish_stream(lua_State *L) {
    if (check_server(L))
        server_finish(check_server(L), luaL_checkinteger(L, 2));
    return 0;
}

static int close_server(lua_State *L) {
    struct lua_server *self = luaL_checkudata(L, 1, SERVER_CLASS);
    luaL_argcheck(L, !self->request && !self->left_id, 1, "its own callback cannot close it");
    server_free(self->server);
    self->server = NULL;
    unpin(L, self);
    return 0;
}

static int new_server(lua_State *L) {
    static const luaL_Reg methods[] = {{"bind", bind_address},    {"open", open_door},
                                       {"unbind", unbind},        {"header", header},
                                       {"respond", respond},      {"write", write_stream},
                                       {"finish", finish_stream}, {"close", close_server},
                                       {"__gc", close_server},    {NULL, NULL}};
    struct lua_server *self = push_object(L, sizeof *self, 2, SERVER_CLASS, methods);
    self->owner = (struct server_owner){.requested = on_requested, .left = on_left};
    for (int callback = ON_REQUEST; callback <= ON_LEFT; callback++) {
        luaL_checktype(L, callback, LUA_TFUNCTION);
        lua_pushvalue(L, callback);
        lua_setiuservalue(L, -2, callback);
    }
    pin(L, -1);
    struct failure failure;
    self->server = server_new(&runtime.loop, &self->owner, &failure);
    if (self->server)
        return 1;
    unpin(L, self);
    return push_detail(L, &failure);
}

static int is_loopback(lua_State *L) {
    struct address address;
    if (!address_parse(&address, luaL_checkstring(L, 1), 0))
        lua_pushnil(L);
    else if (address.any.sa_family == AF_INET)
        lua_pushboolean(L, ntohl(address.v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET);
    else
        lua_pushboolean(L, IN6_IS_ADDR_LOOPBACK(&address.v6.sin6_addr));
    return 1;
}

/* Its time follows the length of the guess, and nothing of the secret. */
static int is_secret(lua_State *L) {
    struct bytes guess = check_bytes(L, 1), secret = check_bytes(L, 2);
    luaL_argcheck(L, secret.size > 0, 2, "it is empty");
    volatile size_t difference = guess.size ^ secret.size;
    for (size_t i = 0; i < guess.size; i++)
        difference |= guess.at[i] ^ secret.at[i % secret.size];
    lua_pushboolean(L, difference == 0);
    return 1;
}

int open_server(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"new", new_server}, {"is_loopback", is_loopback}, {"is_secret", is_secret}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
