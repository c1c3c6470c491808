/* Sony's RS-232 protocol. Every frame is A9, item (2), type, data (2), checksum, 9A.
 * Codes and values are two bytes, big-endian. */
#pragma once

#include "protocol/protocol.h"

enum { SONY_FRAME_SIZE = 8 };

void sony_init(struct protocol *protocol);

/* For SDCP, which can carry these frames: */
bool sony_is_frame(struct bytes bytes);
bool sony_is_key(struct bytes frame);
bool sony_decode(struct bytes request, struct bytes frame, struct reply *reply);
