/* Devices, and what they are made of, as Lua objects. */
#pragma once

#include "device/call.h"
#include "runtime/runtime.h"

struct lua_device {
    struct device *device; /* NULL once it has been freed. */
    struct device_events events;
    struct list reads; /* Those under way. They have no Lua object that would close them. */
    bool is_mute;      /* The Lua state is closing. */
};

struct lua_device *check_device(lua_State *L, int index);
/* By the number that `define` gave. */
struct item *check_item(lua_State *L, int index, const struct device *device);
struct projector *check_projector(lua_State *L, int index);
const struct profile *check_profile(lua_State *L, int index);

/* Pushes a time of the monotonic clock in seconds, or nil for LONG_AGO_NS. */
void push_time(lua_State *L, int64_t time_ns);
/* Pushes its name, or nil. */
void push_phase(lua_State *L, enum phase phase);
/* Pushes it as a table. */
void push_device_outcome(lua_State *L, const struct outcome *outcome);

/* Has the device tell the functions of the table at `index`, which is its first user value. */
void device_events_bind(lua_State *L, int index, struct lua_device *self,
                        struct queue_settings *settings);

/* device:call(profile [, seconds]) */
int call_new(lua_State *L);

/* device:read(profile, item [, seconds [, is_plain]]) */
int call_read(lua_State *L);
/* For a device that goes with the Lua state. */
void call_drop_reads(struct lua_device *owner);

/* projector:export() and its reverse, which takes the record at `index`. */
int record_export(lua_State *L);
void record_import(lua_State *L, int index, struct machine *machine);
