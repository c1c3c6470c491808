/* Line settings through termios, and new pseudo-terminals for emulators. */
#pragma once

#include "link/serial.h"

bool terminal_configure(int descriptor, struct serial_settings settings);

/* The part of terminal_configure that libserialport lacks. It checks the parity of what comes in,
 * ends hardware flow control, and makes a read of an empty terminal fail with EAGAIN, so that 0
 * bytes can only mean its end. */
bool terminal_tune(int descriptor, enum parity parity);

enum { TERMINAL_NAME_SIZE = 64 };

/* An open link to the far side of a new pseudo-terminal. Clients come and go at `name`.
 * Returns NULL and sets errno on failure. */
struct link *terminal_link_new(struct loop *loop, char name[TERMINAL_NAME_SIZE]);
