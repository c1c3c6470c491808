#include "link/lookup.h"

#include <stdio.h>
#include <stdlib.h>

static void report_unknown_host(struct lookup *lookup, int status) {
    struct failure failure;
    bool lacks_memory = status == UV_ENOMEM || status == UV_EAI_MEMORY;
    failure_set(&failure, lacks_memory ? CAUSE_SYSTEM : CAUSE_UNKNOWN_HOST, "%s",
                uv_strerror(status));
    link_report_closed(lookup->link, &failure);
}

static void on_looked_up(uv_getaddrinfo_t *request, int status, struct addrinfo *addresses) {
    struct lookup *lookup = request->data;
    free(request);
    if (!lookup) {
        uv_freeaddrinfo(addresses);
        return;
    }
    lookup->request = NULL;
    if (status < 0)
        report_unknown_host(lookup, status);
    else
        lookup->found(lookup, addresses);
}

void lookup_start(struct lookup *lookup, const char *host, uint16_t port, int socket_type) {
    char service[sizeof "65535"];
    (void)snprintf(service, sizeof service, "%u", port);
    /* A numeric address needs no look-up, and so no thread. */
    struct addrinfo hints = {.ai_socktype = socket_type, .ai_flags = AI_NUMERICHOST};
    struct addrinfo *addresses = NULL;
    if (getaddrinfo(host, service, &hints, &addresses) == 0) {
        lookup->found(lookup, addresses);
        return;
    }
    hints.ai_flags = 0;
    uv_getaddrinfo_t *request = malloc(sizeof *request);
    int status = UV_ENOMEM;
    if (request)
        status =
            uv_getaddrinfo(&lookup->link->loop->uv, request, on_looked_up, host, service, &hints);
    if (status < 0) {
        free(request);
        report_unknown_host(lookup, status);
        return;
    }
    request->data = lookup;
    lookup->request = request;
}

void lookup_cancel(struct lookup *lookup) {
    if (!lookup->request)
        return;
    lookup->request->data = NULL;
    uv_cancel((uv_req_t *)lookup->request);
    lookup->request = NULL;
}
