/* Whole files. These calls block, and belong on a worker thread. Each returns 0 or an errno value.
 */
#pragma once

#include "base/blob.h"

enum { FILE_STAMP_SIZE = 128 };

/* Sets `stamp` to a text that changes whenever the file does, and reads nothing if it was that
 * already. Stops after `limit` bytes. Only a regular file is read. */
int whole_file_read(const char *path, size_t limit, char stamp[FILE_STAMP_SIZE],
                    struct blob *bytes);

/* After a power cut the file is the old one or the new one. Makes its folder if need be. */
int whole_file_replace(const char *path, struct bytes bytes);
