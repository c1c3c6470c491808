#include "device/power.h"

#include "base/invariant.h"

/* One lost answer must not pass for a standby. */
enum { SILENCES_THAT_COUNT = 2 };

const char *const power_state_names[] = {"unknown",  "off",     "starting",    "warming", "on",
                                         "stopping", "cooling", "unreachable", NULL};

void power_init(struct power *power) {
    *power = (struct power){.told_ns = LONG_AGO_NS,
                            .lag_ns = LONG_AGO_NS,
                            .on_lag_ns = LONG_AGO_NS,
                            .off_lag_ns = LONG_AGO_NS,
                            .lock_ns = LONG_AGO_NS,
                            .warm_ns = LONG_AGO_NS,
                            .standby_ns = LONG_AGO_NS,
                            .refused_ns = LONG_AGO_NS,
                            .roused_ns = LONG_AGO_NS};
}

static enum phase phase_of(struct power *power, const struct rules *rules,
                           const struct status *status, int64_t now_ns) {
    if (status->has_no_picture)
        power->warm_ns = now_ns + rules->warm_up_ns;
    if (status->phase == PHASE_OFF && status->is_locked)
        return PHASE_COOLING;
    if (status->phase == PHASE_ON && status->asked_ns < power->warm_ns)
        return PHASE_WARMING;
    return status->phase;
}

/* A key is settled by a status that has moved, or by one from after its lag. */
static void settle_keys(struct power *power, enum phase phase, int64_t asked_ns) {
    if (phase != PHASE_OFF || asked_ns >= power->on_lag_ns)
        power->keys &= (uint8_t)~KEY_ON;
    if (phase != PHASE_ON || asked_ns >= power->off_lag_ns)
        power->keys &= (uint8_t)~KEY_OFF;
}

static void learn_standby(struct power *power, const struct rules *rules, int64_t now_ns) {
    if (now_ns < power->roused_ns && power->state != POWER_COOLING)
        power->answers_in_standby = false;
    power->roused_ns = LONG_AGO_NS;
    if (power->state != POWER_OFF)
        power->standby_ns = LONG_AGO_NS;
    else if (power->standby_ns == LONG_AGO_NS)
        power->standby_ns = now_ns;
    else if (now_ns >= power->standby_ns + rules->standby_ns)
        power->answers_in_standby = true;
}

/* In a longer gap between two statuses, a lamp may have been lit by hand and have failed. */
static bool is_same_cooling(const struct power *power, const struct rules *rules, int64_t now_ns) {
    return power->state == POWER_COOLING && power->told == PHASE_COOLING &&
           now_ns < power->told_ns + rules->lag_ns;
}

static void enter_phase(struct power *power, const struct rules *rules, enum phase phase,
                        int64_t now_ns) {
    bool is_known = is_same_cooling(power, rules, now_ns);
    switch (phase) {
    case PHASE_OFF:
        power->state = POWER_OFF;
        power->has_cooled |= power->is_low_power;
        power->lock_ns = power->warm_ns = LONG_AGO_NS;
        break;
    case PHASE_COOLING:
        power->state = POWER_COOLING;
        power->has_cooled = true;
        power->warm_ns = LONG_AGO_NS;
        if (!is_known)
            power->lock_ns = now_ns + rules->cool_down_ns;
        break;
    default:
        power->state = phase == PHASE_ON ? POWER_ON : POWER_WARMING;
        power->has_cooled = false;
        power->lock_ns =
            phase == PHASE_WARMING || power->is_locked ? now_ns + rules->start_ns : LONG_AGO_NS;
    }
}

static void hear_status(struct power *power, const struct rules *rules, const struct status *status,
                        int64_t now_ns) {
    INVARIANT(status->phase != PHASE_NONE && status->asked_ns <= now_ns);
    enum phase phase = phase_of(power, rules, status, now_ns);
    power->is_locked = status->is_locked;
    power->is_low_power = status->is_low_power;
    settle_keys(power, phase, status->asked_ns);
    if (power->keys)
        power->state = power->keys == KEY_ON ? POWER_STARTING : POWER_STOPPING;
    else
        enter_phase(power, rules, phase, now_ns);
    learn_standby(power, rules, now_ns);
    power->told = phase;
    power->told_ns = now_ns;
    power->silences = 0;
    power->evidence = status->is_late ? EVIDENCE_LATE : EVIDENCE_STATUS;
}

/* Returns whether a key or a lock-out still explains why no status comes. Else the keys are over.
 */
static bool is_explained(struct power *power, int64_t now_ns) {
    if (now_ns < power->lock_ns)
        return true;
    power->keys = 0;
    return false;
}

static enum power_state state_in_silence(struct power *power, const struct rules *rules,
                                         int64_t now_ns) {
    if (power->state == POWER_STOPPING && power->trust == TRUST_FULL) {
        /* Cooling begins now, or began when the key was due to work, if nobody has looked since. */
        power->lock_ns =
            later_ns(earlier_ns(now_ns, power->lag_ns) + rules->cool_down_ns, power->lock_ns);
        power->has_cooled = true;
        power->state = POWER_COOLING;
    } else if (power->state == POWER_STARTING && power->trust == TRUST_FULL) {
        power->state = POWER_WARMING;
    }
    if (is_explained(power, now_ns)) {
        bool is_guessed = power->state == POWER_WARMING || power->state == POWER_COOLING;
        return is_guessed ? power->state : POWER_UNREACHABLE;
    }
    if (rules->is_standby_silent)
        return POWER_OFF;
    return power->has_cooled && !power->answers_in_standby ? POWER_OFF : POWER_UNREACHABLE;
}

static void hear_silence(struct power *power, const struct rules *rules, int64_t now_ns) {
    power->evidence = EVIDENCE_NONE;
    power->silences += power->silences < SILENCES_THAT_COUNT;
    if (power->silences < SILENCES_THAT_COUNT)
        return;
    power->state = state_in_silence(power, rules, now_ns);
    power->evidence = EVIDENCE_SILENCE;
    power->standby_ns = LONG_AGO_NS;
}

static void hear_no_link(struct power *power, int64_t now_ns) {
    power->evidence = EVIDENCE_NONE;
    power->silences = 0;
    power->standby_ns = LONG_AGO_NS;
    if (!is_explained(power, now_ns))
        power->state = POWER_UNREACHABLE;
}

static void hear_refusal(struct power *power, const struct rules *rules, int64_t now_ns) {
    if (power->evidence != EVIDENCE_REFUSAL)
        power->refused_ns = now_ns;
    power->evidence = EVIDENCE_REFUSAL;
    power->silences = 0;
    if (power_is_refused(power, rules, now_ns) && !is_explained(power, now_ns)) {
        power->state = POWER_UNKNOWN;
        power->has_cooled = false;
        power->standby_ns = LONG_AGO_NS;
    }
}

static int64_t longest_lock_ns(const struct rules *rules) {
    return rules->lag_ns + later_ns(rules->start_ns, rules->cool_down_ns);
}

static void hear_answer(struct power *power) {
    power->silences = 0;
    if (power->evidence == EVIDENCE_SILENCE)
        power->evidence = EVIDENCE_NONE;
}

/* Its age is not known, so it proves nothing. It only takes away: from the last status, and from
 * what silence may mean. */
static void overhear(struct power *power, const struct rules *rules, const struct status *status,
                     int64_t heard_ns) {
    bool is_lit = status->phase == PHASE_ON || status->phase == PHASE_WARMING;
    bool is_locked =
        status->is_locked || status->phase == PHASE_WARMING || status->phase == PHASE_COOLING;
    if (heard_ns < power->told_ns || (!is_lit && is_same_cooling(power, rules, heard_ns)))
        return;
    hear_answer(power);
    if (status->phase != power->told && power->evidence >= EVIDENCE_LATE)
        power->evidence = EVIDENCE_NONE;
    power->has_cooled &= !is_lit;
    if (is_locked)
        power->lock_ns = later_ns(power->lock_ns, heard_ns + longest_lock_ns(rules));
    if (is_lit && power->state == POWER_STOPPING && heard_ns >= power->lag_ns - rules->lag_ns)
        power->trust = TRUST_NONE; /* It was still lit after "off". */
    if (is_lit ? power->state == POWER_COOLING : is_locked && power->state == POWER_WARMING) {
        power->state = POWER_UNREACHABLE;
        power->evidence = EVIDENCE_NONE;
    }
}

static enum trust trust_in(const struct power *power, const struct rules *rules, unsigned key) {
    if ((power->keys | key) == KEY_TOGGLE) /* Nothing tells which way it will go. */
        return TRUST_NONE;
    if (rules->is_standby_silent)
        return TRUST_FULL;
    if (power->keys) /* The second of a pair is as good as the first. */
        return power->trust;
    /* A low-power standby may have needed the key to wake, and stay dark. */
    bool is_awake = power->evidence >= EVIDENCE_LATE && !power->is_low_power;
    if (key == KEY_ON)
        return power->state == POWER_OFF && is_awake ? TRUST_FULL : TRUST_NONE;
    return power->state == POWER_ON && !power->is_locked ? TRUST_IF_ACCEPTED : TRUST_NONE;
}

static enum power_state state_after_key(const struct power *power, unsigned key) {
    if (power->keys == KEY_ON || power->keys == KEY_OFF) /* The earlier key starts a lock-out. */
        key = power->keys;
    if (key == KEY_TOGGLE)
        return power->state == POWER_ON ? POWER_STOPPING : POWER_STARTING;
    return key == KEY_ON ? POWER_STARTING : POWER_STOPPING;
}

static void set_lag(struct power *power, unsigned keys, int64_t lag_ns) {
    power->lag_ns = lag_ns;
    power->on_lag_ns = keys & KEY_ON ? lag_ns : power->on_lag_ns;
    power->off_lag_ns = keys & KEY_OFF ? lag_ns : power->off_lag_ns;
}

static void note_key_left(struct power *power, const struct rules *rules, const struct event *event,
                          int64_t now_ns) {
    INVARIANT(event->key != 0 && event->key <= KEY_TOGGLE);
    if (now_ns >= power->lock_ns) /* Whatever earlier keys have done is over. */
        power->keys = 0;
    if (event->key & KEY_ON) {
        if (power->evidence == EVIDENCE_SILENCE)
            power->roused_ns = now_ns + rules->start_ns;
        if (power->state == POWER_OFF && rules->warm_up_ns > 0)
            power->warm_ns = now_ns + rules->warm_up_ns;
        power->has_cooled = false;
        power->lock_ns = later_ns(power->lock_ns, now_ns + rules->start_ns);
    }
    if (event->key & KEY_OFF)
        power->lock_ns = later_ns(power->lock_ns, now_ns + rules->cool_down_ns);
    power->trust = trust_in(power, rules, event->key);
    power->state = state_after_key(power, event->key);
    power->keys |= (uint8_t)event->key;
    power->evidence = EVIDENCE_NONE;
    power->standby_ns = LONG_AGO_NS;
    /* Should its sender go, nobody tells of the key's end. */
    set_lag(power, event->key, now_ns + event->answer_ns + rules->lag_ns);
    power->lock_ns = later_ns(power->lock_ns, power->lag_ns);
}

static void note_key_end(struct power *power, const struct rules *rules, const struct event *event,
                         int64_t now_ns) {
    set_lag(power, event->key, now_ns + rules->lag_ns);
    power->lock_ns = later_ns(power->lock_ns, power->lag_ns);
    if (event->kind != EVENT_KEY_ACCEPTED)
        return;
    power->silences = 0;
    if (power->warm_ns > now_ns && power->state == POWER_STARTING)
        power->warm_ns = now_ns + rules->warm_up_ns;
    if (power->trust == TRUST_IF_ACCEPTED)
        power->trust = TRUST_FULL;
}

/* A stored state may be damaged, or come from another clock, so nothing in it is taken on trust. */
static void restart(struct power *power, const struct rules *rules, int64_t now_ns) {
    struct power stored = *power;
    int64_t longest_ns = longest_lock_ns(rules);
    power_init(power);
    power->keys = stored.keys & KEY_TOGGLE;
    power->trust = stored.trust;
    power->has_cooled = stored.has_cooled;
    power->answers_in_standby = stored.answers_in_standby;
    set_lag(power, power->keys, earlier_ns(stored.lag_ns, now_ns + longest_ns));
    power->lock_ns = earlier_ns(stored.lock_ns, now_ns + longest_ns);
    power->warm_ns = earlier_ns(stored.warm_ns, now_ns + rules->warm_up_ns);
    power->standby_ns = stored.standby_ns <= now_ns ? stored.standby_ns : LONG_AGO_NS;
    if (power->keys)
        power->lock_ns = later_ns(power->lock_ns, power->lag_ns);
    bool is_moving = stored.state == POWER_WARMING || stored.state == POWER_COOLING;
    bool is_keyed = stored.state == POWER_STARTING || stored.state == POWER_STOPPING;
    if (is_moving || (is_keyed && power->keys))
        power->state = stored.state;
}

static void check(const struct power *power) {
    bool is_keyed = power->state == POWER_STARTING || power->state == POWER_STOPPING;
    bool is_settled = power->state == POWER_OFF || power->state == POWER_ON;
    INVARIANT(!is_keyed || power->keys);
    INVARIANT(!is_settled || !power->keys);
    INVARIANT(!power->keys || power->lock_ns >= power->lag_ns);
    INVARIANT(power->evidence != EVIDENCE_SILENCE || (!is_keyed && power->state != POWER_ON));
    INVARIANT(power->evidence < EVIDENCE_LATE || power->told != PHASE_NONE);
}

void power_feed(struct power *power, const struct rules *rules, const struct event *event,
                int64_t now_ns) {
    switch (event->kind) {
    case EVENT_STATUS:
        hear_status(power, rules, &event->status, now_ns);
        break;
    case EVENT_REFUSAL:
        hear_refusal(power, rules, now_ns);
        break;
    case EVENT_SILENCE:
        hear_silence(power, rules, now_ns);
        break;
    case EVENT_NO_LINK:
        hear_no_link(power, now_ns);
        break;
    case EVENT_OVERHEARD:
        overhear(power, rules, &event->status, event->heard_ns);
        break;
    case EVENT_ANSWER:
    case EVENT_ERRORS:
        hear_answer(power);
        break;
    case EVENT_KEY_LEFT:
        note_key_left(power, rules, event, now_ns);
        break;
    case EVENT_KEY_ACCEPTED:
    case EVENT_KEY_UNCONFIRMED:
    case EVENT_KEY_LOST:
        note_key_end(power, rules, event, now_ns);
        break;
    case EVENT_ROUSED:
        power->roused_ns = now_ns + rules->start_ns;
        break;
    case EVENT_RESTART:
        restart(power, rules, now_ns);
        break;
    }
    check(power);
}

enum phase power_phase(const struct power *power) {
    static const enum phase guesses[POWER_UNREACHABLE + 1] = {
        [POWER_OFF] = PHASE_OFF, [POWER_WARMING] = PHASE_WARMING, [POWER_COOLING] = PHASE_COOLING};
    if (power->evidence == EVIDENCE_SILENCE)
        return guesses[power->state];
    return power->evidence >= EVIDENCE_LATE ? power->told : PHASE_NONE;
}

bool power_expects_silence(const struct power *power, const struct rules *rules, int64_t now_ns) {
    struct power silent = *power;
    return state_in_silence(&silent, rules, now_ns) != POWER_UNREACHABLE;
}

bool power_may_be_asleep(const struct power *power, const struct rules *rules, int64_t now_ns) {
    bool may_sleep = rules->has_low_power || rules->is_standby_silent || power->has_cooled;
    bool is_dark = power->state != POWER_WARMING && power->state != POWER_COOLING;
    return may_sleep && is_dark && power->silences > 0 && now_ns >= power->lock_ns;
}

bool power_is_refused(const struct power *power, const struct rules *rules, int64_t now_ns) {
    return power->evidence == EVIDENCE_REFUSAL && now_ns >= power->refused_ns + rules->refusal_ns;
}

int64_t power_due_ns(const struct power *power, const struct rules *rules, int64_t now_ns) {
    if (power->evidence == EVIDENCE_SILENCE) {
        bool is_guessed = power->state == POWER_WARMING || power->state == POWER_COOLING;
        return is_guessed || power->keys || now_ns < power->lock_ns ? power->lock_ns : NEVER_NS;
    }
    if (power->evidence != EVIDENCE_STATUS)
        return now_ns;
    if (power->keys)
        return power->keys == KEY_ON ? power->on_lag_ns : power->off_lag_ns;
    if (power->state == POWER_OFF && !power->answers_in_standby)
        return power->standby_ns + rules->standby_ns;
    bool is_timed = power->state == POWER_WARMING && power->warm_ns != LONG_AGO_NS;
    return is_timed ? power->warm_ns : NEVER_NS;
}
