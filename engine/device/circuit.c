#include "device/circuit.h"

#include "base/invariant.h"

void circuit_init(struct circuit *circuit) {
    *circuit = (struct circuit){.struck_ns = LONG_AGO_NS};
}

int64_t circuit_free_ns(const struct circuit *circuit, int64_t gap_ns) {
    return circuit->is_taken ? NEVER_NS : circuit->struck_ns + gap_ns;
}

void circuit_take(struct circuit *circuit, int64_t gap_ns, int64_t now_ns) {
    INVARIANT(now_ns >= circuit_free_ns(circuit, gap_ns));
    circuit->is_taken = true;
}

void circuit_note_strike(struct circuit *circuit, int64_t time_ns) {
    circuit->struck_ns = later_ns(circuit->struck_ns, time_ns);
}

void circuit_leave(struct circuit *circuit) {
    INVARIANT(circuit->is_taken);
    circuit->is_taken = false;
}
