/* Sony's SDCP ("PJ Talk"). A packet is 02, 0A, community (4), kind, item (2), length, data.
 * A raw command is a whole packet, or a serial frame, which then travels inside one. */
#pragma once

#include "protocol/protocol.h"

enum { SDCP_COMMUNITY_SIZE = 4 };

struct sdcp {
    struct protocol protocol;
    uint8_t community[SDCP_COMMUNITY_SIZE];
};

void sdcp_init(struct sdcp *sdcp, const char community[SDCP_COMMUNITY_SIZE]);
