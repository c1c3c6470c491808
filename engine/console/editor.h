/* The process's one line editor, on libedit. It writes to standard output, is given its input byte
 * by byte, and never waits for the next. */
#pragma once

#include "base/bytes.h"
#include "base/failure.h"

enum editor_state {
    EDITOR_IDLE,       /* No line is being edited. */
    EDITOR_EDITING,    /* It wants the next byte. */
    EDITOR_COMPLETING, /* Tab was pressed. It wants editor_complete. */
    EDITOR_ENTERED,    /* Idle, and editor_line has what was entered. */
    EDITOR_ENDED,      /* Idle, because Ctrl-D was pressed. */
};

bool editor_open(struct failure *failure);
void editor_close(void);

/* Each of these does nothing in a state that it is not meant for. */
void editor_begin(const char *prompt);
enum editor_state editor_feed(uint8_t byte);
/* Replaces this many characters before the cursor. */
void editor_complete(int erased, const char *text);
/* Gives up the line, and leaves it on the screen. */
void editor_abandon(void);

/* Valid until the next call. `cursor` is in bytes. */
struct bytes editor_line(size_t *cursor);

/* Takes the line off the screen, so that something else can be written, and puts it back. */
void editor_hide(void);
void editor_show(void);

void editor_remember(const char *line);
