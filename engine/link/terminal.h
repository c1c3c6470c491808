/* Line settings through termios, and new pseudo-terminals for emulators. */
#pragma once

#include "link/serial.h"

bool terminal_configure(int descriptor, struct serial_settings settings);

/* Makes a read of an empty terminal fail with EAGAIN, so that 0 bytes can only mean its end. */
bool terminal_report_empty(int descriptor);

enum { TERMINAL_NAME_SIZE = 64 };

/* An open link to the far side of a new pseudo-terminal. Clients come and go at `name`.
 * Returns NULL and sets errno on failure. */
struct link *terminal_link_new(struct loop *loop, char name[TERMINAL_NAME_SIZE]);
