/* The least that a client can do to read lamp hours: bare_read PATH-OR-PORT COUNT.
 * It reads once and prints the value; then COUNT times more, and prints the seconds that took. */
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

static int open_terminal(const char *path) {
    struct termios raw;
    int link = open(path, O_RDWR | O_NOCTTY);
    if (link < 0 || tcgetattr(link, &raw) < 0)
        return -1;
    cfmakeraw(&raw);
    return tcsetattr(link, TCSANOW, &raw) == 0 ? link : -1;
}

static int open_socket(const char *port) {
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)strtol(port, NULL, 10)),
                                  .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int link = socket(AF_INET, SOCK_STREAM, 0);
    setsockopt(link, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return link >= 0 && connect(link, (struct sockaddr *)&address, sizeof address) == 0 ? link : -1;
}

static int read_hours(int link, bool is_serial) {
    static const char frame[] = "\xA9\x01\x13\x01\0\0\x13\x9A", packet[] = "\2\nSONY\1\x01\x13\0";
    uint8_t answer[12];
    ssize_t size = is_serial ? 8 : 12, at = is_serial ? 4 : 10;
    if (write(link, is_serial ? frame : packet, is_serial ? 8 : 10) < 0 ||
        read(link, answer, (size_t)size) != size)
        exit(EXIT_FAILURE);
    return answer[at] << 8 | answer[at + 1];
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
    if (argc != 3)
        return EXIT_FAILURE;
    bool is_serial = argv[1][0] == '/';
    int link = is_serial ? open_terminal(argv[1]) : open_socket(argv[1]);
    printf("%d\n", read_hours(link, is_serial));
    double began = now();
    for (long count = strtol(argv[2], NULL, 10); count > 0; count--)
        read_hours(link, is_serial);
    printf("%f\n", now() - began);
    return EXIT_SUCCESS;
}
