/* All that belongs to one address, whichever devices lead there: what is known of the power and the
 * lamp, and whose turn it is on the link. */
#pragma once

#include "device/machine.h"
#include "queue/queue.h"

struct projector {
    struct loop *loop;
    struct machine machine;
    struct machine stored; /* What a restart is to find. */
    unsigned strikes_due;  /* While there are any, `stored` has their keys as sent. */

    /* By these a look tells what has overtaken it. */
    uint64_t keys_sent, statuses_heard, last_status_fed, looks_fed;
    bool doubts_status; /* A raw request may have changed the power. */
    int64_t signal_ns;  /* The end of warm-up, or the last change of input. */

    bool is_recalling;     /* Its record is being read, and calls do not begin until it has been. */
    struct list beginners; /* Those calls. */

    struct device *holder; /* Of the link. */
    bool is_handing_over;
    struct request release;
    struct list claimants; /* The calls that wait for the link. */
    struct job job;
};

void projector_init(struct projector *projector, struct loop *loop);
void projector_finish(struct projector *projector);

void projector_await_record(struct projector *projector);
/* Takes up what was stored, as after an absence of the engine. NULL if there is nothing. */
void projector_recall(struct projector *projector, const struct machine *stored,
                      const struct rules *rules);
