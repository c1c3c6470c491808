/* What is known of a projector's power. It is pure: a function of its state, one event and the
 * time. docs/architecture.md has its diagram.
 *
 * Events come in the order of the wire, so a status is always one from after every key before it.
 */
#pragma once

#include "device/rules.h"

/* What a projector says of itself, and what users see. */
enum phase { PHASE_NONE, PHASE_OFF, PHASE_WARMING, PHASE_ON, PHASE_COOLING };

enum power_state {
    POWER_UNKNOWN,
    POWER_OFF,
    POWER_STARTING, /* "On" has left, and the status has yet to follow. */
    POWER_WARMING,
    POWER_ON,
    POWER_STOPPING, /* The same for "off". */
    POWER_COOLING,
    POWER_UNREACHABLE,
};

/* By state, and then NULL. */
extern const char *const power_state_names[];

/* What the state rests on. */
enum evidence {
    EVIDENCE_NONE,    /* Only on the past: a key has left since, or a question went unanswered. */
    EVIDENCE_REFUSAL, /* The same, and it refuses to tell. */
    EVIDENCE_SILENCE, /* On what silence means just now. This is the mark of a guess. */
    EVIDENCE_LATE,    /* On a status that may answer an earlier try of the same question. */
    EVIDENCE_STATUS,
};

/* A set of these. A toggle is both. */
enum { KEY_ON = 1, KEY_OFF = 2, KEY_TOGGLE = KEY_ON | KEY_OFF };

/* Whether silence after a key means that the key has worked. */
enum trust { TRUST_NONE, TRUST_IF_ACCEPTED, TRUST_FULL };

struct status {
    enum phase phase;
    bool is_locked;      /* It cannot be switched just now. */
    bool is_low_power;   /* This standby may turn silent, and needs "on" twice. */
    bool has_no_picture; /* It says on, but does not tell its input yet. */
    bool is_late;
    int64_t asked_ns; /* When the question first left. */
};

struct event {
    enum {
        EVENT_STATUS,
        EVENT_REFUSAL,   /* Of the question about the power. */
        EVENT_SILENCE,   /* The same question got no answer. */
        EVENT_NO_LINK,   /* It could not be asked. */
        EVENT_OVERHEARD, /* A status that no look took: unasked, too late, or a fence's. */
        EVENT_ANSWER,    /* To anything else. */
        EVENT_ERRORS,    /* Its error flags have been read. */
        EVENT_KEY_LEFT,  /* One of the next three follows, unless the key's sender has gone. */
        EVENT_KEY_ACCEPTED,
        EVENT_KEY_UNCONFIRMED, /* No answer came, and none need. */
        EVENT_KEY_LOST,        /* An answer was due, and did not come. */
        EVENT_ROUSED,          /* Wake-on-LAN has been sent. */
        EVENT_RESTART,         /* The engine has been away, and knows only what it had stored. */
    } kind;
    struct status status;
    int64_t heard_ns;  /* When a status was overheard. */
    unsigned errors;   /* Those that a strike could make worse, a bit each. */
    unsigned key;      /* In all four events of a key. */
    bool is_goals;     /* A goal has sent the key, and will see it through. */
    int64_t answer_ns; /* How long the key's answer may take. */
};

struct power {
    enum power_state state;
    enum evidence evidence;
    enum phase told;              /* By the last status. */
    bool is_locked, is_low_power; /* The same. */
    uint8_t silences;             /* In a row, up to two. */
    uint8_t keys;                 /* Those that the status may still follow. */
    enum trust trust;             /* In the last of them. */
    bool has_cooled;              /* Since it was last lit. It may fall silent in standby now. */
    bool answers_in_standby;
    int64_t told_ns;
    int64_t lag_ns;                /* Of the last key. */
    int64_t on_lag_ns, off_lag_ns; /* Of the last of each kind. */
    int64_t lock_ns;    /* Till then it may be locked out: it gets no blind key, and is not off. */
    int64_t warm_ns;    /* The end of a warm-up that no status tells of. */
    int64_t standby_ns; /* Since then it has answered in standby. */
    int64_t refused_ns; /* Since then it has refused. */
    int64_t roused_ns;  /* If it speaks before then, we have woken it. */
};

void power_init(struct power *power);
void power_feed(struct power *power, const struct rules *rules, const struct event *event,
                int64_t now_ns);

/* What users see. PHASE_NONE unless the last event was a status, or a silence that means something.
 */
enum phase power_phase(const struct power *power);
/* Whether silence from now on would mean something. */
bool power_expects_silence(const struct power *power, const struct rules *rules, int64_t now_ns);
/* Whether it says nothing, and may be in a standby that still hears "on". */
bool power_may_be_asleep(const struct power *power, const struct rules *rules, int64_t now_ns);
bool power_is_refused(const struct power *power, const struct rules *rules, int64_t now_ns);
/* When the same answer, or the same silence, could next lead to another state. It may be now. */
int64_t power_due_ns(const struct power *power, const struct rules *rules, int64_t now_ns);
