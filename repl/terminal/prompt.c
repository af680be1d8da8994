#include "repl/terminal/prompt.h"

#include "repl/terminal/interrupt.h"
#include "repl/terminal/line.h"
#include "repl/terminal/tab.h"

#include <errno.h>
#include <fcntl.h>
#include <readline/history.h>
#include <readline/readline.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { HISTORY_LINES = 5000 };

/* By the XDG specification, a relative path in its variables is to be ignored. */
static char *history_path(void) {
    const char *state = g_getenv("XDG_STATE_HOME");
    if (state && g_path_is_absolute(state))
        return g_build_filename(state, "trustbox", "history", NULL);
    return g_build_filename(g_get_home_dir(), ".local", "state", "trustbox", "history", NULL);
}

/* Each line is appended at once, and the file is never rewritten: two prompts lose nothing. */
static void remember(Session *session, const char *entry) {
    static bool warned;
    const HIST_ENTRY *last = history_get(history_base + history_length - 1);
    if (!*entry || (last && strcmp(last->line, entry) == 0))
        return;
    add_history(entry);
    g_autofree char *path = history_path();
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *line = g_strconcat(entry, "\n", NULL);
    int file = g_mkdir_with_parents(folder, 0700) == 0
                   ? open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600)
                   : -1;
    if ((file < 0 || write(file, line, strlen(line)) < 0) && !warned) {
        remark(session, EVENT_WARNING, (Span){0}, "cannot keep the history in %s: %s", path,
               strerror(errno));
        warned = true;
    }
    if (file >= 0)
        close(file);
}

static void start_readline(const Terminal *terminal) {
    static bool started;
    if (started)
        return;
    started = true;
    rl_readline_name = "trustbox";
    rl_outstream = stream_for_people(terminal);
    tab_install(terminal->session);
    g_autofree char *path = history_path();
    stifle_history(HISTORY_LINES);
    if (g_file_test(path, G_FILE_TEST_IS_REGULAR))
        read_history(path);
}

/* The history gets a statement of several lines as one, so what ends a line is left off. */
static void join_line(GString *entry, const char *line, bool continues) {
    Source source = {.text = (char *)line};
    Lexer lexer = {.source = &source};
    int end = 0;
    for (Token token = lexer_next(&lexer); token.kind != TOKEN_EOF; token = lexer_next(&lexer))
        end = token.span.end;
    if (entry->len > 0)
        g_string_append_c(entry, ' ');
    g_string_append_len(entry, line, continues ? end : -1);
}

/* A paste can bring many lines at once. */
static void run_typed(Session *session, Reader *reader, GString *entry, const char *typed) {
    g_autoptr(GString) text = g_string_new(typed);
    g_auto(GStrv) lines = g_strsplit(text_decode(text) && text->len ? text->str : " ", "\n", -1);
    for (char **line = lines; *line && !session->quit && !session_stopped(session); line++) {
        Lexer ahead = reader->lexer;
        bool continues = lexer_line_continues(&ahead, *line);
        join_line(entry, *line, continues);
        if (!continues) {
            remember(session, g_strstrip(entry->str));
            g_string_truncate(entry, 0);
        }
        if (!reader_feed(session, reader, *line)) {
            session_report_fault(session);
            return;
        }
    }
}

/* Why the statement goes on: its innermost open bracket, or else its last token. To be freed. */
static char *what_is_open(const Reader *reader) {
    Source source = {.text = reader->pending->str};
    Lexer lexer = {.source = &source};
    g_autoptr(GArray) open = g_array_new(FALSE, FALSE, sizeof(Span));
    Span last = {0};
    for (Token token = lexer_next(&lexer); token.kind != TOKEN_EOF; token = lexer_next(&lexer)) {
        if (lexer.depth > (int)open->len)
            g_array_append_val(open, token.span);
        g_array_set_size(open, (guint)CLAMP(lexer.depth, 0, (int)open->len));
        last = token.span;
    }
    if (open->len == 0)
        return g_strdup_printf("the line ends in '%.*s', so the statement goes on",
                               last.end - last.start, source.text + last.start);
    const char *bracket = source.text + g_array_index(open, Span, open->len - 1).start;
    enum { QUOTED = 16 };
    g_autofree char *line = g_strndup(bracket, strcspn(bracket, "\n"));
    g_autofree char *quote = g_utf8_substring(line, 0, MIN(g_utf8_strlen(line, -1), QUOTED));
    if (open->len == 1)
        return g_strdup_printf("the bracket at '%s' is still open", quote);
    return g_strdup_printf("%u brackets are still open, the last at '%s'", open->len, quote);
}

/* Says so once, and again when that changes; but not in the middle of a paste. */
static void tell_what_is_open(Session *session, const Reader *reader, char **told) {
    if (reader->pending->len == 0)
        g_clear_pointer(told, g_free);
    if (reader->pending->len == 0 || line_typed_ahead())
        return;
    char *open = what_is_open(reader);
    if (g_strcmp0(open, *told) != 0)
        remark(session, EVENT_NOTE, (Span){0}, "%s; an empty line gives up", open);
    g_free(*told);
    *told = open;
}

/* An empty line does, and so does a word by which a user asks for the way out. */
static bool gives_up(const char *line) {
    g_autofree char *word = g_strstrip(g_strdup(line));
    return g_strv_contains((const char *const[]){"", "help", "quit", "exit", NULL}, word);
}

static void drop_statement(Reader *reader, GString *entry) {
    reader_clear(reader);
    *reader = reader_new(NULL);
    g_string_truncate(entry, 0);
}

/* Ctrl-C can also have made a write fail. */
static void forget_interrupts(const Terminal *terminal) {
    interrupt_clear();
    stop_set(&terminal->session->stop, false);
    clearerr(stream_for_people(terminal));
    terminal->session->output_error = 0;
}

/* Returns true only if it was left by an empty line, which ends a pause. */
static bool converse(const Terminal *terminal, const char *prompt, bool pausing) {
    Session *session = terminal->session;
    start_readline(terminal);
    Reader reader = reader_new(NULL);
    g_autoptr(GString) entry = g_string_new(NULL);
    g_autofree char *told = NULL;
    bool resumed = false;
    while (!session->quit && !resumed) {
        forget_interrupts(terminal);
        tell_what_is_open(session, &reader, &told);
        char *line = line_read(reader.pending->len ? "... " : prompt);
        if (!line && (pausing || !interrupt_pending()))
            break;
        if (!line) {
            drop_statement(&reader, entry);
            continue;
        }
        resumed = pausing && !*line && reader.pending->len == 0;
        if (reader.pending->len > 0 && gives_up(line)) {
            remember(session, g_strstrip(entry->str));
            remark(session, EVENT_NOTE, (Span){0}, "the unfinished statement is dropped");
            drop_statement(&reader, entry);
        }
        run_typed(session, &reader, entry, line);
        free(line);
    }
    forget_interrupts(terminal);
    reader_clear(&reader);
    return resumed;
}

void prompt_run(const Terminal *terminal) {
    converse(terminal, "> ", false);
}

bool prompt_pause(void *context) {
    const Terminal *terminal = context;
    Session *session = terminal->session;
    const char *folder = session->folder;
    session->folder = NULL;
    bool resumed = converse(terminal, "(Enter to go on) > ", true);
    session->folder = folder;
    return resumed || session->quit;
}
