/* A projector's stored machine as a Lua table, with words for states and the wall clock for times.
 * docs/state.md has the fields. They are a stored format: add to them, and never change one. */
#include <math.h>

#include "bind/device.h"

/* A time that is further from now is as good as none, or a wrong clock's. */
#define FURTHEST_SECONDS 1e8

struct field {
    const char *name;
    enum { FLAG, COUNT, TIME, WORD } kind;
    size_t offset;
    const char *const *words;
};

static const char *const trusts[] = {"none", "if_accepted", "full", NULL};
static const char *const stages[] = {"dark", "keyed", "tried", "struck", "burning", NULL};
static const char *const blocks[] = {"none", "failed_starts", "losses", "error", NULL};

#define AT(member) offsetof(struct machine, member)

static const struct field fields[] = {
    {"power", WORD, AT(power.state), power_state_names},
    {"keys", COUNT, AT(power.keys), NULL},
    {"trust", WORD, AT(power.trust), trusts},
    {"has_cooled", FLAG, AT(power.has_cooled), NULL},
    {"answers_in_standby", FLAG, AT(power.answers_in_standby), NULL},
    {"lags_until", TIME, AT(power.lag_ns), NULL},
    {"locked_until", TIME, AT(power.lock_ns), NULL},
    {"warms_until", TIME, AT(power.warm_ns), NULL},
    {"in_standby_since", TIME, AT(power.standby_ns), NULL},
    {"lamp", WORD, AT(lamp.stage), stages},
    {"lamp_since", TIME, AT(lamp.stage_ns), NULL},
    {"failed_starts", COUNT, AT(lamp.failed_starts), NULL},
    {"has_just_failed", FLAG, AT(lamp.has_just_failed), NULL},
    {"block", WORD, AT(lamp.block), blocks},
    {"block_errors", COUNT, AT(lamp.block_errors), NULL},
    {"blocked_at", TIME, AT(lamp.blocked_ns), NULL},
    {"last_loss", TIME, AT(lamp.losses_ns[0]), NULL},
    {"loss_before", TIME, AT(lamp.losses_ns[1]), NULL},
};

_Static_assert(sizeof(enum power_state) == sizeof(unsigned), "a word is kept as an unsigned");

static int64_t wall_offset_ns(void) {
    return loop_wall_ns(&runtime.loop) - loop_now_ns(&runtime.loop);
}

static void push_field(lua_State *L, const struct field *field, const void *at) {
    if (field->kind == FLAG)
        lua_pushboolean(L, *(const bool *)at);
    else if (field->kind == COUNT)
        lua_pushinteger(L, *(const uint8_t *)at);
    else if (field->kind == WORD)
        lua_pushstring(L, field->words[*(const unsigned *)at]);
    else if (*(const int64_t *)at == LONG_AGO_NS)
        lua_pushnil(L);
    else
        push_seconds(L, *(const int64_t *)at + wall_offset_ns());
}

int record_export(lua_State *L) {
    const char *stored = (const char *)&check_projector(L, 1)->stored;
    lua_createtable(L, 0, COUNT_OF(fields));
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        push_field(L, &fields[i], stored + fields[i].offset);
        lua_setfield(L, -2, fields[i].name);
    }
    return 1;
}

/* What is missing or makes no sense keeps the value of a projector that nothing is known of. */
static void take_field(lua_State *L, const struct field *field, void *at) {
    lua_Number number = lua_type(L, -1) == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
    lua_Number from_now = number - (lua_Number)loop_wall_ns(&runtime.loop) / 1e9;
    if (field->kind == FLAG)
        *(bool *)at = lua_type(L, -1) == LUA_TBOOLEAN && lua_toboolean(L, -1);
    if (field->kind == COUNT && number >= 0 && number <= UINT8_MAX)
        *(uint8_t *)at = (uint8_t)number;
    if (field->kind == TIME && fabs(from_now) < FURTHEST_SECONDS)
        *(int64_t *)at = loop_now_ns(&runtime.loop) + (int64_t)(from_now * 1e9);
    if (field->kind != WORD || lua_type(L, -1) != LUA_TSTRING)
        return;
    for (unsigned i = 0; field->words[i]; i++)
        if (strcmp(field->words[i], lua_tostring(L, -1)) == 0)
            *(unsigned *)at = i;
}

void record_import(lua_State *L, int index, struct machine *machine) {
    machine_init(machine);
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        lua_getfield(L, index, fields[i].name);
        take_field(L, &fields[i], (char *)machine + fields[i].offset);
        lua_pop(L, 1);
    }
}
