#include "base/failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void failure_set(struct failure *failure, enum cause cause, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    failure->cause = cause;
    (void)vsnprintf(failure->detail, sizeof failure->detail, format, arguments);
    va_end(arguments);
}

void failure_set_errno(struct failure *failure, enum cause cause, int error) {
    failure_set(failure, cause, "%s", strerror(error));
}

const char *cause_name(enum cause cause) {
    static const char *const names[] = {
        [CAUSE_NONE] = "none",
        [CAUSE_NO_PORT] = "no_port",
        [CAUSE_NOT_SERIAL] = "not_serial",
        [CAUSE_PERMISSION] = "permission",
        [CAUSE_BUSY] = "busy",
        [CAUSE_UNKNOWN_HOST] = "unknown_host",
        [CAUSE_CONNECTION_REFUSED] = "connection_refused",
        [CAUSE_NO_ROUTE] = "no_route",
        [CAUSE_SYSTEM] = "system",
        [CAUSE_HUNG_UP] = "hung_up",
        [CAUSE_UNPLUGGED] = "unplugged",
        [CAUSE_SILENCE] = "silence",
        [CAUSE_GARBLED] = "garbled",
        [CAUSE_IGNORED] = "ignored",
        [CAUSE_NOT_APPLICABLE] = "not_applicable",
        [CAUSE_LATER] = "later",
        [CAUSE_REJECTED] = "rejected",
        [CAUSE_DENIED] = "denied",
        [CAUSE_LINE_ERROR] = "line_error",
        [CAUSE_OVERFLOW] = "overflow",
        [CAUSE_WITHDRAWN] = "withdrawn",
        [CAUSE_PROTOCOL] = "protocol",
    };
    return names[cause];
}
