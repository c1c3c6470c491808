/* The timetable of schedules. A series lives in a userdata that its timetable keeps alive until it
 * is removed. Its owner's field `schedules` lists tables with `at`, `except` and `catch_up`. */
#include "bind/room.h"
#include "room/timetable.h"

#define TIMETABLE_CLASS "projector.core.timetable"
#define SERIES_CLASS "projector.core.series"

struct lua_series {
    struct series series;
    struct agenda *timetable; /* NULL once it has been removed. */
};

static struct lua_series *check_series(lua_State *L) {
    struct lua_series *self = luaL_checkudata(L, 1, SERIES_CLASS);
    luaL_argcheck(L, self->timetable != NULL, 1, "it has been removed");
    return self;
}

/* Pushes a field of a schedule. The list of them is on top of the stack. */
static void push_field(lua_State *L, size_t schedule, const char *name) {
    lua_geti(L, -1, (lua_Integer)schedule + 1);
    lua_getfield(L, -1, name);
    lua_remove(L, -2);
}

static void call_method(lua_State *L, const char *method, double time, const double *other) {
    lua_getfield(L, -1, method);
    lua_insert(L, -2);
    lua_pushnumber(L, time);
    if (other)
        lua_pushnumber(L, *other);
    lua_call(L, other ? 3 : 2, 1);
}

static double pop_number(lua_State *L, double otherwise) {
    double number = lua_isnumber(L, -1) ? lua_tonumber(L, -1) : otherwise;
    lua_pop(L, 1);
    return number;
}

static double previous(void *L, size_t schedule, double latest, double earliest) {
    push_field(L, schedule, "at");
    call_method(L, "previous", latest, &earliest);
    return pop_number(L, LONG_AGO);
}

static double next(void *L, size_t schedule, double after) {
    push_field(L, schedule, "at");
    call_method(L, "next", after, NULL);
    return pop_number(L, NEVER);
}

static bool is_excepted(void *L, size_t schedule, double time) {
    push_field(L, schedule, "except");
    call_method(L, "covers", time, NULL);
    bool covers = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return covers;
}

static double catch_up(void *L, size_t schedule) {
    push_field(L, schedule, "catch_up");
    return pop_number(L, 0);
}

static struct schedules push_schedules(lua_State *L) {
    lua_getiuservalue(L, 1, OWNER);
    lua_getfield(L, -1, "schedules");
    return (struct schedules){L, (size_t)luaL_len(L, -1), previous, next, is_excepted, catch_up};
}

static int resume(lua_State *L) {
    struct lua_series *self = check_series(L);
    double now = luaL_checknumber(L, 2);
    struct schedules schedules = push_schedules(L);
    series_resume(self->timetable, &self->series, &schedules, now);
    return 0;
}

static int find(lua_State *L) {
    static const char *const kinds[] = {NULL, "excepted", "too_late", "late", "on_time"};
    struct lua_series *self = check_series(L);
    double now = luaL_checknumber(L, 2);
    bool was_absent = lua_toboolean(L, 3);
    struct schedules schedules = push_schedules(L);
    struct occurrence found = series_find(&self->series, &schedules, now, was_absent);
    lua_pushstring(L, kinds[found.kind]);
    lua_geti(L, -2, (lua_Integer)found.schedule + 1);
    lua_pushinteger(L, (lua_Integer)found.time);
    return 3;
}

static int note_absence(lua_State *L) {
    lua_pushboolean(L, series_note_absence(&check_series(L)->series, luaL_checknumber(L, 2)));
    return 1;
}

static int mark_done(lua_State *L) {
    series_mark(&check_series(L)->series, (double)luaL_checkinteger(L, 2));
    return 0;
}

static int take_back(lua_State *L) {
    lua_pushboolean(L, series_take_back(&check_series(L)->series, luaL_checknumber(L, 2)));
    return 1;
}

static int is_news(lua_State *L) {
    mark reason = lua_isnoneornil(L, 3) ? 0 : mark_of(check_bytes(L, 3));
    lua_pushboolean(L, series_is_news(&check_series(L)->series, reason, luaL_checknumber(L, 2)));
    return 1;
}

static int export_spans(lua_State *L) {
    const struct series *series = &check_series(L)->series;
    lua_newtable(L);
    for (size_t i = 0; i < series->span_count; i++) {
        lua_newtable(L);
        lua_pushinteger(L, series->spans[i].from);
        lua_setfield(L, -2, "from");
        lua_pushinteger(L, series->spans[i].to);
        lua_setfield(L, -2, "to");
        if (series->spans[i].is_doubtful) {
            lua_pushboolean(L, true);
            lua_setfield(L, -2, "is_doubtful");
        }
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

/* Takes those that make sense from the list at `index`, if that is one. */
static void import_spans(lua_State *L, int index, struct series *series) {
    for (lua_Integer i = 1; lua_istable(L, index) && i <= SPANS_AT_MOST; i++) {
        int top = lua_gettop(L), has_from = 0, has_to = 0;
        if (lua_rawgeti(L, index, i) == LUA_TTABLE) {
            lua_getfield(L, top + 1, "from");
            lua_getfield(L, top + 1, "to");
            struct span span = {lua_tointegerx(L, -2, &has_from), lua_tointegerx(L, -1, &has_to),
                                field_flag(L, top + 1, "is_doubtful")};
            if (has_from && has_to && span.to > 0)
                series->spans[series->span_count++] = span;
        }
        lua_settop(L, top);
    }
}

static int remove_series(lua_State *L) {
    struct lua_series *self = check_series(L);
    agenda_remove(self->timetable, &self->series.entry);
    self->timetable = NULL;
    lua_getiuservalue(L, 1, MEMBERS);
    lua_pushnil(L);
    lua_rawsetp(L, -2, self);
    return 0;
}

static int add_series(lua_State *L) {
    static const luaL_Reg methods[] = {{"find", find},
                                       {"is_news", is_news},
                                       {"mark", mark_done},
                                       {"note_absence", note_absence},
                                       {"remove", remove_series},
                                       {"resume", resume},
                                       {"spans", export_spans},
                                       {"take_back", take_back},
                                       {NULL, NULL}};
    struct agenda *timetable = luaL_checkudata(L, 1, TIMETABLE_CLASS);
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_settop(L, 3);
    struct lua_series *self = push_object(L, sizeof *self, OWNER, SERIES_CLASS, methods);
    self->timetable = NULL;
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, -2, OWNER);
    lua_getiuservalue(L, 1, MEMBERS);
    lua_pushvalue(L, -2);
    lua_rawsetp(L, -2, self);
    lua_setiuservalue(L, -2, MEMBERS);
    if (!series_add(timetable, &self->series, 0))
        return budget_raise_shortage(L);
    self->timetable = timetable;
    import_spans(L, 3, &self->series);
    return 1;
}

static int take_due(lua_State *L) {
    struct agenda *timetable = luaL_checkudata(L, 1, TIMETABLE_CLASS);
    struct entry *entry = agenda_take(timetable, luaL_checknumber(L, 2));
    push_owner(L, 1, entry ? CONTAINER_OF(entry, struct lua_series, series.entry) : NULL);
    return 1;
}

static int next_due(lua_State *L) {
    lua_pushnumber(L, agenda_next_due(luaL_checkudata(L, 1, TIMETABLE_CLASS)));
    return 1;
}

static int collect_timetable(lua_State *L) {
    agenda_free(lua_touserdata(L, 1));
    return 0;
}

int new_timetable(lua_State *L) {
    static const luaL_Reg methods[] = {{"__gc", collect_timetable},
                                       {"add", add_series},
                                       {"next_due", next_due},
                                       {"take_due", take_due},
                                       {NULL, NULL}};
    struct agenda *timetable = push_object(L, sizeof *timetable, MEMBERS, TIMETABLE_CLASS, methods);
    *timetable = (struct agenda){0};
    lua_newtable(L);
    lua_pushvalue(L, -2);
    lua_rawseti(L, -2, 1);
    lua_setiuservalue(L, -2, MEMBERS);
    return 1;
}
