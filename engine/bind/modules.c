#include "bind/modules.h"

#include "runtime/parts.h"

static int open_core(lua_State *L) {
    const luaL_Reg *parts[] = {bell_functions,      budget_functions,  built_in_functions,
                               clock_functions,     date_functions,    file_functions,
                               process_functions,   device_functions,  device_event_functions,
                               projector_functions, service_functions, stream_functions,
                               task_functions};
    lua_createtable(L, 0, 64);
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        luaL_setfuncs(L, parts[i], 0);
    lua_pushliteral(L, PROJECTOR_VERSION);
    lua_setfield(L, -2, "version");
    lua_getfield(L, LUA_REGISTRYINDEX, CATCH_ALL_KEY);
    lua_setfield(L, -2, "catch_all");
    return 1;
}

static const luaL_Reg native_modules[] = {
    {"projector.core", open_core},
    {"projector.core.digest", open_digest},
    {"projector.core.calendar", open_calendar},
    {"projector.core.child", open_child},
    {"projector.core.console", open_console},
    {"projector.core.database", open_database},
    {"projector.core.datagram", open_datagram},
    {"projector.core.file", open_file},
    {"projector.core.json", open_json},
    {"projector.core.room", open_room},
    {"projector.core.server", open_server},
    {"projector.core.mqtt", open_mqtt},
    {"projector.core.transfer", open_transfer},
    {NULL, NULL},
};

static void close_all(void) {
    service_close_output();
    process_close_signals();
}

const struct bindings all_bindings = {native_modules, close_all};
