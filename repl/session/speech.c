/* How a session speaks: all that it says goes to its front end, as events. */
#include "repl/session/session.h"

#include <errno.h>

void send_event(Session *session, Event event) {
    const FrontEnd *front = &session->front;
    if (front->receive && !front->receive(front->context, &event) && !session->output_error)
        session->output_error = errno ? errno : EPIPE;
}

void send_with_text(Session *session, Event event, GString *text) {
    g_autoptr(GString) words = text;
    if (words) {
        style_spell(&session->style, words);
        event.text = words->str;
    }
    send_event(session, event);
}

void say_answer(Session *session, Answer answer, GString *text) {
    send_with_text(session, (Event){.kind = EVENT_RESULT, .result = answer}, text);
}

void say_text(Session *session, GString *text) {
    send_with_text(session, (Event){.kind = EVENT_TEXT}, text);
}

void say(Session *session, const char *format, ...) {
    GString *text = g_string_new(NULL);
    va_list arguments;
    va_start(arguments, format);
    g_string_append_vprintf(text, format, arguments);
    va_end(arguments);
    say_text(session, text);
}

void remark(Session *session, EventKind kind, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    send_event(session, (Event){.kind = kind, .text = message, .place = span});
}

void note_once(Session *session, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (g_hash_table_add(session->told, message))
        remark(session, EVENT_NOTE, span, "%s", message);
}

void session_report_fault(Session *session) {
    remark(session, EVENT_ERROR, session->fault.span, "%s", session->fault.message);
    fault_clear(&session->fault);
}

bool progress_is_due(ProgressLine *progress, double seconds) {
    const double first = 0.5;     /* seconds; shorter work needs no reassurance */
    const double interval = 0.25; /* seconds; a line that changes faster cannot be read */
    if (seconds < (progress->told_at > 0 ? progress->told_at + interval : first))
        return false;
    progress->told_at = seconds;
    return true;
}

void say_progress(Session *session, const ProgressLine *progress, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    send_event(session,
               (Event){.kind = EVENT_PROGRESS, .text = text, .seconds = progress->told_at});
}

void end_progress(Session *session, const ProgressLine *progress) {
    if (progress->told_at > 0)
        send_event(session, (Event){.kind = EVENT_PROGRESS});
}
