/* For testing protocols. The frame builders follow the manuals and share no code with the engine.
 */
#pragma once

#include "protocol/protocol.h"
#include "support/unit.h"

enum { SONY_SET, SONY_GET, SONY_REPLY, SONY_ACK };

void add_word(struct buffer *to, unsigned word);
void add_sony_frame(struct buffer *to, unsigned item, unsigned type, unsigned data);
void add_sdcp_packet(struct buffer *to, const char *community, unsigned kind, unsigned item,
                     struct bytes data);

/* The result, and its bytes, last until the next call. */
const struct command *encode(const struct protocol *protocol, enum operation operation,
                             struct bytes code, struct bytes data);

/* NULL if `frame`, which must be whole, does not answer `command`. Lasts until the next call. */
const struct reply *decode(struct protocol *protocol, const struct command *command,
                           struct bytes frame);

/* Requires an answer that is no refusal, and returns its data. */
struct bytes decode_data(struct protocol *protocol, const struct command *command,
                         struct bytes frame);

/* Requires a refusal whose detail has both texts. */
void assert_refusal(const struct reply *reply, enum cause cause, const char *number,
                    const char *meaning);

/* Feeds `stream` to the cutter in random pieces, and adds the frames to `frames`. Each is also
 * decoded as an answer to `command`. Returns how many bytes were left waiting for more. */
size_t cut_in_pieces(struct protocol *protocol, const struct command *command, struct bytes stream,
                     struct buffer *frames);

/* Adds up to `limit` bytes, most of them from `likely`. */
void add_noise(struct buffer *to, unsigned limit, struct bytes likely);
