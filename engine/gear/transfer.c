#include "gear/transfer.h"

#define CURL_DISABLE_TYPECHECK
#include <curl/curl.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/library.h"
#include "loop/hold.h"
#include "loop/watch.h"

// clang-format off
#define FUNCTIONS(X)                                                                               \
    X(curl_easy_cleanup) X(curl_easy_getinfo) X(curl_easy_init) X(curl_easy_setopt)                \
    X(curl_easy_strerror) X(curl_multi_add_handle) X(curl_multi_cleanup) X(curl_multi_info_read)   \
    X(curl_multi_init) X(curl_multi_remove_handle) X(curl_multi_setopt)                            \
    X(curl_multi_socket_action) X(curl_slist_append) X(curl_slist_free_all)                        \
    X(curl_global_init)
// clang-format on
LIBRARY_DEFINE(curl, "libcurl.so.4", "libcurl4", FUNCTIONS)

/* The resolver's, and one for each address family that is being tried. */
enum { SOCKET_LIMIT = 8 };

struct socket_watch {
    struct watch watch; /* Free while it has no poll. */
    struct transfer *transfer;
    curl_socket_t descriptor;
};

struct transfer {
    struct loop *loop;
    CURLM *multi;
    CURL *easy;
    struct curl_slist *headers, *recipients;
    struct socket_watch sockets[SOCKET_LIMIT];
    struct hold timer;
    struct blob head, body, message;
    size_t message_sent;
    bool has_ended;
    void (*ended)(void *owner, const struct transfer_result *result);
    void *owner;
};

static enum cause cause_of(CURLcode code) {
    switch (code) {
    case CURLE_OK:
        return CAUSE_NONE;
    case CURLE_URL_MALFORMAT:
        return CAUSE_REJECTED;
    case CURLE_COULDNT_RESOLVE_HOST:
        return CAUSE_UNKNOWN_HOST;
    case CURLE_PEER_FAILED_VERIFICATION:
    case CURLE_SSL_CACERT_BADFILE:
        return CAUSE_DENIED;
    case CURLE_WRITE_ERROR:
        return CAUSE_OVERFLOW;
    case CURLE_GOT_NOTHING:
    case CURLE_PARTIAL_FILE:
        return CAUSE_HUNG_UP;
    default:
        return CAUSE_SYSTEM;
    }
}

static void report(struct transfer *transfer, CURLcode code) {
    struct transfer_result result = {.head = blob_bytes(&transfer->head),
                                     .body = blob_bytes(&transfer->body)};
    long error = 0;
    transfer->has_ended = true;
    curl.curl_easy_getinfo(transfer->easy, CURLINFO_RESPONSE_CODE, &result.status);
    curl.curl_easy_getinfo(transfer->easy, CURLINFO_REDIRECT_URL, &result.redirect);
    curl.curl_easy_getinfo(transfer->easy, CURLINFO_OS_ERRNO, &error);
    if (code == CURLE_COULDNT_CONNECT && error)
        failure_set_errno(&result.failure, CAUSE_SYSTEM, (int)error);
    else
        failure_set(&result.failure, cause_of(code), "%s", curl.curl_easy_strerror(code));
    transfer->ended(transfer->owner, &result);
}

static void act(struct transfer *transfer, curl_socket_t descriptor, int events) {
    if (transfer->has_ended) /* After an error, libcurl must not be driven any further. */
        return;
    int count = 0;
    CURLMcode code = curl.curl_multi_socket_action(transfer->multi, descriptor, events, &count);
    const CURLMsg *message = curl.curl_multi_info_read(transfer->multi, &count);
    if (message && message->msg == CURLMSG_DONE)
        report(transfer, message->data.result);
    else if (code != CURLM_OK)
        report(transfer, CURLE_OUT_OF_MEMORY);
}

static void on_ready(struct watch *watch, int events) {
    struct socket_watch *socket = CONTAINER_OF(watch, struct socket_watch, watch);
    /* On a failure libcurl must read, to get the reply that came before it, or else its reason. */
    if (events < 0) {
        events = UV_READABLE | UV_WRITABLE;
        watch_start(socket->transfer->loop, watch, socket->descriptor, events);
    }
    act(socket->transfer, socket->descriptor,
        (events & UV_READABLE ? CURL_CSELECT_IN : 0) |
            (events & UV_WRITABLE ? CURL_CSELECT_OUT : 0));
}

static void on_expired(struct hold *timer) {
    act(CONTAINER_OF(timer, struct transfer, timer), CURL_SOCKET_TIMEOUT, 0);
}

static int change_socket(CURL *easy, curl_socket_t descriptor, int what, void *data, void *unused) {
    (void)easy;
    (void)unused;
    struct transfer *transfer = data;
    struct socket_watch *socket = NULL;
    for (int i = 0; i < SOCKET_LIMIT; i++) {
        struct socket_watch *each = &transfer->sockets[i];
        if (each->watch.poll ? each->descriptor == descriptor : !socket)
            socket = each;
    }
    if (!socket)
        return what == CURL_POLL_REMOVE ? 0 : -1;
    if (what == CURL_POLL_REMOVE) {
        watch_stop(&socket->watch);
        return 0;
    }
    socket->watch.ready = on_ready;
    socket->transfer = transfer;
    socket->descriptor = descriptor;
    int events = (what & CURL_POLL_IN ? UV_READABLE : 0) | (what & CURL_POLL_OUT ? UV_WRITABLE : 0);
    return watch_start(transfer->loop, &socket->watch, descriptor, events) ? -1 : 0;
}

static int change_timer(CURLM *multi, long wait_ms, void *data) {
    (void)multi;
    struct transfer *transfer = data;
    if (wait_ms >= 0)
        return hold_start(transfer->loop, &transfer->timer, wait_ms * MILLISECOND_NS) ? 0 : -1;
    hold_stop(&transfer->timer);
    return 0;
}

static size_t keep_head(char *at, size_t size, size_t count, void *head) {
    return blob_append(head, bytes_of(at, size * count), TRANSFER_HEAD_LIMIT) ? size * count : 0;
}

static size_t keep_body(char *at, size_t size, size_t count, void *body) {
    return blob_append(body, bytes_of(at, size * count), TRANSFER_BODY_LIMIT) ? size * count : 0;
}

#define SET(option, value) (curl.curl_easy_setopt(transfer->easy, option, value) == CURLE_OK)

/* Parsing the whole bundle of authorities would hold the loop at every request. From a directory,
 * only the one that is needed is read. */
static bool choose_authorities(struct transfer *transfer, const char *file) {
    if (file) {
        (void)SET(CURLOPT_CAPATH, NULL); /* Not every TLS library has one. */
        return SET(CURLOPT_CAINFO, file);
    }
#if CURL_AT_LEAST_VERSION(7, 84, 0)
    const char *directory = NULL;
    curl.curl_easy_getinfo(transfer->easy, CURLINFO_CAPATH, &directory);
    if (directory && access(directory, X_OK) == 0 && SET(CURLOPT_CAPATH, directory))
        return SET(CURLOPT_CAINFO, NULL);
#endif
    return true;
}

static bool set_manners(struct transfer *transfer, bool is_mail) {
#if CURL_AT_LEAST_VERSION(7, 87, 0)
    /* Or abandoning a transfer would wait for the thread that looks its host up. */
    (void)SET(CURLOPT_QUICK_EXIT, 1L);
#endif
#if CURL_AT_LEAST_VERSION(7, 85, 0)
    bool is_confined = SET(CURLOPT_PROTOCOLS_STR, is_mail ? "smtp,smtps" : "http,https");
#else
    long protocols = is_mail ? CURLPROTO_SMTP | CURLPROTO_SMTPS : CURLPROTO_HTTP | CURLPROTO_HTTPS;
    bool is_confined = SET(CURLOPT_PROTOCOLS, protocols);
#endif
    return is_confined && SET(CURLOPT_NOSIGNAL, 1L) && SET(CURLOPT_ACCEPT_ENCODING, "") &&
           SET(CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L) && SET(CURLOPT_HEADERFUNCTION, keep_head) &&
           SET(CURLOPT_HEADERDATA, &transfer->head) && SET(CURLOPT_WRITEFUNCTION, keep_body) &&
           SET(CURLOPT_WRITEDATA, &transfer->body);
}

static bool set_request(struct transfer *transfer, const struct transfer_settings *settings) {
    for (struct bytes rest = settings->headers; rest.size > 0;) {
        struct curl_slist *longer =
            curl.curl_slist_append(transfer->headers, (const char *)rest.at);
        if (!longer)
            return false;
        transfer->headers = longer;
        rest = bytes_after(rest, strnlen((const char *)rest.at, rest.size - 1) + 1);
    }
    const struct bytes *body = settings->body;
    if (body && !(SET(CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)body->size) &&
                  SET(CURLOPT_COPYPOSTFIELDS, body->at)))
        return false;
    return SET(CURLOPT_URL, settings->url) && SET(CURLOPT_HTTPHEADER, transfer->headers) &&
           (strcmp(settings->method, "HEAD") == 0 ? SET(CURLOPT_NOBODY, 1L)
                                                  : SET(CURLOPT_CUSTOMREQUEST, settings->method));
}

static size_t give_message(char *at, size_t size, size_t count, void *data) {
    struct transfer *transfer = data;
    struct bytes rest = bytes_after(blob_bytes(&transfer->message), transfer->message_sent);
    size_t given = rest.size < size * count ? rest.size : size * count;
    memcpy(at, rest.at, given);
    transfer->message_sent += given;
    return given;
}

static bool set_mail(struct transfer *transfer, const struct transfer_settings *settings) {
    static const long levels[] = {CURLUSESSL_NONE, CURLUSESSL_TRY, CURLUSESSL_ALL};
    const struct transfer_mail *mail = settings->mail;
    transfer->recipients = curl.curl_slist_append(NULL, mail->to);
    if (!transfer->recipients || !settings->body ||
        !blob_append(&transfer->message, *settings->body, TRANSFER_BODY_LIMIT))
        return false;
    return SET(CURLOPT_URL, settings->url) && SET(CURLOPT_MAIL_FROM, mail->from) &&
           SET(CURLOPT_MAIL_RCPT, transfer->recipients) && SET(CURLOPT_USERNAME, mail->user) &&
           SET(CURLOPT_PASSWORD, mail->password) && SET(CURLOPT_USE_SSL, levels[mail->starttls]) &&
           SET(CURLOPT_UPLOAD, 1L) && SET(CURLOPT_READFUNCTION, give_message) &&
           SET(CURLOPT_READDATA, transfer);
}

static bool prepare(struct transfer *transfer, const struct transfer_settings *settings) {
    static bool is_started;
    is_started = is_started || curl.curl_global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK;
    transfer->easy = is_started ? curl.curl_easy_init() : NULL;
    transfer->multi = transfer->easy ? curl.curl_multi_init() : NULL;
    if (!transfer->multi)
        return false;
    curl.curl_multi_setopt(transfer->multi, CURLMOPT_SOCKETFUNCTION, change_socket);
    curl.curl_multi_setopt(transfer->multi, CURLMOPT_SOCKETDATA, transfer);
    curl.curl_multi_setopt(transfer->multi, CURLMOPT_TIMERFUNCTION, change_timer);
    curl.curl_multi_setopt(transfer->multi, CURLMOPT_TIMERDATA, transfer);
    return set_manners(transfer, settings->mail != NULL) &&
           choose_authorities(transfer, settings->authorities) &&
           (settings->mail ? set_mail(transfer, settings) : set_request(transfer, settings)) &&
           curl.curl_multi_add_handle(transfer->multi, transfer->easy) == CURLM_OK;
}

struct transfer *transfer_start(struct loop *loop, const struct transfer_settings *settings,
                                struct failure *failure) {
    if (!curl_load(failure))
        return NULL;
    struct transfer *transfer = calloc(1, sizeof *transfer);
    if (transfer) {
        transfer->loop = loop;
        transfer->timer.expired = on_expired;
        transfer->ended = settings->ended;
        transfer->owner = settings->owner;
        if (prepare(transfer, settings))
            return transfer;
    }
    transfer_free(transfer);
    failure_set(failure, CAUSE_SYSTEM, "libcurl does not take the request");
    return NULL;
}

void transfer_free(struct transfer *transfer) {
    if (!transfer)
        return;
    /* First, because libcurl closes some descriptors before it says so. */
    for (int i = 0; i < SOCKET_LIMIT; i++)
        watch_stop(&transfer->sockets[i].watch);
    if (transfer->multi) {
        curl.curl_multi_setopt(transfer->multi, CURLMOPT_SOCKETFUNCTION, NULL);
        curl.curl_multi_remove_handle(transfer->multi, transfer->easy);
        curl.curl_multi_cleanup(transfer->multi);
    }
    curl.curl_easy_cleanup(transfer->easy);
    curl.curl_slist_free_all(transfer->headers);
    curl.curl_slist_free_all(transfer->recipients);
    hold_stop(&transfer->timer);
    blob_clear(&transfer->message);
    blob_clear(&transfer->head);
    blob_clear(&transfer->body);
    free(transfer);
}
