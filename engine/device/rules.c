#include "device/rules.h"

#define MINUTE_NS (60 * SECOND_NS)
#define LAG_MARGIN_NS (2 * SECOND_NS)

struct rules rules_of(int64_t lag_ns, int64_t warm_up_ns, int64_t cool_down_ns) {
    return (struct rules){.lag_ns = lag_ns + LAG_MARGIN_NS,
                          .pair_ns = later_ns(SECOND_NS, lag_ns - lag_ns / 4),
                          .start_ns = later_ns(MINUTE_NS, later_ns(warm_up_ns, lag_ns) + lag_ns),
                          .warm_up_ns = warm_up_ns,
                          .cool_down_ns = cool_down_ns,
                          .standby_ns = MINUTE_NS,
                          .refusal_ns = 5 * SECOND_NS,
                          .outcome_ns = 5 * MINUTE_NS,
                          .burn_ns = 10 * MINUTE_NS,
                          .loss_spell_ns = 120 * MINUTE_NS};
}
