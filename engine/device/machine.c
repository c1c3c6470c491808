#include "device/machine.h"

void machine_init(struct machine *machine) {
    power_init(&machine->power);
    lamp_init(&machine->lamp);
}

bool machine_feed(struct machine *machine, const struct rules *rules, const struct event *event,
                  int64_t now_ns) {
    struct power before = machine->power;
    power_feed(&machine->power, rules, event, now_ns);
    return lamp_feed(&machine->lamp, rules, event, &before, &machine->power, now_ns);
}

void machine_take_back(struct machine *machine, const struct rules *rules,
                       const struct machine *before, int64_t now_ns) {
    *machine = *before;
    machine_feed(machine, rules, &(struct event){.kind = EVENT_ANSWER}, now_ns);
    machine->power.evidence = EVIDENCE_NONE; /* It knows better than its last status. */
    if (before->power.evidence == EVIDENCE_REFUSAL)
        machine->power.evidence = EVIDENCE_REFUSAL;
}

int64_t machine_due_ns(const struct machine *machine, const struct rules *rules, int64_t now_ns) {
    int64_t due_ns = power_due_ns(&machine->power, rules, now_ns);
    if (machine->power.state == POWER_ON)
        due_ns = earlier_ns(due_ns, lamp_due_ns(&machine->lamp, rules));
    return due_ns;
}

static bool is_power_alike(const struct power *a, const struct power *b) {
    if (a->keys != b->keys || (a->keys && (a->trust != b->trust || a->lag_ns != b->lag_ns)))
        return false;
    if ((a->state == POWER_COOLING) != (b->state == POWER_COOLING))
        return false;
    if (a->state == POWER_COOLING && a->lock_ns != b->lock_ns)
        return false;
    if ((a->state == POWER_WARMING) != (b->state == POWER_WARMING))
        return false;
    return a->has_cooled == b->has_cooled && a->answers_in_standby == b->answers_in_standby;
}

static bool is_lamp_alike(const struct lamp *a, const struct lamp *b) {
    if (a->stage != b->stage || a->failed_starts != b->failed_starts)
        return false;
    return a->block == b->block && a->blocked_ns == b->blocked_ns &&
           a->losses_ns[0] == b->losses_ns[0];
}

bool machine_is_worth_storing(const struct machine *machine, const struct machine *stored) {
    return !is_power_alike(&machine->power, &stored->power) ||
           !is_lamp_alike(&machine->lamp, &stored->lamp);
}
