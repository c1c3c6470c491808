/* libedit blocks until it has a line; even its unbuffered mode does, inside an escape sequence or a
 * search. So it runs on a thread that serves as a coroutine: that thread and the loop's take turns,
 * and never run at the same time. */
#include "console/editor.h"

#include <histedit.h>
#include <locale.h>
#include <semaphore.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <wchar.h>

#include "base/library.h"
#include "console/modes.h"
#include "loop/thread.h"

/* clang-format off */
#define FUNCTIONS(X)                                                                               \
    X(el_init) X(el_end) X(el_set) X(el_source) X(el_wgets) X(el_line) X(el_wline) X(el_resize)    \
    X(el_wset) X(el_insertstr) X(el_deletestr) X(history_init) X(history_end) X(history)
/* clang-format on */
LIBRARY_DEFINE(edit, "libedit.so.2", "libedit2", FUNCTIONS)

enum { HISTORY_LINES = 1000, PROMPT_SIZE = 32, USUAL_COLUMNS = 80 };

static const char *const bindings[][2] = {
    {"^I", "complete"},
    {"^R", "em-inc-search-prev"},
    {"^W", "ed-delete-prev-word"},
    {"\\e[3~", "ed-delete-next-char"},
    {"\\e[1~", "ed-move-to-beg"},
    {"\\e[4~", "ed-move-to-end"},
    {"\\e[1;5C", "em-next-word"},
    {"\\e[1;5D", "ed-prev-word"},
};

static struct {
    EditLine *line;
    History *history;
    uv_thread_t thread;
    sem_t editors_turn, loops_turn;
    enum editor_state state;
    char prompt[PROMPT_SIZE];
    mbstate_t partial;
    wchar_t key;
    bool is_abandoned, is_closing;
} editor;

static void wait_for(sem_t *turn) {
    while (sem_wait(turn) < 0) {
    }
}

/* The editor's thread */

static void yield(enum editor_state state) {
    (void)fflush(stdout);
    editor.state = state;
    sem_post(&editor.loops_turn);
    wait_for(&editor.editors_turn);
}

static int read_key(EditLine *line, wchar_t *key) {
    (void)line;
    if (!editor.is_abandoned)
        yield(EDITOR_EDITING);
    *key = editor.key;
    return !editor.is_abandoned;
}

static unsigned char on_tab(EditLine *line, wint_t key) {
    (void)line;
    (void)key;
    yield(EDITOR_COMPLETING);
    return CC_REFRESH;
}

static char *give_prompt(EditLine *line) {
    (void)line;
    return editor.prompt;
}

static void edit_lines(void *unused) {
    (void)unused;
    wait_for(&editor.editors_turn);
    while (!editor.is_closing) {
        int count = 0;
        yield(edit.el_wgets(editor.line, &count) ? EDITOR_ENTERED : EDITOR_ENDED);
    }
}

/* The loop's thread */

static bool is_busy(void) {
    return editor.state == EDITOR_EDITING || editor.state == EDITOR_COMPLETING;
}

static void resume(void) {
    sem_post(&editor.editors_turn);
    wait_for(&editor.loops_turn);
    if (!is_busy())
        modes_release();
}

static int start_thread(void) {
    sem_init(&editor.editors_turn, 0, 0);
    sem_init(&editor.loops_turn, 0, 0);
    return thread_start(&editor.thread, edit_lines, NULL);
}

static void configure(EditLine *line) {
    HistEvent event;
    edit.history(editor.history, &event, H_SETSIZE, HISTORY_LINES);
    edit.history(editor.history, &event, H_SETUNIQUE, 1);
    edit.el_set(line, EL_HIST, edit.history, editor.history);
    edit.el_set(line, EL_EDITOR, "emacs");
    edit.el_set(line, EL_PROMPT, give_prompt);
    edit.el_set(line, EL_GETCFN, read_key);
    /* The wide call, since the narrow one leaks its copies of the names. */
    edit.el_wset(line, EL_ADDFN, L"complete", L"complete a name or a value", on_tab);
    for (size_t i = 0; i < sizeof bindings / sizeof *bindings; i++)
        edit.el_set(line, EL_BIND, bindings[i][0], bindings[i][1], NULL);
    edit.el_source(line, NULL);
    /* Both again, since ~/.editrc may have chosen other keys, or no editing. */
    edit.el_set(line, EL_BIND, bindings[0][0], bindings[0][1], NULL);
    edit.el_set(line, EL_EDITMODE, 1);
}

static void free_parts(void) {
    if (editor.line)
        edit.el_end(editor.line);
    if (editor.history)
        edit.history_end(editor.history);
    memset(&editor, 0, sizeof editor);
}

bool editor_open(struct failure *failure) {
    if (editor.line)
        return true;
    if (!edit_load(failure))
        return false;
    if (!setlocale(LC_CTYPE, "C.UTF-8"))
        (void)setlocale(LC_CTYPE, "");
    modes_hold();
    editor.history = edit.history_init();
    editor.line = edit.el_init("projector", stdin, stdout, stderr);
    bool is_open = editor.line && editor.history && start_thread() == 0;
    if (is_open) {
        configure(editor.line);
    } else {
        free_parts();
        failure_set(failure, CAUSE_SYSTEM, "the line editor cannot start");
    }
    modes_release();
    return is_open;
}

void editor_close(void) {
    if (!editor.line)
        return;
    editor_abandon();
    editor.is_closing = true;
    sem_post(&editor.editors_turn);
    uv_thread_join(&editor.thread);
    free_parts();
}

void editor_begin(const char *prompt) {
    if (!editor.line || is_busy())
        return;
    (void)snprintf(editor.prompt, sizeof editor.prompt, "%s", prompt);
    editor.partial = (mbstate_t){0};
    editor.is_abandoned = false;
    modes_hold();
    /* Left to itself, libedit takes the terminal only after it has shown the prompt. */
    edit.el_set(editor.line, EL_PREP_TERM, 1);
    modes_read_suspend_key();
    edit.el_resize(editor.line);
    resume();
}

enum editor_state editor_feed(uint8_t byte) {
    if (editor.state != EDITOR_EDITING)
        return editor.state;
    size_t size = mbrtowc(&editor.key, (const char *)&byte, 1, &editor.partial);
    if (size == (size_t)-1) { /* No UTF-8. What has broken the sequence may be a key of its own. */
        editor.partial = (mbstate_t){0};
        size = mbrtowc(&editor.key, (const char *)&byte, 1, &editor.partial);
    }
    if (size == 1) {
        edit.el_resize(editor.line);
        resume();
    }
    return editor.state;
}

void editor_complete(int erased, const char *text) {
    if (editor.state != EDITOR_COMPLETING)
        return;
    edit.el_deletestr(editor.line, erased);
    edit.el_insertstr(editor.line, text);
    resume();
}

void editor_abandon(void) {
    editor.is_abandoned = true;
    while (is_busy())
        resume();
}

struct bytes editor_line(size_t *cursor) {
    const LineInfo *info = editor.line ? edit.el_line(editor.line) : NULL;
    *cursor = info ? (size_t)(info->cursor - info->buffer) : 0;
    return info ? bytes_of(info->buffer, (size_t)(info->lastchar - info->buffer)) : bytes_of("", 0);
}

void editor_hide(void) {
    if (!is_busy())
        return;
    struct winsize size = {0};
    (void)ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
    const LineInfoW *info = edit.el_wline(editor.line);
    size_t cells = strlen(editor.prompt), columns = size.ws_col ? size.ws_col : USUAL_COLUMNS;
    for (const wchar_t *at = info->buffer; at < info->cursor; at++) {
        if (*at == L'\n')
            cells += columns - cells % columns;
        else
            cells += wcwidth(*at) < 0 ? 2 : (size_t)wcwidth(*at); /* A control character is ^X. */
    }
    for (size_t rows = cells / columns; rows > 0; rows--)
        (void)fputs("\033[A", stdout);
    (void)fputs("\r\033[J", stdout);
    (void)fflush(stdout);
}

void editor_show(void) {
    if (is_busy())
        edit.el_set(editor.line, EL_REFRESH);
}

void editor_remember(const char *line) {
    HistEvent event;
    if (editor.history)
        edit.history(editor.history, &event, H_ENTER, line);
}
