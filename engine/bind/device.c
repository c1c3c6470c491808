/* A device and its queue, for Lua. */
#include "bind/device.h"

#include "bind/modules.h"
#include "bind/protocol.h"
#include "bind/stream.h"
#include "runtime/task.h"

#define DEVICE_CLASS "projector.core.device"

static struct limits limits;

struct lua_device *check_device(lua_State *L, int index) {
    struct lua_device *self = luaL_checkudata(L, index, DEVICE_CLASS);
    luaL_argcheck(L, self->device, index, "it has been freed");
    return self;
}

struct item *check_item(lua_State *L, int index, const struct device *device) {
    struct item *item = device_item(device, (size_t)luaL_checkinteger(L, index) - 1);
    luaL_argcheck(L, item, index, "no such item");
    return item;
}

static int use_model(lua_State *L) {
    struct device *device = check_device(L, 1)->device;
    luaL_checktype(L, 2, LUA_TTABLE);
    device_use_model(device, &(struct habits){field_duration_ns(L, 2, "reply"),
                                              field_duration_ns(L, 2, "gap"),
                                              field_flag(L, 2, "refuses_silently")});
    return 0;
}

static int define(lua_State *L) {
    static const char *const roles[] = {"none", "status", "ready",  "input",
                                        "name", "hours",  "errors", NULL};
    struct device *device = check_device(L, 1)->device;
    struct command *reads[ITEM_READS_LIMIT];
    size_t count = check_commands(L, 3, reads, ITEM_READS_LIMIT);
    enum role role = (enum role)luaL_checkoption(L, 4, "none", roles);
    struct item *item = lua_isnil(L, 2) ? device_add_item(device) : check_item(L, 2, device);
    if (!item)
        return budget_raise_shortage(L);
    device_define_item(device, item, reads, count, role);
    item->is_told_in_standby = lua_toboolean(L, 5);
    lua_pushinteger(L, (lua_Integer)item->index + 1);
    return 1;
}

static int set_polled(lua_State *L) {
    struct item *item = check_item(L, 2, check_device(L, 1)->device);
    item->is_polled = lua_toboolean(L, 3) && item->read_count > 0;
    return 0;
}

static int inspect_item(lua_State *L) {
    const struct item *item = check_item(L, 2, check_device(L, 1)->device);
    push_time(L, item->noted_ns);
    lua_pushboolean(L, item->is_unavailable);
    lua_pushboolean(L, item->was_refused);
    return 3;
}

static int confirmed_at(lua_State *L) {
    const struct device *device = check_device(L, 1)->device;
    push_time(L, device_power_ns(device));
    push_time(L, device_errors_ns(device));
    return 2;
}

static int forget_told(lua_State *L) {
    device_forget_told(check_device(L, 1)->device);
    return 0;
}

static int note_news(lua_State *L) {
    struct device *device = check_device(L, 1)->device;
    device_note_news(device, lua_isnoneornil(L, 2) ? NULL : check_item(L, 2, device));
    return 0;
}

static int start_polling(lua_State *L) {
    struct device *device = check_device(L, 1)->device;
    int64_t period_ns = later_ns(1, check_duration_ns(L, 3));
    if (!device_poll(device, check_profile(L, 2), period_ns, check_duration_ns(L, 4)))
        return budget_raise_shortage(L);
    return 0;
}

static int stop_polling(lua_State *L) {
    device_stop_polling(check_device(L, 1)->device);
    return 0;
}

static int counts(lua_State *L) {
    const struct queue *queue = device_queue(check_device(L, 1)->device);
    lua_newtable(L);
    for (enum queue_event event = 0; event < QUEUE_EVENT_COUNT; event++) {
        lua_pushinteger(L, (lua_Integer)queue_count(queue, event));
        lua_setfield(L, -2, queue_event_name(event));
    }
    return 1;
}

static int collect(lua_State *L) {
    struct lua_device *self = luaL_checkudata(L, 1, DEVICE_CLASS);
    self->is_mute = true;
    call_drop_reads(self);
    device_free(self->device);
    self->device = NULL;
    return 0;
}

static int free_if_unused(lua_State *L) {
    struct lua_device *self = check_device(L, 1);
    task_prepare_wait(L); /* Proves that this is no callback of the device itself. */
    bool is_unused = !device_is_in_use(self->device);
    if (is_unused) {
        collect(L);
        unpin(L, self);
    }
    lua_pushboolean(L, is_unused);
    return 1;
}

static struct queue *new_queue(lua_State *L, struct queue_settings *settings) {
    static const char *const carriers[] = {"serial", "gateway", "session", NULL};
    settings->carrier = field_option(L, 1, "carrier", carriers);
    settings->byte_ns = field_duration_ns(L, 1, "byte_time");
    settings->idle_ns = field_duration_ns(L, 1, "idle");
    settings->awaits_port = field_flag(L, 1, "awaits_port");
    lua_getfield(L, 1, "probes");
    luaL_argcheck(L, check_commands(L, -1, settings->probes, PROBE_LIMIT) > 0, 1, "no probes");
    lua_getfield(L, 1, "protocol");
    struct protocol *protocol = check_protocol(L, -1);
    lua_getfield(L, 1, "link");
    return queue_new(link_from_table(L, lua_gettop(L)), protocol, settings);
}

static int new_device(lua_State *L) {
    static const luaL_Reg methods[] = {{"use_model", use_model},
                                       {"define", define},
                                       {"set_polled", set_polled},
                                       {"inspect_item", inspect_item},
                                       {"confirmed_at", confirmed_at},
                                       {"forget_told", forget_told},
                                       {"note_news", note_news},
                                       {"poll", start_polling},
                                       {"stop_polling", stop_polling},
                                       {"call", call_new},
                                       {"read", call_read},
                                       {"counts", counts},
                                       {"free_if_unused", free_if_unused},
                                       {"__gc", collect},
                                       {NULL, NULL}};
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_settop(L, 1);
    struct lua_device *self = push_object(L, sizeof *self, 1, DEVICE_CLASS, methods);
    list_init(&self->reads);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, 2, 1);
    lua_getfield(L, 1, "projector");
    struct device_settings settings = {check_projector(L, -1), &limits, &self->events, self};
    struct queue_settings queue_settings = {.owner = self};
    device_events_bind(L, 1, self, &queue_settings);
    struct queue *queue = new_queue(L, &queue_settings);
    if (queue)
        self->device =
            device_new(&runtime.loop, queue, queue_settings.carrier == CARRIER_SESSION, &settings);
    if (!self->device)
        return budget_raise_shortage(L);
    lua_settop(L, 2);
    pin(L, 2);
    return 1;
}

static int set_device_limits(lua_State *L) {
    limits =
        (struct limits){check_duration_ns(L, 1), check_duration_ns(L, 2), check_duration_ns(L, 3)};
    return 0;
}

const luaL_Reg device_functions[] = {{"device", new_device},
                                     {"set_device_limits", set_device_limits},
                                     {"protocol", protocol_new},
                                     {NULL, NULL}};
