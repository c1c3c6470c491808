#include "protocol/command.h"

#include "base/reserve.h"

static uint8_t *move_in(struct bytes *bytes, uint8_t *storage) {
    uint8_t *end = bytes_copy(storage, *bytes);
    bytes->at = storage;
    return end;
}

static size_t size_of(const struct command *command) {
    return sizeof *command + command->wire.size + command->hint.size + command->label.size;
}

struct command *command_new(const struct command *model) {
    struct command *command = reserve_allocate(size_of(model));
    if (!command)
        return NULL;
    *command = *model;
    command->references = 1;
    uint8_t *storage = (uint8_t *)(command + 1);
    storage = move_in(&command->wire, storage);
    storage = move_in(&command->hint, storage);
    move_in(&command->label, storage);
    return command;
}

struct command *command_retain(struct command *command) {
    command->references++;
    return command;
}

void command_release(struct command *command) {
    if (command && --command->references == 0)
        reserve_free(command, size_of(command));
}

bool command_is_same_read(const struct command *a, const struct command *b) {
    return a && b && a->operation == OPERATION_GET && b->operation == OPERATION_GET &&
           bytes_equal(a->wire, b->wire);
}
