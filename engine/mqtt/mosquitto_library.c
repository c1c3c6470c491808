#include "mqtt/mosquitto_library.h"

LIBRARY_IMPLEMENT(mosq, "libmosquitto.so.1", "libmosquitto1", MOSQUITTO_FUNCTIONS)

bool mosq_start(struct failure *failure) {
    static bool is_started;
    if (!is_started && mosq_load(failure)) {
        mosq.mosquitto_lib_init();
        is_started = true;
    }
    return is_started;
}
