/* Output that never waits for its reader: a thread of its own does the writing. */
#pragma once

#include <stdio.h>

/* An unbuffered stream to `descriptor`, or NULL. A write fails whole while the reader is too far
 * behind. Closing the stream waits for the reader as long as that keeps reading. */
FILE *spool_open(int descriptor);
