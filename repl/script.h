/* Lines to statements to commands: the one path for the prompt, files and pipes. */
#ifndef REPL_SCRIPT_H
#define REPL_SCRIPT_H

#include "repl/session/session.h"

/* Gathers lines until they make whole statements. */
typedef struct {
    const char *name; /* NULL at the prompt */
    GString *pending;
    Lexer lexer;
    int line, first_line;
} Reader;

Reader reader_new(const char *name);
void reader_clear(Reader *reader);
/* These run what is complete. On an error they stop, leave it in the session, and return false. */
bool reader_feed(Session *session, Reader *reader, const char *line);
bool reader_feed_lines(Session *session, Reader *reader, const char *text);
/* Runs what is left if all has been `ok` so far, and clears the reader. */
bool reader_finish(Session *session, Reader *reader, bool ok);
bool script_run_text(Session *session, const char *name, const char *text);
/* The same for text in any encoding that text_decode knows. */
bool script_run_bytes(Session *session, const char *name, const char *bytes);
bool script_run_file(Session *session, const char *path);

#endif
