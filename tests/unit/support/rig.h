/* A queue on the virtual clock, with a scripted responder at the far end of an in-memory link.
 * Unless told otherwise, the responder answers like a Sony, and always in the order asked. A read's
 * value is the position of that read in `rig.heard`. */
#pragma once

#include "queue/queue.h"
#include "support/codec.h"

#define MS(count) ((int64_t)(count)*MILLISECOND_NS)
#define BYTE_NS (MILLISECOND_NS / 4)
#define FRAME_NS (8 * BYTE_NS)
#define ANSWER_NS MS(30)
#define GAP_NS MS(10)
#define TIMEOUT_NS MS(1000)
#define KEY_WAIT_NS MS(45)
#define BUDGET_NS MS(15000)
#define IDLE_NS MS(10000)

enum { PROBE_A = 0x0102, PROBE_B = 0x0101, RIG_LIMIT = 2048 };

/* What the responder does with one command. All zero is a plain answer after ANSWER_NS. */
struct reaction {
    int64_t delay_ns;
    bool silent;
    unsigned nak;
    const char *instead;   /* Hexadecimal. */
    bool doubled, damaged; /* The double follows at once. */
    size_t split_at;
    int64_t split_ns; /* The pause between the two parts. */
    bool hangs_up;    /* After the answer, or in its place if silent. */
    int64_t hang_up_delay_ns;
};

struct heard {
    int64_t at_ns;
    size_t size;
    uint8_t bytes[32];
};

/* A request and what became of it. */
struct call {
    struct request request;
    int64_t asked_ns, ended_ns;
    unsigned endings;
    bool cancelled, has_data;
    struct failure failure;
    unsigned value;
};

/* All tests share this one, and rig_start clears it. */
extern struct rig {
    struct loop loop;
    struct protocol protocol;
    struct queue *queue;
    struct reaction script[16]; /* For the first commands heard. */
    struct reaction always;     /* For the rest. */
    enum cause open_failure;
    struct heard heard[RIG_LIMIT];
    size_t heard_count, open_count;
    int64_t opened_ns[RIG_LIMIT]; /* Every attempt. */
    struct link *far;
    struct buffer traced;
    /* For tests that watch every step: */
    struct reaction (*react)(const struct heard *heard);
    void (*on_answer)(const struct heard *origin); /* A whole and sound answer has left. */
    void (*on_hang_up)(void);
    void (*on_done)(struct call *call);
} rig;

void rig_start(int carrier);
void rig_stop(void);
/* Fixtures for cmocka. */
int rig_start_serial(void **state);
int rig_start_gateway(void **state);
int rig_start_session(void **state);
int rig_teardown(void **state);
#define rig_test(test, carrier)                                                                    \
    cmocka_unit_test_setup_teardown(test, rig_start_##carrier, rig_teardown)

int64_t rig_now_ns(void);
void run_for(int64_t duration_ns);
void run_until_done(const struct call *call);

/* The rig owns commands and calls. A call may be adjusted until the loop next runs. */
struct command *rig_command(enum operation operation, unsigned item, unsigned value);
/* `options` gives the command, and may give `background`, `once` and `budget_ns`. */
struct call *ask(struct request options);
struct call *ask_get(unsigned item);
struct call *ask_set(unsigned item, unsigned value);
/* A key whose answer is optional. */
struct call *ask_key(unsigned item);
struct call *ask_action(unsigned item);
void cancel(struct call *call);

/* Replaces the whole script. */
void respond_always(struct reaction reaction);
/* Sends bytes unasked, at once. */
void responder_say(const char *hexadecimal);
void responder_hang_up(void);

struct bytes heard_bytes(const struct heard *heard);
unsigned heard_item(const struct heard *heard);
size_t times_heard(const struct call *call);

/* Compares the items of all commands heard. */
#define assert_heard(...)                                                                          \
    rig_compare_heard((const unsigned[]){__VA_ARGS__},                                             \
                      sizeof((const unsigned[]){__VA_ARGS__}) / sizeof(unsigned), __FILE__,        \
                      __LINE__)
void rig_compare_heard(const unsigned *items, size_t count, const char *file, int line);

/* Runs until the call has ended, and compares its cause. */
#define assert_ends(call, expected)                                                                \
    (run_until_done(call),                                                                         \
     assert_string_equal(cause_name((call)->failure.cause), cause_name(expected)))
