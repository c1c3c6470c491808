/* The part of libmosquitto that is used. */
#pragma once

#include <mosquitto.h>
#include <mqtt_protocol.h>

#include "base/library.h"

/* clang-format off */
#define MOSQUITTO_FUNCTIONS(X)                                                                     \
    X(mosquitto_lib_init) X(mosquitto_new) X(mosquitto_destroy) X(mosquitto_int_option)            \
    X(mosquitto_threaded_set) X(mosquitto_user_data_set) X(mosquitto_username_pw_set)              \
    X(mosquitto_tls_set) X(mosquitto_will_set) X(mosquitto_connect_bind_v5)                        \
    X(mosquitto_disconnect) X(mosquitto_socket) X(mosquitto_want_write) X(mosquitto_loop_read)     \
    X(mosquitto_loop_write) X(mosquitto_loop_misc) X(mosquitto_publish)                            \
    X(mosquitto_subscribe_v5) X(mosquitto_unsubscribe) X(mosquitto_log_callback_set)               \
    X(mosquitto_connect_v5_callback_set) X(mosquitto_disconnect_callback_set)                      \
    X(mosquitto_publish_v5_callback_set) X(mosquitto_subscribe_callback_set)                       \
    X(mosquitto_message_v5_callback_set) X(mosquitto_property_add_int32)                           \
    X(mosquitto_property_add_varint) X(mosquitto_property_read_byte)                               \
    X(mosquitto_property_read_varint) X(mosquitto_property_free_all) X(mosquitto_strerror)         \
    X(mosquitto_property_read_int16) X(mosquitto_reason_string)
/* clang-format on */

LIBRARY_DECLARE(mosq, MOSQUITTO_FUNCTIONS)

/* Loads and starts the library, once. */
bool mosq_start(struct failure *failure);
