/* How a call takes its steps, waits, and ends. */
#include "device/internal.h"

void call_push(struct call *call, call_step *then) {
    INVARIANT(call->depth < CALL_DEPTH_LIMIT);
    call->steps[call->depth++] = then;
}

void call_return(struct call *call) {
    INVARIANT(call->depth > 0);
    call->steps[--call->depth](call);
}

void call_succeed(struct call *call) {
    call->outcome.verdict = VERDICT_DONE;
    call_return(call);
}

void call_fail(struct call *call, enum verdict verdict) {
    call->outcome.verdict = verdict;
    call->outcome.failure.cause = CAUSE_NONE;
    call_return(call);
}

static void on_job(struct job *job) {
    call_return(CONTAINER_OF(job, struct call, job));
}

static void on_timer(struct timer *timer) {
    struct call *call = CONTAINER_OF(timer, struct call, timer);
    list_remove(&call->entry);
    call_return(call);
}

void call_resume(struct call *call) {
    list_remove(&call->entry);
    job_schedule(call->device->loop, &call->job);
}

void call_sleep(struct call *call, int64_t until_ns, call_step *then) {
    call_push(call, then);
    timer_start(call->device->loop, &call->timer, until_ns);
}

struct terms call_usual_terms(const struct call *call) {
    int64_t limit_ns = call->device->settings.limits->request_ns;
    return (struct terms){.left_ns = call->timeout_ns > 0 ? call->timeout_ns : limit_ns};
}

/* The parts' own state is set as each part begins. */
void call_init(struct call *call, struct device *device, const struct profile *profile,
               int64_t timeout_ns, void (*wake)(struct call *call)) {
    call->has_ended = call->is_under_way = false;
    call->question = QUESTION_NONE;
    call->outcome.verdict = VERDICT_DONE;
    call->outcome.failure.cause = CAUSE_NONE;
    call->outcome.failure.detail[0] = '\0';
    call->outcome.item = NULL;
    call->outcome.was_sent = false;
    call->sight = (struct sight){0};
    call->answer = (struct answer){0};
    call->wake = wake;
    call->device = device;
    call->profile = *profile;
    call->profile.rules.silence_ns = device->settings.limits->silence_ns;
    call->timeout_ns = timeout_ns;
    call->terms = call_usual_terms(call);
    call->depth = call->told_news = 0;
    call->request = (struct request){0};
    call->turn = (struct turn){0};
    call->is_armed = false;
    list_init(&call->request.entry);
    list_init(&call->entry);
    job_init(&call->job, on_job);
    timer_init(&call->timer, on_timer);
    device->call_count++;
}

void call_try_once(struct call *call) {
    call->terms.once = true;
}

void call_allow(struct call *call, int64_t slow_ns) {
    call->terms.left_ns += call->timeout_ns > 0 ? 0 : slow_ns;
}

static void end(struct call *call) {
    INVARIANT(call->depth == 0);
    call->has_ended = true;
    call->wake(call);
}

void call_begin(struct call *call, call_step *first) {
    struct projector *projector = call->device->projector;
    call_push(call, end);
    call_push(call, first);
    if (projector->is_recalling)
        list_insert_before(&projector->beginners, &call->entry);
    else
        call_return(call);
}

void call_finish(struct call *call) {
    struct device *device = call->device;
    queue_cancel(device->queue, &call->request);
    command_release(call->request.command);
    job_cancel(&call->job);
    timer_stop(device->loop, &call->timer);
    list_remove(&call->entry);
    turn_leave(&call->turn);
    press_disarm(call);
    answer_drop(&call->answer);
    if (device->goal == call)
        device->goal = NULL;
    device->call_count--;
}

void call_ask(struct call *call, enum question question, call_step *then) {
    call_push(call, then);
    call->question = question;
    call->wake(call);
}

void call_answer(struct call *call, bool is_yes) {
    INVARIANT(call->question != QUESTION_NONE);
    call->question = QUESTION_NONE;
    call->is_yes = is_yes;
    call_return(call);
}

void call_tell_news(struct call *call, call_step *then) {
    const struct sight *sight = &call->sight;
    unsigned news = 1U | (unsigned)call->is_under_way << 1 | (unsigned)sight->phase << 2 |
                    (unsigned)sight->heading << 5 | (unsigned)call_cause(call) << 8;
    bool is_told = news == call->told_news;
    call->told_news = news;
    if (is_told)
        then(call);
    else
        call_ask(call, QUESTION_NEWS, then);
}

static void note_presence(struct call *call, const struct failure *failure, bool has_data) {
    struct device *device = call->device;
    const struct request *request = &call->request;
    enum cause cause = failure ? failure->cause : CAUSE_NONE;
    bool is_ours = cause == CAUSE_OVERFLOW || cause == CAUSE_WITHDRAWN;
    bool never_left = failure && !is_ours && !request->once && !request->was_sent;
    if (has_data || device_is_refusal(cause)) {
        if (call_machine(call)->power.silences > 0)
            projector_feed(call, &(struct event){.kind = EVENT_ANSWER});
        device_note_contact(device);
    } else if (cause == CAUSE_DENIED || never_left) {
        device_note_absence(device, &call->outcome);
    }
}

static void on_done(struct request *request, const struct failure *failure,
                    const struct bytes *data) {
    struct call *call = CONTAINER_OF(request, struct call, request);
    struct terms *terms = call->request_terms;
    terms->left_ns = later_ns(0, terms->left_ns - (call_now_ns(call) - request->started_ns));
    call->outcome.verdict = failure ? VERDICT_FAILED : VERDICT_DONE;
    call->outcome.was_sent = request->was_sent;
    call->outcome.item = NULL;
    if (failure)
        call->outcome.failure = *failure;
    call->data = data;
    if (request->command)
        note_presence(call, failure, data != NULL);
    call_return(call);
}

void call_submit(struct call *call) {
    if (!queue_submit(call->device->queue, &call->request))
        on_done(&call->request, &(struct failure){.cause = CAUSE_OVERFLOW}, NULL);
}

/* A step that runs in the queue's callback must not call the queue, so this goes by the loop. */
void call_request(struct call *call, struct command *command, struct terms *terms,
                  call_step *then) {
    struct request *request = &call->request;
    INVARIANT(list_is_empty(&request->entry));
    if (command)
        command_retain(command);
    command_release(request->command);
    request->command = command;
    request->budget_ns = terms->left_ns;
    request->once = terms->once;
    request->background = terms->background;
    request->done = on_done;
    request->may_leave = NULL;
    request->left = NULL;
    request->was_sent = false;
    request->started_ns = call_now_ns(call);
    call->request_terms = terms;
    call_push(call, then);
    call_push(call, command ? projector_claim_link : call_submit);
    call_resume(call);
}

static void release(struct call *call) {
    call_request(call, NULL, &call->terms, call_return);
}

void call_release(struct call *call) {
    call_begin(call, release);
}
