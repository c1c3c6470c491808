/* libmicrohttpd, loaded when a site first listens. */
#pragma once

#include <microhttpd.h>

#include "base/library.h"

// clang-format off
#define MICROHTTPD_FUNCTIONS(X)                                                                    \
    X(MHD_add_connection) X(MHD_add_response_header) X(MHD_create_response_from_buffer)            \
    X(MHD_create_response_from_callback) X(MHD_destroy_response) X(MHD_get_connection_info)        \
    X(MHD_get_daemon_info) X(MHD_get_timeout) X(MHD_lookup_connection_value)                       \
    X(MHD_queue_response) X(MHD_resume_connection) X(MHD_run) X(MHD_start_daemon)                  \
    X(MHD_stop_daemon) X(MHD_suspend_connection)
// clang-format on
LIBRARY_DECLARE(mhd, MICROHTTPD_FUNCTIONS)
