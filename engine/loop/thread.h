/* Threads beside the loop's. */
#pragma once

#include <uv.h>

/* The thread hears no signal but SIGTTOU, which must stop a background job that touches the
 * terminal. The rest are the loop's. Returns 0 or an errno value. */
int thread_start(uv_thread_t *thread, uv_thread_cb run, void *data);
