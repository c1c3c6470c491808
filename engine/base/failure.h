/* Why a link or a request failed. The device layer turns this into advice for a person. */
#pragma once

enum cause {
    CAUSE_NONE,
    /* A link does not open. */
    CAUSE_NO_PORT,
    CAUSE_NOT_SERIAL,
    CAUSE_PERMISSION, /* The detail is the group that owns the port. */
    CAUSE_BUSY,
    CAUSE_UNKNOWN_HOST,
    CAUSE_CONNECTION_REFUSED,
    CAUSE_NO_ROUTE,
    CAUSE_SYSTEM,
    /* An open link ends. */
    CAUSE_HUNG_UP,
    CAUSE_UNPLUGGED,
    /* No answer comes. */
    CAUSE_SILENCE,
    CAUSE_GARBLED, /* Bytes came, but no answer was among them. */
    CAUSE_IGNORED, /* Other requests are answered, and this one is not. */
    /* The projector refuses. */
    CAUSE_NOT_APPLICABLE,
    CAUSE_LATER, /* It is occupied, and may take the same request in a moment. */
    CAUSE_REJECTED,
    CAUSE_DENIED,
    CAUSE_LINE_ERROR, /* The command did not arrive whole, so another try may work. */
    /* Our own side fails. */
    CAUSE_OVERFLOW,
    CAUSE_WITHDRAWN, /* At the last moment, its sender thought better of it. */
    CAUSE_PROTOCOL,  /* A protocol written in Lua has failed. The detail says where. */
};

enum { FAILURE_DETAIL_SIZE = 256 };

struct failure {
    enum cause cause;
    char detail[FAILURE_DETAIL_SIZE];
};

void failure_set(struct failure *failure, enum cause cause, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The detail is the system's own text for `error`, an errno value. */
void failure_set_errno(struct failure *failure, enum cause cause, int error);

const char *cause_name(enum cause cause);
