/* Sony projectors that are on, and cost next to nothing: responder [MILLISECONDS PER ANSWER]
 *
 * Its first line is a TCP port and a pseudo-terminal. The terminal speaks RS-232. The port speaks
 * SDCP, as another projector on each address from 127.0.0.1 to 127.0.255.255. For each byte on its
 * standard input it prints how many requests and connections it has had, and it ends with that
 * input.
 */
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <pty.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { PROJECTOR_LIMIT = 1 << 16, SETTING_LIMIT = 0x100, DELAYED_LIMIT = 1 << 16, BATCH = 64 };
enum { FRAME_SIZE = 8, HEADER_SIZE = 10, PACKET_SIZE = 12 };
enum { POWER_STATUS = 0x0102, LAMP_HOURS = 0x0113, POWER_ON = 3, HOURS = 1000 };

struct client {
    int descriptor;
    bool is_serial;
    uint16_t *settings;
    size_t size, waiting;
    uint8_t input[4 * PACKET_SIZE];
};

struct answer {
    struct client *client;
    int64_t due_ns;
    size_t size;
    uint8_t bytes[PACKET_SIZE];
};

static uint16_t settings[PROJECTOR_LIMIT][SETTING_LIMIT];
/* All answers take equally long, so they come due in order. */
static struct answer delayed[DELAYED_LIMIT];
static size_t delayed_first, delayed_end;
static int64_t delay_ns;
static unsigned long requests, connections;
static int poller;

static int checked(int result, const char *what) {
    if (result < 0) {
        perror(what);
        exit(EXIT_FAILURE);
    }
    return result;
}

static int64_t now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

static void watch(struct client *client) {
    struct epoll_event event = {.events = EPOLLIN, .data.ptr = client};
    checked(epoll_ctl(poller, EPOLL_CTL_ADD, client->descriptor, &event), "epoll_ctl");
}

static unsigned number_at(const uint8_t *bytes) {
    return (unsigned)bytes[0] << 8 | bytes[1];
}

/* Reads the item into `data`, or writes it from there. */
static void serve(struct client *client, unsigned item, bool is_get, uint8_t data[2]) {
    unsigned value = item == POWER_STATUS ? POWER_ON : item == LAMP_HOURS ? HOURS : 0;
    if (item < SETTING_LIMIT && is_get)
        value = client->settings[item];
    else if (item < SETTING_LIMIT)
        client->settings[item] = (uint16_t)number_at(data);
    data[0] = is_get ? (uint8_t)(value >> 8) : 0;
    data[1] = is_get ? (uint8_t)value : 0;
}

/* These two return the size of the request that they have answered, or 0 if it is not whole. */
static size_t answer_frame(struct client *client, struct answer *answer) {
    uint8_t *frame = answer->bytes;
    if (client->size < FRAME_SIZE)
        return 0;
    bool is_get = frame[3] == 1;
    serve(client, number_at(frame + 1), is_get, frame + 4);
    if (!is_get)
        frame[1] = frame[2] = 0;
    frame[3] = is_get ? 2 : 3;
    frame[6] = frame[1] | frame[2] | frame[3] | frame[4] | frame[5];
    return answer->size = FRAME_SIZE;
}

static size_t answer_packet(struct client *client, struct answer *answer) {
    uint8_t *packet = answer->bytes;
    size_t size = HEADER_SIZE + (size_t)packet[9];
    if (client->size < size)
        return 0;
    bool is_get = packet[6] == 1;
    serve(client, number_at(packet + 7), is_get, packet + HEADER_SIZE);
    packet[6] = 1;
    packet[9] = is_get ? 2 : 0;
    answer->size = is_get ? PACKET_SIZE : HEADER_SIZE;
    return size;
}

static void send_answer(const struct answer *answer) {
    if (answer->client->is_serial)
        (void)!write(answer->client->descriptor, answer->bytes, answer->size);
    else
        send(answer->client->descriptor, answer->bytes, answer->size, MSG_NOSIGNAL);
}

static void free_if_done(struct client *client) {
    if (client->descriptor < 0 && client->waiting == 0)
        free(client);
}

static void hear(struct client *client) {
    ssize_t size =
        read(client->descriptor, client->input + client->size, sizeof client->input - client->size);
    if (size <= 0) {
        close(client->descriptor);
        client->descriptor = -1;
        free_if_done(client);
        return;
    }
    client->size += (size_t)size;
    for (;;) {
        struct answer answer = {.client = client};
        memcpy(answer.bytes, client->input, sizeof answer.bytes);
        size_t used = (client->is_serial ? answer_frame : answer_packet)(client, &answer);
        if (used == 0)
            return;
        requests++;
        client->size -= used;
        memmove(client->input, client->input + used, client->size);
        if (delay_ns == 0) {
            send_answer(&answer);
        } else if (delayed_end - delayed_first < DELAYED_LIMIT) {
            answer.due_ns = now_ns() + delay_ns;
            client->waiting++;
            delayed[delayed_end++ % DELAYED_LIMIT] = answer;
        }
    }
}

/* Returns the milliseconds until the next one, or -1. */
static int send_due_answers(void) {
    for (; delayed_first < delayed_end; delayed_first++) {
        const struct answer *answer = &delayed[delayed_first % DELAYED_LIMIT];
        int64_t left_ns = answer->due_ns - now_ns();
        if (left_ns > 0)
            return (int)((left_ns + 999999) / 1000000);
        send_answer(answer);
        answer->client->waiting--;
        free_if_done(answer->client);
    }
    return -1;
}

static void add_client(int descriptor, bool is_serial, unsigned projector) {
    struct client *client = calloc(1, sizeof *client);
    if (!client)
        abort();
    *client = (struct client){
        .descriptor = descriptor, .is_serial = is_serial, .settings = settings[projector]};
    watch(client);
} /* NOLINT(clang-analyzer-unix.Malloc): the poller holds it. */

static void accept_all(int listener) {
    for (int descriptor; (descriptor = accept(listener, NULL, NULL)) >= 0; connections++) {
        struct sockaddr_in own = {0};
        getsockname(descriptor, (struct sockaddr *)&own, &(socklen_t){sizeof own});
        add_client(descriptor, false, ntohl(own.sin_addr.s_addr) % PROJECTOR_LIMIT);
    }
}

/* Any address, but only those of the loopback device. */
static int listen_on_loopback(unsigned *port) {
    struct sockaddr_in address = {.sin_family = AF_INET};
    int listener = checked(socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0), "socket");
    checked(setsockopt(listener, SOL_SOCKET, SO_BINDTODEVICE, "lo", sizeof "lo"), "loopback");
    setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    checked(bind(listener, (struct sockaddr *)&address, sizeof address), "bind");
    checked(listen(listener, PROJECTOR_LIMIT), "listen");
    getsockname(listener, (struct sockaddr *)&address, &(socklen_t){sizeof address});
    *port = ntohs(address.sin_port);
    return listener;
}

/* The client's side stays open here, so that it can come and go. */
static const char *open_terminal(void) {
    int own_side, client_side;
    struct termios raw = {.c_cflag = CREAD};
    cfmakeraw(&raw);
    cfsetspeed(&raw, B38400);
    checked(openpty(&own_side, &client_side, NULL, &raw, NULL), "openpty");
    add_client(own_side, true, 0);
    return ttyname(client_side);
}

int main(int argc, char **argv) {
    struct rlimit descriptors;
    getrlimit(RLIMIT_NOFILE, &descriptors);
    descriptors.rlim_cur = descriptors.rlim_max;
    setrlimit(RLIMIT_NOFILE, &descriptors);
    delay_ns = argc > 1 ? strtol(argv[1], NULL, 10) * INT64_C(1000000) : 0;
    poller = checked(epoll_create1(0), "epoll_create1");
    unsigned port;
    static struct client listener, control = {.descriptor = STDIN_FILENO};
    listener.descriptor = listen_on_loopback(&port);
    watch(&listener);
    watch(&control);
    (void)setvbuf(stdout, NULL, _IOLBF, BUFSIZ);
    printf("%u %s\n", port, open_terminal());
    for (;;) {
        struct epoll_event events[BATCH];
        int count = epoll_wait(poller, events, BATCH, send_due_answers());
        for (int i = 0; i < count; i++) {
            if (events[i].data.ptr == &listener)
                accept_all(listener.descriptor);
            else if (events[i].data.ptr != &control)
                hear(events[i].data.ptr);
            else if (read(STDIN_FILENO, control.input, 1) == 1)
                printf("%lu %lu\n", requests, connections);
            else
                return EXIT_SUCCESS;
        }
    }
}
