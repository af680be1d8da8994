/* How a session speaks: answers on one stream; notes, warnings and errors on another. */
#include "repl/session/session.h"

/* A failed write is noticed after the statement, by the stream's error flag. */
static void put(FILE *stream, const char *text) {
    (void)fputs(text, stream);
    (void)fflush(stream);
}

void say_text(Session *session, GString *text) {
    style_spell(&session->style, text);
    put(session->out, text->str);
    g_string_free(text, TRUE);
}

void say(Session *session, const char *format, ...) {
    GString *text = g_string_new(NULL);
    va_list arguments;
    va_start(arguments, format);
    g_string_append_vprintf(text, format, arguments);
    va_end(arguments);
    say_text(session, text);
}

void say_json(GString *text) {
    put(stdout, g_string_append_c(text, '\n')->str);
    g_string_free(text, TRUE);
}

static void complain(const Session *session, const char *kind, Colour colour, Span span,
                     const char *message) {
    Style style = style_of(session->remarks);
    g_autoptr(GString) text = g_string_new(NULL);
    if (kind)
        append_coloured(&style, text, colour, "%s: ", kind);
    g_string_append(text, message);
    g_autofree char *placed =
        span.source || !kind ? span_message(span, text->str) : g_strdup(text->str);
    if (style.terminal)
        style_fold(&style, placed);
    g_string_printf(text, "%s\n", placed);
    put(session->remarks, text->str);
}

void remark(Session *session, const char *kind, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    complain(session, kind, YELLOW, span, message);
}

void note_once(Session *session, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (g_hash_table_add(session->told, message))
        complain(session, "note", YELLOW, span, message);
}

void session_report_fault(Session *session) {
    const Source *source = session->fault.span.source;
    complain(session, source && !source->name ? "error" : NULL, RED, session->fault.span,
             session->fault.message);
    fault_clear(&session->fault);
}
