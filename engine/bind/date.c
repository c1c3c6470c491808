/* strftime and mktime with our own time_t, which may reach further than that of Lua's library. */
#include <limits.h>
#include <time.h>

#include "bind/modules.h"

/* No conversion gives more than this for each byte of it. */
enum { GROWTH_AT_MOST = 128 };

static int format_time(lua_State *L) {
    size_t size;
    const char *format = luaL_checklstring(L, 1, &size);
    lua_Integer seconds = luaL_checkinteger(L, 2);
    time_t time = (time_t)seconds;
    struct tm fields;
    luaL_argcheck(L, size < INT_MAX / GROWTH_AT_MOST, 1, "too long");
    if (time != seconds || !(lua_toboolean(L, 3) ? gmtime_r : localtime_r)(&time, &fields))
        return luaL_error(L, "this system cannot represent the date");
    luaL_Buffer buffer;
    size_t room = (size + 1) * GROWTH_AT_MOST;
    char *text = luaL_buffinitsize(L, &buffer, room);
    luaL_pushresultsize(&buffer, strftime(text, room, format, &fields));
    lua_pushboolean(L, fields.tm_isdst > 0);
    return 2;
}

static int check_field(lua_State *L, int index, int origin) {
    lua_Integer value = luaL_checkinteger(L, index);
    luaL_argcheck(L, value >= INT_MIN + origin && value <= INT_MAX, index, "out of range");
    return (int)value - origin;
}

static int make_time(lua_State *L) {
    struct tm fields = {
        .tm_year = check_field(L, 1, 1900),
        .tm_mon = check_field(L, 2, 1),
        .tm_mday = check_field(L, 3, 0),
        .tm_hour = check_field(L, 4, 0),
        .tm_min = check_field(L, 5, 0),
        .tm_sec = check_field(L, 6, 0),
        .tm_isdst = lua_isnoneornil(L, 7) ? -1 : lua_toboolean(L, 7),
    };
    time_t time = mktime(&fields);
    if (time == -1)
        return luaL_error(L, "this system cannot represent the time");
    lua_pushinteger(L, time);
    return 1;
}

const luaL_Reg date_functions[] = {
    {"format_time", format_time},
    {"make_time", make_time},
    {NULL, NULL},
};
