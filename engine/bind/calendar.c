/* Whatever holds memory lives in a userdata from the start, so that Lua may raise at any point. */
#include <locale.h>
#include <math.h>
#include <wctype.h>

#include "bind/modules.h"
#include "calendar/icalendar.h"
#include "calendar/occurrence.h"
#include "calendar/windows_zones.h"
#include "calendar/zone.h"

#define EXPRESSION "projector.core.Expression"
#define DAYS "projector.core.Days"
#define TIME_OF_DAY "projector.core.TimeOfDay"
#define ICALENDAR "projector.core.ICalendar"

/* Some 3,000 years from 1970: far beyond anything that occurs, and far from any overflow. */
#define SECONDS_LIMIT 1e11

enum { STEPS_AT_ONCE = 32 };

static int64_t check_clamped(lua_State *L, int index, lua_Number limit) {
    lua_Number number = luaL_checknumber(L, index);
    luaL_argcheck(L, !isnan(number), index, "not a number");
    return (int64_t)floor(fmax(-limit, fmin(number, limit)));
}

static int64_t check_seconds(lua_State *L, int index) {
    return check_clamped(L, index, SECONDS_LIMIT);
}

static int64_t check_day(lua_State *L, int index) {
    return check_clamped(L, index, SECONDS_LIMIT / DAY_S);
}

/* A latitude and a longitude, or neither. */
static const struct place *optional_place(lua_State *L, int index, struct place *place) {
    if (lua_isnoneornil(L, index))
        return NULL;
    *place = (struct place){luaL_checknumber(L, index), luaL_checknumber(L, index + 1)};
    luaL_argcheck(L, fabs(place->latitude) <= 90 && fabs(place->longitude) <= 180, index,
                  "not a place on earth");
    return place;
}

static int push_found(lua_State *L, int64_t found) {
    if (found == NEVER)
        luaL_pushfail(L);
    else
        lua_pushinteger(L, found);
    return 1;
}

static int push_problem(lua_State *L, const struct problem *problem) {
    luaL_pushfail(L);
    lua_createtable(L, 0, 3);
    lua_pushstring(L, problem->text);
    lua_setfield(L, -2, "text");
    lua_pushstring(L, problem->word[0] != '\0' ? problem->word : NULL);
    lua_setfield(L, -2, "word");
    push_found(L, problem->line > 0 ? problem->line : NEVER);
    lua_setfield(L, -2, "line");
    return 2;
}

/* What was read is on top of the stack. */
static int push_doubt(lua_State *L, const struct problem *problem) {
    lua_pushstring(L, problem->doubt[0] != '\0' ? problem->doubt : NULL);
    return 2;
}

static int expression_names_one_time(lua_State *L) {
    const struct expression *expression = luaL_checkudata(L, 1, EXPRESSION);
    lua_pushboolean(L, expression->names_one_time);
    return 1;
}

static int expression_follows_sun(lua_State *L) {
    const struct expression *expression = luaL_checkudata(L, 1, EXPRESSION);
    lua_pushboolean(L, expression->times.anchor != ANCHOR_CLOCK);
    return 1;
}

static int expression_next(lua_State *L) {
    return push_found(L, occurrence_next(luaL_checkudata(L, 1, EXPRESSION), check_seconds(L, 2)));
}

static int expression_last(lua_State *L) {
    const struct expression *expression = luaL_checkudata(L, 1, EXPRESSION);
    return push_found(L, occurrence_last(expression, check_seconds(L, 2), check_seconds(L, 3)));
}

static int new_expression(lua_State *L) {
    static const luaL_Reg methods[] = {{"next", expression_next},
                                       {"last", expression_last},
                                       {"names_one_time", expression_names_one_time},
                                       {"follows_sun", expression_follows_sun},
                                       {NULL, NULL}};
    struct bytes text = check_bytes(L, 1);
    struct place storage;
    const struct place *place = optional_place(L, 2, &storage);
    struct expression *expression = push_object(L, sizeof *expression, 0, EXPRESSION, methods);
    struct problem problem;
    return expression_parse(text, place, expression, &problem) ? push_doubt(L, &problem)
                                                               : push_problem(L, &problem);
}

static int days_has(lua_State *L) {
    const struct days *days = luaL_checkudata(L, 1, DAYS);
    int64_t day = check_day(L, 2);
    lua_pushboolean(L, days_next(days, day, day) == day);
    return 1;
}

static int days_first(lua_State *L) {
    const struct days *days = luaL_checkudata(L, 1, DAYS);
    return push_found(L, days_next(days, check_day(L, 2), LAST_DAY));
}

static int new_days(lua_State *L) {
    static const luaL_Reg methods[] = {{"has", days_has}, {"first", days_first}, {NULL, NULL}};
    struct bytes text = check_bytes(L, 1);
    struct days *days = push_object(L, sizeof *days, 0, DAYS, methods);
    struct problem problem;
    return expression_parse_days(text, days, &problem) ? push_doubt(L, &problem)
                                                       : push_problem(L, &problem);
}

static int time_of_day_on(lua_State *L) {
    return push_found(L, occurrence_on(luaL_checkudata(L, 1, TIME_OF_DAY), check_day(L, 2)));
}

static int time_of_day_anchor(lua_State *L) {
    static const char *const names[] = {
        [ANCHOR_CLOCK] = "clock", [ANCHOR_SUNRISE] = "sunrise", [ANCHOR_SUNSET] = "sunset"};
    const struct time_of_day *time = luaL_checkudata(L, 1, TIME_OF_DAY);
    lua_pushstring(L, names[time->anchor]);
    lua_pushinteger(L, time->offset_s);
    lua_pushboolean(L, time->is_twilight);
    return 3;
}

static int new_time_of_day(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"on", time_of_day_on}, {"anchor", time_of_day_anchor}, {NULL, NULL}};
    struct bytes text = check_bytes(L, 1);
    struct place storage;
    const struct place *place = optional_place(L, 2, &storage);
    struct time_of_day *time = push_object(L, sizeof *time, 0, TIME_OF_DAY, methods);
    struct problem problem;
    return expression_parse_time(text, place, time, &problem) ? 1 : push_problem(L, &problem);
}

struct lua_icalendar {
    struct icalendar calendar;
    struct problem problem;
};

static const struct icalendar *check_icalendar(lua_State *L) {
    const struct lua_icalendar *self = luaL_checkudata(L, 1, ICALENDAR);
    luaL_argcheck(L, !self->calendar.reader, 1, "it has not been read to its end");
    return &self->calendar;
}

/* Appends to the list on top of the stack. */
static void append_span(void *context, int64_t from, int64_t to, const char *title) {
    lua_State *L = context;
    lua_createtable(L, 0, 3);
    lua_pushinteger(L, from);
    lua_setfield(L, -2, "from");
    lua_pushinteger(L, to);
    lua_setfield(L, -2, "to");
    lua_pushstring(L, title);
    lua_setfield(L, -2, "title");
    lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
}

static int calendar_dates(lua_State *L) {
    const struct icalendar *calendar = check_icalendar(L);
    int64_t from = check_day(L, 2), to = check_day(L, 3);
    lua_newtable(L);
    icalendar_dates(calendar, from, to, append_span, L);
    return 1;
}

static int calendar_spans(lua_State *L) {
    const struct icalendar *calendar = check_icalendar(L);
    int64_t from = check_seconds(L, 2), to = check_seconds(L, 3);
    lua_newtable(L);
    icalendar_spans(calendar, from, to, append_span, L);
    return 1;
}

static int calendar_reaches(lua_State *L) {
    lua_pushboolean(L, icalendar_last_day(check_icalendar(L)) >= check_day(L, 2));
    return 1;
}

static int calendar_fingerprint(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)check_icalendar(L)->fingerprint);
    return 1;
}

static int calendar_step(lua_State *L) {
    struct lua_icalendar *self = luaL_checkudata(L, 1, ICALENDAR);
    for (int count = 0; self->calendar.reader && count < STEPS_AT_ONCE; count++) {
        if (!icalendar_step(&self->calendar))
            return push_problem(L, &self->problem);
    }
    if (!self->calendar.reader) {
        lua_pushnil(L);
        lua_setiuservalue(L, 1, 1);
    }
    lua_pushstring(L, self->calendar.reader ? "more" : "done");
    return push_doubt(L, &self->problem);
}

static int calendar_collect(lua_State *L) {
    struct lua_icalendar *self = luaL_checkudata(L, 1, ICALENDAR);
    icalendar_free(&self->calendar);
    return 0;
}

static int new_icalendar(lua_State *L) {
    static const luaL_Reg methods[] = {{"step", calendar_step},
                                       {"dates", calendar_dates},
                                       {"spans", calendar_spans},
                                       {"reaches", calendar_reaches},
                                       {"fingerprint", calendar_fingerprint},
                                       {"__gc", calendar_collect},
                                       {NULL, NULL}};
    struct bytes text = check_bytes(L, 1);
    struct lua_icalendar *self = push_object(L, sizeof *self, 1, ICALENDAR, methods);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    return icalendar_begin(&self->calendar, text, &self->problem) ? 1
                                                                  : push_problem(L, &self->problem);
}

/* Going by the capital also makes one of Greek's two small sigmas. */
static int to_small_letter(lua_State *L) {
    static locale_t unicode;
    lua_Integer code = luaL_checkinteger(L, 1);
    if (!unicode)
        unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    lua_pushinteger(L, unicode ? towlower_l(towupper_l((wint_t)code, unicode), unicode) : code);
    return 1;
}

static int use_zone(lua_State *L) {
    size_t size;
    const char *name = luaL_optlstring(L, 1, NULL, &size);
    lua_pushboolean(L, (!name || strlen(name) == size) && zone_use(name));
    return 1;
}

static int get_zone(lua_State *L) {
    char name[ZONE_NAME_SIZE];
    zone_name(name);
    lua_pushstring(L, name);
    lua_pushstring(L, zone_setting());
    return 2;
}

static int get_zone_generation(lua_State *L) {
    lua_pushinteger(L, zone_generation());
    return 1;
}

static int get_zone_directory(lua_State *L) {
    lua_pushstring(L, zone_directory());
    return 1;
}

static int get_windows_zone(lua_State *L) {
    lua_pushstring(L, windows_zone(luaL_checkstring(L, 1)));
    return 1;
}

static int to_wall(lua_State *L) {
    return push_found(L, zone_wall(check_seconds(L, 1)));
}

static int to_instant(lua_State *L) {
    return push_found(L, zone_instant(check_seconds(L, 1)));
}

static int to_day(lua_State *L) {
    struct date date = {(int)check_clamped(L, 1, 9999), (int)check_clamped(L, 2, 99),
                        (int)check_clamped(L, 3, 99)};
    return push_found(L, date_exists(date) ? day_of_date(date) : NEVER);
}

static int to_date(lua_State *L) {
    struct date date = date_of_day(check_day(L, 1));
    lua_pushinteger(L, date.year);
    lua_pushinteger(L, date.month);
    lua_pushinteger(L, date.day);
    return 3;
}

int open_calendar(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"expression", new_expression},
        {"days", new_days},
        {"time_of_day", new_time_of_day},
        {"icalendar", new_icalendar},
        {"small_letter", to_small_letter},
        {"use_zone", use_zone},
        {"zone", get_zone},
        {"zone_generation", get_zone_generation},
        {"zone_directory", get_zone_directory},
        {"windows_zone", get_windows_zone},
        {"wall", to_wall},
        {"instant", to_instant},
        {"day", to_day},
        {"date", to_date},
        {NULL, NULL},
    };
    luaL_newlib(L, functions);
    return 1;
}
