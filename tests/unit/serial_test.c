/* The serial link on real pseudo-terminals. `far` is the projector's side. */
#include "link/channel.h"
#include "link/terminal.h"
#include "support/endpoint.h"

#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#define link_test(test) cmocka_unit_test_setup_teardown(test, start, stop)

static const struct serial_settings sony = {38400, PARITY_EVEN}, mitsubishi = {9600, PARITY_NONE};

static char directory[64], port[80];

/* The port is a symbolic link, like those in /dev/serial/by-id. */
static void plug_in(void) {
    char name[TERMINAL_NAME_SIZE];
    endpoint_attach(&far, terminal_link_new(&real_loop, name));
    assert_int_equal(symlink(name, port), 0);
}

static void unplug(void) {
    link_close(far.link);
    unlink(port);
}

static int start(void **state) {
    (void)snprintf(directory, sizeof directory, "/tmp/projector-test-XXXXXX");
    if (endpoints_start(state) != 0 || !mkdtemp(directory))
        return -1;
    (void)snprintf(port, sizeof port, "%s/port", directory);
    plug_in();
    return 0;
}

static int stop(void **state) {
    unplug();
    rmdir(directory);
    return endpoints_stop(state);
}

static enum cause open_as(struct endpoint *endpoint, const char *path,
                          struct serial_settings settings) {
    endpoint_attach(endpoint, serial_link_new(&real_loop, path, settings));
    return endpoint_open(endpoint);
}

static struct termios line_settings(void) {
    struct termios line;
    assert_int_equal(tcgetattr(((struct channel *)near.link)->descriptor, &line), 0);
    return line;
}

/* Leaves the terminal as a login shell would: echoing, editing and with flow control. */
static void cook_terminal(void) {
    struct termios line;
    int descriptor = open(port, O_RDWR | O_NOCTTY);
    assert_int_equal(tcgetattr(descriptor, &line), 0);
    line.c_iflag |= ICRNL | IXON | IXOFF | ISTRIP;
    line.c_oflag |= OPOST | ONLCR;
    line.c_lflag |= ICANON | ECHO | ISIG;
    line.c_cflag |= CSTOPB | CRTSCTS;
    assert_int_equal(tcsetattr(descriptor, TCSANOW, &line), 0);
    close(descriptor);
}

static void every_byte_passes_unchanged_whatever_the_port_was_set_to(void **state) {
    (void)state;
    struct buffer all = {0};
    for (unsigned byte = 0; byte < 256; byte++)
        buffer_add_byte(&all, byte);
    cook_terminal();
    assert_int_equal(open_as(&near, port, mitsubishi), CAUSE_NONE);
    assert_carries(&far, &near, buffer_bytes(&all));
    assert_carries(&near, &far, buffer_bytes(&all));
    struct termios line = line_settings();
    assert_int_equal(cfgetospeed(&line), B9600);
    assert_int_equal(line.c_cflag & (CSIZE | CSTOPB | CRTSCTS), CS8);
    assert_int_equal(line.c_iflag & (IXON | IXOFF), 0);
}

static void bytes_with_bad_parity_are_to_be_dropped(void **state) {
    (void)state;
    assert_int_equal(open_as(&near, port, sony), CAUSE_NONE);
    assert_int_equal(line_settings().c_iflag & (INPCK | IGNPAR | PARMRK), INPCK | IGNPAR);
}

static void a_locked_port_is_busy_and_undisturbed_until_it_is_released(void **state) {
    (void)state;
    assert_int_equal(open_as(&near, port, mitsubishi), CAUSE_NONE);
    assert_int_equal(open_as(&other, port, sony), CAUSE_BUSY);
    struct termios line = line_settings();
    assert_int_equal(cfgetospeed(&line), B9600);
    assert_carries(&far, &near, hex("01"));
    link_close(near.link);
    assert_int_equal(endpoint_open(&other), CAUSE_NONE);
    assert_carries(&other, &far, hex("02"));
}

static void an_unplugged_port_is_noticed_and_found_again_when_it_returns(void **state) {
    (void)state;
    assert_int_equal(open_as(&near, port, sony), CAUSE_NONE);
    unplug();
    await(near.closed);
    assert_int_equal(near.failure.cause, CAUSE_UNPLUGGED);
    assert_int_equal(endpoint_open(&near), CAUSE_NO_PORT);
    plug_in();
    assert_int_equal(endpoint_open(&near), CAUSE_NONE);
    assert_carries(&near, &far, hex("01"));
}

static void what_came_before_the_port_was_opened_is_discarded(void **state) {
    (void)state;
    struct pollfd earlier_client = {open(port, O_RDONLY | O_NOCTTY), POLLIN, 0};
    link_write(far.link, hex("A9 00 00 03 00 00 03 9A"));
    assert_int_equal(poll(&earlier_client, 1, -1), 1);
    close(earlier_client.fd);
    assert_int_equal(open_as(&near, port, sony), CAUSE_NONE);
    assert_carries(&far, &near, hex("01"));
    assert_int_equal(near.received_size, 1);
}

static void what_is_no_serial_port_says_so(void **state) {
    (void)state;
    assert_int_equal(open_as(&near, "/dev/null", sony), CAUSE_NOT_SERIAL);
    assert_int_equal(open_as(&near, directory, sony), CAUSE_NOT_SERIAL);
}

static void a_speed_that_the_port_lacks_fails_and_leaves_no_lock(void **state) {
    (void)state;
    assert_int_equal(open_as(&near, port, (struct serial_settings){.baud = 12345}), CAUSE_SYSTEM);
    assert_non_null(strstr(near.failure.detail, "12345 baud"));
    assert_int_equal(open_as(&other, port, sony), CAUSE_NONE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        link_test(every_byte_passes_unchanged_whatever_the_port_was_set_to),
        link_test(bytes_with_bad_parity_are_to_be_dropped),
        link_test(a_locked_port_is_busy_and_undisturbed_until_it_is_released),
        link_test(an_unplugged_port_is_noticed_and_found_again_when_it_returns),
        link_test(what_came_before_the_port_was_opened_is_discarded),
        link_test(what_is_no_serial_port_says_so),
        link_test(a_speed_that_the_port_lacks_fails_and_leaves_no_lock),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
