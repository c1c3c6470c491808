/* The module "projector.core.mqtt". lua/meta/mqtt.lua describes what it offers. */
#include "bind/modules.h"
#include "mqtt/client.h"
#include "mqtt/mosquitto_library.h"

#define CLIENT_CLASS "projector.core.mqtt"

struct lua_client {
    struct mqtt_client *client;
    const struct mqtt_event *event; /* The one being delivered. */
};

static void push_failure(lua_State *L, const struct failure *failure) {
    lua_pushstring(L, failure ? failure->detail : NULL);
    lua_pushstring(L, failure ? cause_name(failure->cause) : NULL);
}

static void push_message(lua_State *L, const struct mqtt_event *event) {
    lua_pushstring(L, event->topic);
    push_bytes(L, event->payload);
    lua_pushboolean(L, event->is_retained);
    lua_newtable(L);
    for (size_t i = 0; i < event->tag_count; i++) {
        lua_pushboolean(L, true);
        lua_rawseti(L, -2, event->tags[i]);
    }
}

static int call_listener(lua_State *L) {
    static const char *const names[] = {[MQTT_CONNECTED] = "on_connected",
                                        [MQTT_ANSWERED] = "on_answered",
                                        [MQTT_MESSAGE] = "on_message",
                                        [MQTT_CLOSED] = "on_closed"};
    struct lua_client *self = lua_touserdata(L, 1);
    const struct mqtt_event *event = self->event;
    push_pinned(L, self);
    lua_getiuservalue(L, -1, 1);
    lua_getfield(L, -1, names[event->kind]);
    int function = lua_gettop(L);
    lua_pushvalue(L, -2); /* client, listener, method, listener */
    if (event->kind == MQTT_ANSWERED)
        lua_pushinteger(L, event->id);
    if (event->kind == MQTT_MESSAGE)
        push_message(L, event);
    else
        push_failure(L, event->failure);
    lua_call(L, lua_gettop(L) - function, 0);
    return 0;
}

static void on_event(void *owner, const struct mqtt_event *event) {
    ((struct lua_client *)owner)->event = event;
    runtime_call(call_listener, owner, NULL);
}

static struct mqtt_client *check_client(lua_State *L) {
    struct lua_client *self = luaL_checkudata(L, 1, CLIENT_CLASS);
    luaL_argcheck(L, self->client, 1, "it has been closed");
    return self->client;
}

static int push_problem(lua_State *L, const struct failure *failure) {
    lua_pushnil(L);
    push_failure(L, failure);
    return 3;
}

static int push_id(lua_State *L, int id, const struct failure *failure) {
    if (!id)
        return push_problem(L, failure);
    lua_pushinteger(L, id);
    return 1;
}

static int client_publish(lua_State *L) {
    struct failure failure;
    int id = mqtt_publish(check_client(L), luaL_checkstring(L, 2), check_bytes(L, 3),
                          lua_toboolean(L, 4), &failure);
    return push_id(L, id, &failure);
}

static int client_subscribe(lua_State *L) {
    struct failure failure;
    int id = mqtt_subscribe(check_client(L), luaL_checkstring(L, 2),
                            (uint32_t)luaL_checkinteger(L, 3), lua_toboolean(L, 4), &failure);
    return push_id(L, id, &failure);
}

static int client_unsubscribe(lua_State *L) {
    mqtt_unsubscribe(check_client(L), luaL_checkstring(L, 2));
    return 0;
}

static int client_close(lua_State *L) {
    struct lua_client *self = luaL_checkudata(L, 1, CLIENT_CLASS);
    bool leaves_will = lua_toboolean(L, 2);
    mqtt_free(self->client, !leaves_will);
    self->client = NULL;
    unpin(L, self);
    return 0;
}

static int open_client(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"publish", client_publish}, {"subscribe", client_subscribe},
        {"close", client_close},     {"unsubscribe", client_unsubscribe},
        {"__gc", client_close},      {NULL, NULL}};
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 2, LUA_TTABLE);
    struct dial_settings settings = {
        .host = field_text(L, 1, "host"),
        .port = (int)field_integer(L, 1, "port"),
        .keep_alive_s = (int)field_integer(L, 1, "keep_alive"),
        .client_id = field_text(L, 1, "client_id"),
        .user = field_optional_text(L, 1, "user"),
        .password = field_optional_text(L, 1, "password"),
        .uses_tls = field_flag(L, 1, "uses_tls"),
        .ca_file = field_optional_text(L, 1, "ca_file"),
        .cert_file = field_optional_text(L, 1, "cert_file"),
        .key_file = field_optional_text(L, 1, "key_file"),
        .will_topic = field_optional_text(L, 1, "will_topic"),
        .will_payload = field_optional_text(L, 1, "will_payload"),
    };
    struct lua_client *self = push_object(L, sizeof *self, 1, CLIENT_CLASS, methods);
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, -2, 1);
    pin(L, -1);
    struct failure failure;
    self->client = mqtt_open(&runtime.loop, &settings, on_event, self, &failure);
    if (self->client)
        return 1;
    unpin(L, self);
    return push_problem(L, &failure);
}

static int load(lua_State *L) {
    struct failure failure;
    if (!mosq_start(&failure))
        return push_problem(L, &failure);
    lua_pushboolean(L, true);
    return 1;
}

int open_mqtt(lua_State *L) {
    static const luaL_Reg functions[] = {{"open", open_client}, {"load", load}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
