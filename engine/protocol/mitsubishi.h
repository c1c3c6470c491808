/* Mitsubishi's protocol: "00", a function code, any data, CR. Every answer is the command's echo,
 * with the value added after a read.
 *
 * Codes are prefixes of each other, so an echo alone proves nothing. A command's hint is the shape
 * of what its answer adds, a character for each: '9' a digit, '+' a sign, 'a' a small letter. */
#pragma once

#include "protocol/protocol.h"

void mitsubishi_init(struct protocol *protocol);
