#include "queue/internal.h"

/* The start of a frame that has stood still for this long will never be completed. */
#define FRAGMENT_LIFE_NS (200 * MILLISECOND_NS)

static void consume(struct inbox *inbox, size_t count) {
    if (count > inbox->size) /* The link was closed meanwhile. */
        count = inbox->size;
    inbox->size -= count;
    inbox->stale = inbox->stale > count ? inbox->stale - count : 0;
    memmove(inbox->bytes, inbox->bytes + count, inbox->size);
}

static void drop_noise(struct queue *queue, size_t count) {
    bool hidden = queue->hides_strays || queue->connection.state != READY;
    queue_note(queue, QUEUE_NOISE, bytes_of(queue->inbox.bytes, hidden ? 0 : count),
               bytes_of(NULL, 0));
    consume(&queue->inbox, count);
}

void inbox_discard(struct queue *queue) {
    if (queue->inbox.size > 0)
        drop_noise(queue, queue->inbox.size);
}

void inbox_mark_stale(struct queue *queue) {
    struct inbox *inbox = &queue->inbox;
    if (inbox->size > 0 && queue_now_ns(queue) - inbox->heard_ns >= FRAGMENT_LIFE_NS)
        inbox_discard(queue);
    inbox->stale = inbox->size;
}

/* Returns false when more bytes are needed. */
static bool take_one(struct queue *queue) {
    struct inbox *inbox = &queue->inbox;
    struct bytes input = bytes_of(inbox->bytes, inbox->size);
    if (queue->connection.state == GREETING) {
        size_t consumed = connection_greet(queue, false, input);
        consume(inbox, consumed);
        return consumed > 0;
    }
    struct cut cut = queue->protocol->cut(queue->protocol, input);
    if (connection_check_protocol(queue) || cut.kind == CUT_INCOMPLETE)
        return false;
    if (cut.kind == CUT_NOISE) {
        drop_noise(queue, cut.size);
        return true;
    }
    uint8_t frame[FRAME_LIMIT];
    bool is_stale = inbox->stale > 0;
    memcpy(frame, input.at, cut.size);
    consume(inbox, cut.size);
    exchange_hear(queue, bytes_of(frame, cut.size), is_stale);
    return !connection_check_protocol(queue);
}

void inbox_receive(struct queue *queue, struct bytes bytes) {
    struct inbox *inbox = &queue->inbox;
    inbox->heard_ns = queue_now_ns(queue);
    exchange_note_bytes(queue);
    while (bytes.size > 0 && queue->connection.state >= GREETING) {
        if (inbox->size == FRAME_LIMIT)
            inbox_discard(queue);
        size_t room = FRAME_LIMIT - inbox->size;
        size_t count = bytes.size < room ? bytes.size : room;
        memcpy(inbox->bytes + inbox->size, bytes.at, count);
        inbox->size += count;
        bytes = bytes_after(bytes, count);
        while (inbox->size > 0 && take_one(queue))
            continue;
    }
}
