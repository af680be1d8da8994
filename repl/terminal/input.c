/* Standard input, as a script or as data. */
#include "repl/terminal/terminal.h"

/* Reads a line, or as much of one as shows that it is too long. If it is UTF-16, whose lines do
   not end at a byte, reads on to the end. */
static bool read_piece(GString *piece) {
    g_string_truncate(piece, 0);
    bool wide = false;
    for (int c; piece->len <= MAX_STATEMENT_BYTES + 8 && (c = getchar_unlocked()) != EOF;) {
        g_string_append_c(piece, (char)c);
        wide |= c == '\0' || (c == 0xFF && piece->len == 1);
        if (c == '\n' && !wide)
            break;
    }
    return piece->len > 0;
}

/* Line by line, so that another program can hold a conversation through a pipe. */
bool run_standard_input(Session *session) {
    Reader reader = reader_new("<stdin>");
    g_autoptr(GString) piece = g_string_new(NULL);
    bool ok = true;
    session->front.read_input = NULL;
    while (ok && !session->quit && read_piece(piece) && !session_stopped(session))
        ok = text_decode(piece) ? reader_feed_lines(session, &reader, piece->str)
                                : refuse(&session->fault, (Span){0}, "standard input is not text");
    if (ok && session_stopped(session))
        ok = refuse(&session->fault, (Span){0}, "interrupted");
    return reader_finish(session, &reader, ok);
}

GString *read_standard_input(void *context, Fault *fault) {
    const Terminal *terminal = context;
    GString *bytes = stream_read_bytes(stdin, "standard input", &terminal->session->stop, fault);
    clearerr(stdin); /* a keyboard can go on after Ctrl-D */
    return bytes;
}
