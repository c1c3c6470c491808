/* The Lua module "projector.core.datagram". lua/meta/discover.lua describes what it offers. */
#include "link/datagram.h"

#include <arpa/inet.h>
#include <errno.h>
#include <ifaddrs.h>
#include <net/if.h>

#include "bind/modules.h"

#define SOCKET_CLASS "projector.core.datagram"

struct lua_socket {
    struct datagram_socket socket;
    /* The datagram being delivered: */
    struct bytes bytes;
    const struct address *from;
};

static struct address check_address(lua_State *L, int index, lua_Integer port) {
    struct address address;
    bool parsed = address_parse(&address, luaL_checkstring(L, index), (uint16_t)port);
    luaL_argcheck(L, parsed && address.any.sa_family == AF_INET, index, "no IPv4 address");
    return address;
}

static void push_host(lua_State *L, const struct sockaddr *address) {
    char text[INET_ADDRSTRLEN];
    const struct in_addr *host = &((const struct sockaddr_in *)address)->sin_addr;
    lua_pushstring(L, inet_ntop(AF_INET, host, text, sizeof text));
}

static int call_receiver(lua_State *L) {
    struct lua_socket *self = lua_touserdata(L, 1);
    push_pinned(L, self);
    lua_getiuservalue(L, -1, 1);
    push_bytes(L, self->bytes);
    push_host(L, &self->from->any);
    lua_pushinteger(L, address_port(self->from));
    lua_call(L, 3, 0);
    return 0;
}

static void on_received(struct datagram_socket *socket, struct bytes bytes,
                        const struct address *from) {
    struct lua_socket *self = CONTAINER_OF(socket, struct lua_socket, socket);
    self->bytes = bytes;
    self->from = from;
    runtime_call(call_receiver, self, NULL);
}

static struct datagram_socket *check_socket(lua_State *L) {
    struct lua_socket *self = luaL_checkudata(L, 1, SOCKET_CLASS);
    luaL_argcheck(L, self->socket.is_open, 1, "it has been closed");
    return &self->socket;
}

static int socket_join(lua_State *L) {
    struct address group = check_address(L, 2, 0);
    return push_outcome(L,
                        datagram_join(check_socket(L), &group, (unsigned)luaL_checkinteger(L, 3)));
}

static int socket_send(lua_State *L) {
    struct address to = check_address(L, 3, luaL_checkinteger(L, 4));
    struct address from = check_address(L, 5, 0);
    unsigned interface = (unsigned)luaL_checkinteger(L, 6);
    return push_outcome(L,
                        datagram_send(check_socket(L), check_bytes(L, 2), &to, &from, interface));
}

static int socket_close(lua_State *L) {
    struct lua_socket *self = luaL_checkudata(L, 1, SOCKET_CLASS);
    datagram_close(&self->socket);
    unpin(L, self);
    return 0;
}

static int open_socket(lua_State *L) {
    static const luaL_Reg methods[] = {{"join", socket_join},   {"send", socket_send},
                                       {"close", socket_close}, {"__close", socket_close},
                                       {"__gc", socket_close},  {NULL, NULL}};
    struct address local = check_address(L, 1, luaL_checkinteger(L, 2));
    unsigned interface = (unsigned)luaL_checkinteger(L, 3);
    luaL_checktype(L, 4, LUA_TFUNCTION);
    struct lua_socket *self = push_object(L, sizeof *self, 1, SOCKET_CLASS, methods);
    self->socket.received = on_received;
    lua_pushvalue(L, 4);
    lua_setiuservalue(L, -2, 1);
    pin(L, -1);
    int error = datagram_open(&self->socket, &runtime.loop, &local, interface);
    if (!error)
        return 1;
    unpin(L, self);
    return push_errno(L, error);
}

static int free_interfaces(lua_State *L) {
    struct ifaddrs **list = lua_touserdata(L, 1);
    if (*list)
        freeifaddrs(*list);
    return 0;
}

static void push_interface(lua_State *L, const struct ifaddrs *entry) {
    lua_newtable(L);
    lua_pushstring(L, entry->ifa_name);
    lua_setfield(L, -2, "name");
    lua_pushinteger(L, if_nametoindex(entry->ifa_name));
    lua_setfield(L, -2, "index");
    push_host(L, entry->ifa_addr);
    lua_setfield(L, -2, "address");
    push_host(L, entry->ifa_netmask);
    lua_setfield(L, -2, "netmask");
}

static int list_interfaces(lua_State *L) {
    static const luaL_Reg methods[] = {{"__gc", free_interfaces}, {NULL, NULL}};
    struct ifaddrs **list = push_object(L, sizeof(void *), 0, "projector.core.interfaces", methods);
    if (getifaddrs(list) < 0)
        return push_errno(L, errno);
    lua_newtable(L);
    lua_Integer count = 0;
    for (const struct ifaddrs *entry = *list; entry; entry = entry->ifa_next) {
        if (!entry->ifa_addr || !entry->ifa_netmask || entry->ifa_addr->sa_family != AF_INET ||
            !(entry->ifa_flags & IFF_UP))
            continue;
        push_interface(L, entry);
        lua_rawseti(L, -2, ++count);
    }
    return 1;
}

int open_datagram(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"open", open_socket}, {"interfaces", list_interfaces}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
