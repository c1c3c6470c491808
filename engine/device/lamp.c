#include "device/lamp.h"

#include "base/bytes.h"
#include "base/invariant.h"

static void forgive(struct lamp *lamp) {
    lamp->block = BLOCK_NONE;
    lamp->blocked_ns = LONG_AGO_NS;
    lamp->failed_starts = lamp->block_errors = 0;
    for (size_t i = 0; i < COUNT_OF(lamp->losses_ns); i++)
        lamp->losses_ns[i] = LONG_AGO_NS;
}

void lamp_init(struct lamp *lamp) {
    *lamp = (struct lamp){.stage_ns = LONG_AGO_NS, .seen_lit_ns = LONG_AGO_NS};
    forgive(lamp);
}

/* Returns true. */
static bool block(struct lamp *lamp, enum lamp_block cause, int64_t since_ns) {
    lamp->block = cause;
    lamp->is_block_new = true;
    lamp->blocked_ns = later_ns(lamp->blocked_ns, since_ns);
    return true;
}

static void enter(struct lamp *lamp, enum lamp_stage stage, int64_t now_ns) {
    lamp->stage = stage;
    lamp->stage_ns = stage == LAMP_DARK ? LONG_AGO_NS : now_ns;
    lamp->has_gap = false;
}

/* A block dates from the last sign of life, so that whoever finds it by asking still gets a strike.
 */
static bool note_failed_start(struct lamp *lamp) {
    lamp->has_just_failed = true;
    lamp->failed_starts += lamp->failed_starts < LAMP_FAILURES_LIMIT;
    return lamp->failed_starts == LAMP_FAILURES_LIMIT &&
           block(lamp, BLOCK_FAILED_STARTS, lamp->stage_ns);
}

static bool note_loss(struct lamp *lamp, const struct rules *rules, int64_t now_ns) {
    size_t last = COUNT_OF(lamp->losses_ns) - 1;
    bool is_one_too_many = now_ns < lamp->losses_ns[last] + rules->loss_spell_ns;
    for (size_t i = last; i > 0; i--)
        lamp->losses_ns[i] = lamp->losses_ns[i - 1];
    lamp->losses_ns[0] = now_ns;
    return is_one_too_many &&
           block(lamp, BLOCK_LOSSES, later_ns(lamp->seen_lit_ns, lamp->stage_ns));
}

static void see_burning(struct lamp *lamp, const struct rules *rules, int64_t now_ns) {
    if (lamp->stage != LAMP_BURNING)
        enter(lamp, LAMP_BURNING, now_ns);
    lamp->has_gap = lamp->has_just_failed = false;
    lamp->seen_lit_ns = now_ns;
    if (now_ns >= lamp_due_ns(lamp, rules))
        forgive(lamp);
}

/* It has told us that it is not on. */
static bool see_out(struct lamp *lamp, const struct rules *rules, const struct power *power,
                    int64_t now_ns) {
    bool is_loss = lamp->has_gap && power->told != PHASE_COOLING;
    bool is_blocked = is_loss && note_loss(lamp, rules, now_ns);
    /* If it is on its way up after a gap, a blind key of ours may have been the cause. */
    enter(lamp, is_loss && power->state != POWER_OFF ? LAMP_KEYED : LAMP_DARK, now_ns);
    return is_blocked;
}

/* The power has a new status, or a guess in its place. */
static bool follow(struct lamp *lamp, const struct rules *rules, const struct power *power,
                   int64_t now_ns) {
    bool is_told = power->evidence >= EVIDENCE_LATE, is_blocked = false;
    if (is_told && power->state == POWER_ON) {
        see_burning(lamp, rules, now_ns);
        return false;
    }
    if (is_told && lamp->stage == LAMP_BURNING && power->told != PHASE_ON)
        is_blocked = see_out(lamp, rules, power, now_ns);
    if (lamp->stage == LAMP_DARK || lamp->stage == LAMP_BURNING)
        return is_blocked;
    if (is_told && power->state == POWER_WARMING)
        enter(lamp, LAMP_STRUCK, now_ns);
    bool may_yet_light = power->state == POWER_WARMING || (power->keys & KEY_ON);
    if (may_yet_light)
        return is_blocked;
    bool is_cooling = is_told && power->told == PHASE_COOLING;
    bool was_struck = lamp->stage == LAMP_STRUCK || (lamp->stage == LAMP_TRIED && is_cooling);
    if (was_struck && now_ns < lamp->stage_ns + rules->outcome_ns)
        is_blocked |= note_failed_start(lamp);
    enter(lamp, LAMP_DARK, now_ns);
    return is_blocked;
}

static bool note_errors(struct lamp *lamp, unsigned errors, int64_t now_ns) {
    unsigned news = lamp->has_just_failed ? errors : errors & ~(unsigned)lamp->errors;
    /* One that is there at the first reading may have stood ever since the lamp last burnt. */
    bool is_old = !lamp->knows_errors && !lamp->has_just_failed;
    lamp->errors = (uint8_t)errors;
    lamp->knows_errors = true;
    lamp->has_just_failed = false;
    if (news == 0)
        return false;
    lamp->block_errors = (uint8_t)news;
    return block(lamp, BLOCK_ERROR, is_old ? lamp->seen_lit_ns : now_ns);
}

static void note_key_left(struct lamp *lamp, const struct event *event, const struct power *before,
                          int64_t now_ns) {
    bool is_off = event->key == KEY_OFF || (event->key == KEY_TOGGLE && before->state == POWER_ON);
    lamp->is_block_new = false;
    if (is_off) {
        enter(lamp, LAMP_DARK, now_ns);
        return;
    }
    if (lamp->block != BLOCK_NONE) /* Everybody who has asked so far has had their strike. */
        lamp->blocked_ns = now_ns + 1;
    bool is_in_standby = before->state == POWER_OFF && before->evidence >= EVIDENCE_LATE;
    if (event->is_goals && is_in_standby)
        enter(lamp, LAMP_STRUCK, now_ns);
    else if (event->is_goals && lamp->stage <= LAMP_TRIED)
        enter(lamp, LAMP_TRIED, now_ns);
    else if (lamp->stage == LAMP_DARK)
        enter(lamp, LAMP_KEYED, now_ns);
}

/* A stored state may be damaged, or come from another clock. */
static void restart(struct lamp *lamp, int64_t now_ns) {
    lamp->errors = 0;
    lamp->knows_errors = false;
    lamp->has_gap = lamp->stage == LAMP_BURNING;
    lamp->seen_lit_ns = LONG_AGO_NS;
    lamp->stage_ns = earlier_ns(lamp->stage_ns, now_ns);
    if (lamp->blocked_ns > now_ns + 1 || lamp->block == BLOCK_NONE)
        lamp->blocked_ns = LONG_AGO_NS;
    for (size_t i = 0; i < COUNT_OF(lamp->losses_ns); i++)
        lamp->losses_ns[i] = earlier_ns(lamp->losses_ns[i], now_ns);
    if (lamp->failed_starts >= LAMP_FAILURES_LIMIT) {
        lamp->failed_starts = LAMP_FAILURES_LIMIT;
        lamp->block = lamp->block == BLOCK_NONE ? BLOCK_FAILED_STARTS : lamp->block;
    }
}

bool lamp_feed(struct lamp *lamp, const struct rules *rules, const struct event *event,
               const struct power *before, const struct power *after, int64_t now_ns) {
    bool is_blocked = false;
    switch (event->kind) {
    case EVENT_STATUS:
        is_blocked = follow(lamp, rules, after, now_ns);
        break;
    case EVENT_SILENCE:
    case EVENT_NO_LINK:
        lamp->has_gap = lamp->stage == LAMP_BURNING;
        if (after->evidence == EVIDENCE_SILENCE)
            is_blocked = follow(lamp, rules, after, now_ns);
        break;
    case EVENT_ERRORS:
        is_blocked = note_errors(lamp, event->errors, now_ns);
        break;
    case EVENT_KEY_LEFT:
        note_key_left(lamp, event, before, now_ns);
        break;
    case EVENT_KEY_LOST:
        if (lamp->stage == LAMP_STRUCK && before->told == PHASE_OFF)
            lamp->stage = LAMP_TRIED;
        break;
    case EVENT_RESTART:
        restart(lamp, now_ns);
        break;
    default:
        break;
    }
    INVARIANT(lamp->failed_starts < LAMP_FAILURES_LIMIT || lamp->block != BLOCK_NONE);
    INVARIANT(!lamp->has_gap || lamp->stage == LAMP_BURNING);
    INVARIANT(!is_blocked || lamp->block != BLOCK_NONE);
    return is_blocked;
}

bool lamp_permits(const struct lamp *lamp, int64_t asked_ns) {
    return lamp->block == BLOCK_NONE || (asked_ns != LONG_AGO_NS && asked_ns >= lamp->blocked_ns);
}

int64_t lamp_due_ns(const struct lamp *lamp, const struct rules *rules) {
    bool has_record =
        lamp->block != BLOCK_NONE || lamp->failed_starts > 0 || lamp->losses_ns[0] != LONG_AGO_NS;
    if (lamp->stage != LAMP_BURNING || !has_record)
        return NEVER_NS;
    return later_ns(lamp->stage_ns, lamp->blocked_ns) + rules->burn_ns;
}
