#include <stdlib.h>

#include "queue/internal.h"

const char *queue_event_name(enum queue_event event) {
    static const char *const names[QUEUE_EVENT_COUNT] = {
        [QUEUE_OPENED] = "opened",   [QUEUE_CLOSED] = "closed",
        [QUEUE_SENT] = "sent",       [QUEUE_ANSWERED] = "answered",
        [QUEUE_REFUSED] = "refused", [QUEUE_UNANSWERED] = "unanswered",
        [QUEUE_DROPPED] = "dropped", [QUEUE_NOISE] = "noise",
    };
    return names[event];
}

void queue_note(struct queue *queue, enum queue_event event, struct bytes bytes,
                struct bytes meaning) {
    queue->counts[event]++;
    if (queue->settings.trace)
        queue->settings.trace(queue->settings.owner, &(struct queue_trace){event, bytes, meaning});
}

/* Takes one step. Returns when the next one is due, which may be now. */
static int64_t step(struct queue *queue, int64_t now_ns) {
    struct request *request = requests_next(&queue->requests);
    bool is_release = request && !request->command;
    if (queue->exchange.command) {
        int64_t due_ns = queue->exchange.due_ns;
        if (is_release)
            due_ns = earlier_ns(due_ns, request->started_ns + request->budget_ns);
        if (now_ns < due_ns)
            return due_ns;
        exchange_time_out(queue);
        return now_ns;
    }
    if (!request)
        return connection_rest(queue);
    if (!is_release && queue->connection.state != READY)
        return connection_pursue(queue);
    if (!is_release && queue->cut_off.command && now_ns < queue->cut_off.due_ns)
        return queue->cut_off.due_ns;
    int64_t earliest_ns = exchange_earliest_ns(queue);
    if (!is_release) {
        earliest_ns = later_ns(earliest_ns, connection_earliest_ns(queue, request->command));
        earliest_ns = later_ns(earliest_ns, exchange_in_step_ns(queue, request->command));
    }
    if (now_ns < earliest_ns)
        return earliest_ns;
    if (is_release) {
        connection_close(queue, "released");
        requests_finish(&queue->requests, request, NULL, NULL);
    } else if (request->may_leave && !request->may_leave(request)) {
        requests_finish(&queue->requests, request, &(struct failure){.cause = CAUSE_WITHDRAWN},
                        NULL);
    } else {
        exchange_start(queue, request);
    }
    return now_ns;
}

void queue_advance(struct queue *queue) {
    int64_t now_ns, deadline_ns, next_ns;
    job_cancel(&queue->job);
    do {
        now_ns = queue_now_ns(queue);
        deadline_ns = requests_expire(&queue->requests, now_ns, &queue->trouble);
        next_ns = step(queue, now_ns);
    } while (next_ns <= now_ns);
    timer_start(queue->loop, &queue->timer, earlier_ns(next_ns, deadline_ns));
}

static void on_job(struct job *job) {
    queue_advance(CONTAINER_OF(job, struct queue, job));
}

static void on_timer(struct timer *timer) {
    queue_advance(CONTAINER_OF(timer, struct queue, timer));
}

struct queue *queue_new(struct link *link, struct protocol *protocol,
                        const struct queue_settings *settings) {
    struct queue *queue = calloc(1, sizeof *queue);
    if (!queue) {
        link_free(link);
        return NULL;
    }
    queue->loop = link->loop;
    queue->link = link;
    queue->protocol = protocol;
    queue->settings = *settings;
    for (size_t i = 0; i < PROBE_LIMIT && settings->probes[i]; i++)
        command_retain(settings->probes[i]);
    queue->ledger.probes = queue->settings.probes;
    job_init(&queue->job, on_job);
    timer_init(&queue->timer, on_timer);
    requests_init(&queue->requests);
    link_attach(link, &connection_events, queue);
    return queue;
}

void queue_free(struct queue *queue) {
    if (!queue)
        return;
    for (struct request *request; (request = requests_next(&queue->requests));)
        list_remove(&request->entry);
    job_cancel(&queue->job);
    timer_stop(queue->loop, &queue->timer);
    link_free(queue->link);
    command_release(queue->exchange.command);
    command_release(queue->cut_off.command);
    command_release(queue->connection.prefix);
    command_release(queue->watch.read);
    for (size_t i = 0; i < PROBE_LIMIT; i++)
        command_release(queue->settings.probes[i]);
    free(queue);
}

bool queue_submit(struct queue *queue, struct request *request) {
    struct requests *requests = &queue->requests;
    list_init(&request->entry);
    if (requests->count >= QUEUE_LIMIT && request->command)
        return false;
    request->started_ns = queue_now_ns(queue);
    request->was_sent = false;
    request->number = ++requests->submitted;
    requests->count++;
    requests_trace(requests, (struct request_trace){.event = REQUEST_ASKED, .request = request});
    queue->connection.may_rest = false;
    list_insert_before(request->background ? &requests->background : &requests->users,
                       &request->entry);
    job_schedule(queue->loop, &queue->job);
    return true;
}

void queue_cancel(struct queue *queue, struct request *request) {
    if (list_is_empty(&request->entry))
        return;
    list_remove(&request->entry);
    queue->requests.count--;
    requests_trace(&queue->requests,
                   (struct request_trace){.event = REQUEST_CANCELLED, .request = request});
    job_schedule(queue->loop, &queue->job);
}

void queue_rest(struct queue *queue, int64_t rest_ns) {
    if (!queue_is_session(queue) || rest_ns <= queue->settings.idle_ns)
        return;
    queue->connection.may_rest = queue->requests.count == 0;
    job_schedule(queue->loop, &queue->job);
}

uint64_t queue_misses(const struct queue *queue) {
    return queue->misses;
}

void queue_watch(struct queue *queue, struct command *read, queue_overhear *overhear,
                 void *listener) {
    command_retain(read);
    command_release(queue->watch.read);
    queue->watch.read = read;
    queue->watch.overhear = overhear;
    queue->watch.listener = listener;
}

bool queue_is_held(const struct queue *queue) {
    int64_t now_ns = queue_now_ns(queue);
    if (queue->exchange.command || (queue->cut_off.command && now_ns < queue->cut_off.due_ns))
        return true;
    return now_ns < later_ns(queue->quiet_until_ns, queue->maybe_answered_ns + queue->last_gap_ns);
}

uint64_t queue_count(const struct queue *queue, enum queue_event event) {
    return queue->counts[event];
}
