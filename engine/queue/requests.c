#include "queue/internal.h"

static struct request *request_at(struct list *entry) {
    return CONTAINER_OF(entry, struct request, entry);
}

void requests_trace(struct requests *requests, struct request_trace trace) {
    const struct queue_settings *settings =
        &CONTAINER_OF(requests, struct queue, requests)->settings;
    if (settings->trace_request && trace.request->command)
        settings->trace_request(settings->owner, &trace);
}

void requests_init(struct requests *requests) {
    list_init(&requests->users);
    list_init(&requests->background);
    list_init(&requests->serving);
}

struct request *requests_next(struct requests *requests) {
    struct list *lists[] = {&requests->serving, &requests->users, &requests->background};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        if (!list_is_empty(lists[i]))
            return request_at(lists[i]->next);
    return NULL;
}

static void serve(struct requests *requests, struct request *request) {
    list_remove(&request->entry);
    list_insert_before(&requests->serving, &request->entry);
    request->started_ns = later_ns(request->started_ns, requests->progress_ns);
    request->was_sent = true;
}

/* Returns false if it came to something that is not a read. */
static bool serve_equal_reads(struct requests *requests, struct list *list,
                              const struct command *command) {
    for (struct list *entry = list->next; entry != list;) {
        struct request *request = request_at(entry);
        entry = entry->next;
        if (!request->command || request->command->operation != OPERATION_GET)
            return false;
        /* Two items may be different parts of one answer. */
        if (command_is_same_read(request->command, command) &&
            bytes_equal(request->command->hint, command->hint))
            serve(requests, request);
    }
    return true;
}

static void begin_turn(struct requests *requests, bool share) {
    struct request *first = requests_next(requests);
    requests->turn = requests->turn == UINT32_MAX ? 1 : requests->turn + 1;
    requests->sends = requests->line_errors = 0;
    requests->others_answered = false;
    serve(requests, first);
    if (share && first->command->operation == OPERATION_GET &&
        serve_equal_reads(requests, &requests->users, first->command))
        serve_equal_reads(requests, &requests->background, first->command);
}

void requests_note_send(struct requests *requests, bool share) {
    struct list *serving = &requests->serving;
    if (list_is_empty(serving))
        begin_turn(requests, share);
    requests->sends++;
    for (struct list *entry = serving->next; entry != serving; entry = entry->next)
        requests_trace(requests, (struct request_trace){.event = REQUEST_SERVED,
                                                        .request = request_at(entry)});
}

void requests_note_origin(struct requests *requests, int64_t asked_ns, bool may_be_late) {
    struct list *serving = &requests->serving;
    for (struct list *entry = serving->next; entry != serving; entry = entry->next) {
        request_at(entry)->asked_ns = asked_ns;
        request_at(entry)->may_be_late = may_be_late;
    }
}

bool requests_serve(const struct requests *requests, uint32_t turn) {
    return turn == requests->turn && !list_is_empty(&requests->serving);
}

void requests_finish(struct requests *requests, struct request *request,
                     const struct failure *failure, const struct bytes *data) {
    list_remove(&request->entry);
    requests->count--;
    requests_trace(requests, (struct request_trace){REQUEST_ENDED, request,
                                                    failure ? failure->cause : CAUSE_NONE, data});
    request->done(request, failure, data);
}

void requests_finish_turn(struct requests *requests, const struct failure *failure,
                          const struct bytes *data) {
    while (!list_is_empty(&requests->serving))
        requests_finish(requests, request_at(requests->serving.next), failure, data);
}

void requests_fail_all(struct requests *requests, const struct failure *failure, bool only_once) {
    struct list *lists[] = {&requests->serving, &requests->users, &requests->background};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        for (struct list *entry = lists[i]->next; entry != lists[i];) {
            struct request *request = request_at(entry);
            entry = entry->next;
            if (request->command && (request->once || !only_once))
                requests_finish(requests, request, failure, NULL);
        }
    }
}

/* A waiting request loses no time to a line that moves, only to one that is stuck. */
static int64_t expire_list(struct requests *requests, struct list *list, int64_t now_ns,
                           const struct failure *trouble) {
    static const struct failure silence = {.cause = CAUSE_SILENCE};
    static const struct failure ignored = {.cause = CAUSE_IGNORED};
    if (list_is_empty(list))
        return NEVER_NS;
    bool serving = list == &requests->serving;
    if (trouble->cause == CAUSE_NONE || trouble->cause == CAUSE_SILENCE)
        trouble = serving && requests->others_answered ? &ignored : &silence;
    int64_t next_ns = NEVER_NS;
    for (struct list *entry = list->next; entry != list;) {
        struct request *request = request_at(entry);
        entry = entry->next;
        if (!request->command)
            continue;
        if (!serving)
            request->started_ns = later_ns(request->started_ns, requests->progress_ns);
        int64_t deadline_ns = request->started_ns + request->budget_ns;
        if (deadline_ns <= now_ns)
            requests_finish(requests, request, trouble, NULL);
        else
            next_ns = earlier_ns(next_ns, deadline_ns);
    }
    return next_ns;
}

int64_t requests_expire(struct requests *requests, int64_t now_ns, const struct failure *trouble) {
    int64_t next_ns = expire_list(requests, &requests->serving, now_ns, trouble);
    next_ns = earlier_ns(next_ns, expire_list(requests, &requests->users, now_ns, trouble));
    return earlier_ns(next_ns, expire_list(requests, &requests->background, now_ns, trouble));
}
