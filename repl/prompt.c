#include "repl/prompt.h"

#include "repl/completion.h"
#include "repl/script.h"
#include "repl/system/system.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <readline/history.h>
#include <readline/readline.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { HISTORY_LINES = 5000 };

static char *history_path(void) {
    return g_build_filename(g_get_user_state_dir(), "trustbox", "history", NULL);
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
        remark(session, "warning", (Span){0}, "cannot keep the history in %s: %s", path,
               strerror(errno));
        warned = true;
    }
    if (file >= 0)
        close(file);
}

static void start_readline(Session *session) {
    static bool started;
    if (started)
        return;
    started = true;
    rl_readline_name = "trustbox";
    rl_outstream = session->out;
    rl_catch_signals = 0;
    completion_install(session);
    g_autofree char *path = history_path();
    stifle_history(HISTORY_LINES);
    if (g_file_test(path, G_FILE_TEST_IS_REGULAR))
        read_history(path);
}

static char *line_read;
static bool line_done;

static void on_line(char *line) {
    line_read = line;
    line_done = true;
    rl_callback_handler_remove();
}

/* NULL at the end of input, or after Ctrl-C. */
static char *read_line(const char *prompt) {
    line_read = NULL;
    line_done = false;
    rl_callback_handler_install(prompt, on_line);
    while (!line_done && !interrupt_pending())
        if (poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 250) > 0)
            rl_callback_read_char();
    if (!line_done) {
        rl_free_line_state();
        rl_callback_sigcleanup();
        rl_callback_handler_remove();
    }
    if (!line_read)
        rl_crlf();
    return line_read;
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
    for (char **line = lines; *line && !session->quit && !interrupt_pending(); line++) {
        Lexer ahead = reader->lexer;
        bool continues = lexer_line_continues(&ahead, *line);
        join_line(entry, *line, continues);
        if (!continues) {
            remember(session, g_strstrip(entry->str));
            g_string_truncate(entry, 0);
        }
        style_measure(&session->style, session->out);
        if (!reader_feed(session, reader, *line)) {
            session_report_fault(session);
            return;
        }
    }
}

/* Returns true only if it was left by an empty line, which ends a pause. */
static bool converse(Session *session, const char *prompt, bool pausing) {
    start_readline(session);
    Reader reader = reader_new(NULL);
    g_autoptr(GString) entry = g_string_new(NULL);
    bool resumed = false;
    while (!session->quit && !resumed) {
        interrupt_clear();
        clearerr(session->out);
        char *line = read_line(reader.pending->len ? "... " : prompt);
        if (!line && (pausing || !interrupt_pending()))
            break;
        if (!line) {
            reader_clear(&reader);
            reader = reader_new(NULL);
            g_string_truncate(entry, 0);
            continue;
        }
        resumed = pausing && !*line && reader.pending->len == 0;
        run_typed(session, &reader, entry, line);
        free(line);
    }
    interrupt_clear();
    reader_clear(&reader);
    return resumed;
}

void prompt_run(Session *session) {
    converse(session, "> ", false);
}

bool prompt_pause(Session *session) {
    const char *folder = session->folder;
    session->folder = NULL;
    bool resumed = converse(session, "(Enter to go on) > ", true);
    session->folder = folder;
    return resumed || session->quit;
}
