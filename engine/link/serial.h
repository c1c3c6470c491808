/* A link over a serial port or a pseudo-terminal: 8 data bits, 1 stop bit, no flow control.
 * It holds the port's lock for as long as it is open. */
#pragma once

#include "base/blob.h"
#include "link/link.h"

enum parity { PARITY_NONE, PARITY_EVEN, PARITY_ODD };

struct serial_settings {
    int baud;
    enum parity parity;
};

struct link *serial_link_new(struct loop *loop, const char *path, struct serial_settings settings);

/* Appends the path and the description of each of the system's ports, each ended by a zero. Returns
 * false if there is no memory. */
bool serial_list_ports(struct blob *texts);
