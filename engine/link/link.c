#include "link/link.h"

#include <stdlib.h>

static void deliver_report(struct job *job) {
    struct link *link = CONTAINER_OF(job, struct link, report);
    if (!link->events)
        return;
    if (link->is_open) {
        link->events->opened(link->owner);
    } else {
        struct failure failure = link->failure;
        link->events->closed(link->owner, &failure);
    }
}

void *link_allocate(size_t size, const struct link_type *type, struct loop *loop) {
    struct link *link = calloc(1, size);
    if (link) {
        link->type = type;
        link->loop = loop;
        job_init(&link->report, deliver_report);
    }
    return link;
}

void link_attach(struct link *link, const struct link_events *events, void *owner) {
    link->events = events;
    link->owner = owner;
}

void link_open(struct link *link) {
    link_close(link);
    link->type->open(link);
}

bool link_write(struct link *link, struct bytes bytes) {
    if (link->is_open && bytes.size > 0)
        link->type->write(link, bytes);
    return link->is_open;
}

void link_finish(struct link *link) {
    link->is_finishing = link->is_open;
    if (link->is_open && link->unsent_size == 0)
        link_report_errno(link, CAUSE_NONE, 0);
}

void link_close(struct link *link) {
    job_cancel(&link->report);
    link->is_open = link->is_finishing = false;
    link->type->close(link);
}

void link_free(struct link *link) {
    if (link)
        link_close(link);
    free(link);
}

void link_report_opened(struct link *link) {
    link->is_open = true;
    job_schedule(link->loop, &link->report);
}

void link_report_received(struct link *link, struct bytes bytes) {
    if (!list_is_empty(&link->report.entry)) { /* `opened` must come first. */
        job_cancel(&link->report);
        deliver_report(&link->report);
    }
    if (link->is_open && link->events)
        link->events->received(link->owner, bytes);
}

void link_report_closed(struct link *link, const struct failure *failure) {
    link->failure = *failure;
    link_close(link);
    job_schedule(link->loop, &link->report);
}

void link_report_errno(struct link *link, enum cause cause, int error) {
    struct failure failure = {.cause = cause};
    if (error)
        failure_set_errno(&failure, cause, error);
    link_report_closed(link, &failure);
}
