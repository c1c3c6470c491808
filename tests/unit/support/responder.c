#include "support/responder.h"

#include "link/memory.h"

/* Bytes that are due to leave, or with none, a hang-up. */
struct piece {
    int64_t due_ns;
    const struct heard *completes; /* The command whose sound answer ends with this piece. */
    size_t size;
    uint8_t bytes[32];
};

static struct piece pieces[4 * RIG_LIMIT];
static size_t pieces_sent, piece_count;
static struct timer sender;
static bool in_session;
static const struct link_type *memory_type;

struct bytes heard_bytes(const struct heard *heard) {
    return bytes_of(heard->bytes, heard->size);
}

unsigned heard_item(const struct heard *heard) {
    return big_endian_16(heard->bytes + 1);
}

static void arm_sender(void) {
    timer_start(&rig.loop, &sender,
                pieces_sent < piece_count ? pieces[pieces_sent].due_ns : NEVER_NS);
}

static void forget_connection(void) {
    if (in_session)
        pieces_sent = piece_count;
    arm_sender();
    if (rig.on_hang_up)
        rig.on_hang_up();
}

void responder_hang_up(void) {
    if (!rig.far || !rig.far->is_open)
        return;
    link_close(rig.far);
    forget_connection();
}

void respond_always(struct reaction reaction) {
    rig.always = reaction;
    for (size_t i = 0; i < COUNT_OF(rig.script); i++)
        rig.script[i] = reaction;
}

void responder_say(const char *hexadecimal) {
    require(link_write(rig.far, hex(hexadecimal)), "the link is not open");
}

static void send_piece(struct timer *timer) {
    (void)timer;
    const struct piece *piece = &pieces[pieces_sent++];
    if (piece->size == 0)
        responder_hang_up();
    else if (link_write(rig.far, bytes_of(piece->bytes, piece->size)) && piece->completes &&
             rig.on_answer)
        rig.on_answer(piece->completes);
    arm_sender();
}

/* No two pieces leave at the same instant, so each reaches the queue by itself. */
static void plan(int64_t due_ns, struct bytes bytes, const struct heard *completes) {
    require(piece_count < COUNT_OF(pieces) && bytes.size <= sizeof pieces->bytes, "no room");
    if (pieces_sent < piece_count)
        due_ns = later_ns(due_ns, pieces[piece_count - 1].due_ns + 1 + random_below(100000));
    struct piece *piece = &pieces[piece_count++];
    *piece = (struct piece){.due_ns = due_ns, .completes = completes, .size = bytes.size};
    bytes_copy(piece->bytes, bytes);
    arm_sender();
}

static void answer(const struct heard *heard, const struct reaction *reaction, int64_t due_ns) {
    struct buffer frame = {0};
    if (reaction->instead)
        buffer_add(&frame, hex(reaction->instead));
    else if (reaction->nak || heard->bytes[3] != SONY_GET)
        add_sony_frame(&frame, reaction->nak, SONY_ACK, 0);
    else
        add_sony_frame(&frame, heard_item(heard), SONY_REPLY, (unsigned)(heard - rig.heard));
    if (reaction->damaged) {
        /* The start, the checksum or the end: damage elsewhere may go unnoticed. */
        frame.at[(size_t[]){0, 6, 7}[random_below(3)]] ^= 1U << random_below(8);
        heard = NULL;
    }
    if (reaction->split_at > 0)
        plan(due_ns, bytes_of(frame.at, reaction->split_at), NULL);
    due_ns += reaction->split_ns;
    plan(due_ns, bytes_after(buffer_bytes(&frame), reaction->split_at), heard);
    if (reaction->doubled)
        plan(due_ns + FRAME_NS, buffer_bytes(&frame), heard);
}

/* An in-memory link delivers each write whole, so these bytes are one command. */
static void on_received(void *owner, struct bytes bytes) {
    (void)owner;
    size_t position = rig.heard_count++;
    require(position < RIG_LIMIT && bytes.size <= sizeof rig.heard->bytes, "heard too much");
    struct heard *heard = &rig.heard[position];
    *heard = (struct heard){.at_ns = rig_now_ns(), .size = bytes.size};
    bytes_copy(heard->bytes, bytes);

    struct reaction reaction = position < COUNT_OF(rig.script) ? rig.script[position] : rig.always;
    if (rig.react)
        reaction = rig.react(heard);
    int64_t due_ns = heard->at_ns + (reaction.delay_ns ? reaction.delay_ns : ANSWER_NS);
    if (!reaction.silent)
        answer(heard, &reaction, due_ns);
    if (reaction.hangs_up)
        plan(due_ns + reaction.hang_up_delay_ns, bytes_of(NULL, 0), NULL);
}

static void on_opened(void *owner) {
    (void)owner;
}

static void on_closed(void *owner, const struct failure *failure) {
    (void)owner;
    (void)failure;
    forget_connection();
}

static void on_accept(struct acceptor *acceptor, struct link *link) {
    static const struct link_events events = {on_opened, on_received, on_closed};
    (void)acceptor;
    if (rig.far)
        forget_connection();
    link_free(rig.far);
    rig.far = link;
    link_attach(link, &events, NULL);
}

static void open_or_fail(struct link *link) {
    require(rig.open_count < RIG_LIMIT, "opened too often");
    rig.opened_ns[rig.open_count++] = rig_now_ns();
    if (rig.open_failure == CAUSE_NONE)
        memory_type->open(link);
    else
        link_report_errno(link, rig.open_failure, 0);
}

struct link *responder_start(bool is_session) {
    static struct acceptor acceptor = {on_accept};
    static struct link_type fallible_type;
    in_session = is_session;
    pieces_sent = piece_count = 0;
    timer_init(&sender, send_piece);
    struct link *link = memory_link_new(&rig.loop, &acceptor);
    memory_type = link->type;
    fallible_type = (struct link_type){open_or_fail, memory_type->write, memory_type->close};
    link->type = &fallible_type;
    return link;
}

void responder_stop(void) {
    timer_stop(&rig.loop, &sender);
    link_free(rig.far);
}
