/* The least that a process can do to put a byte on a link: bare_write PATH, or bare_write PORT for
 * a TCP port on loopback. */
#include <fcntl.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <unistd.h>

static int open_link(const char *name) {
    if (name[0] == '/')
        return open(name, O_RDWR | O_NOCTTY);
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)strtol(name, NULL, 10)),
                                  .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int link = socket(AF_INET, SOCK_STREAM, 0);
    return link >= 0 && connect(link, (struct sockaddr *)&address, sizeof address) == 0 ? link : -1;
}

int main(int argc, char **argv) {
    int link = argc == 2 ? open_link(argv[1]) : -1;
    return link >= 0 && write(link, "x", 1) == 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
