/* A libFuzzer target for the language. It runs each line in a session, as the prompt does, and
   then insists that the listing of a sound problem, which is what `save` writes, runs too.
   docs/development.md has the commands that build and run it. */
#include "repl/script.h"
#include "repl/system/system.h"
#include "repl/text/text.h"

#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void on_timer(int number) {
    (void)number;
    interrupt_raise();
}

/* As if Ctrl-C were pressed after this much work; 0 for never. */
static void interrupt_after(int microseconds) {
    sigaction(SIGPROF, &(struct sigaction){.sa_handler = on_timer, .sa_flags = SA_RESTART}, NULL);
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_usec = microseconds}, NULL);
    interrupt_clear();
}

/* Files and gnuplot are reached only through a quoted name, or the lessons. */
static bool reaches_outside(char *line) {
    Lexer lexer = {.source = &(Source){.text = line}};
    for (Token token = lexer_next(&lexer); token.kind != TOKEN_EOF; token = lexer_next(&lexer))
        if (token.kind == TOKEN_STRING ||
            (token.kind == TOKEN_NAME && g_ascii_strcasecmp(token.name, "tutorial") == 0))
            return true;
    return false;
}

/* One that prints nothing, and has columns t, y and w to fit. */
static Session *quiet_session(void) {
    static FILE *nowhere;
    nowhere = nowhere ? nowhere : fopen("/dev/null", "w");
    Session *session = session_new();
    session->out = session->remarks = nowhere;
    session->style = style_of(nowhere);
    char table[] = "t,y,w\n0,2.5,1\n1,1.5,0\n2,1.1,\n3,0.9,2\n4,0.8,1\n";
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    Data *data = data_parse(table, (DataRequest){"table", names, DECIMAL_POINT}, &session->fault);
    Source *source = session_keep_source(session, NULL, "data", 1);
    problem_set_data(&session->problem, data, "table", source, (Span){source, 0, 4});
    return session;
}

static void run_lines(Session *session, const char *text) {
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    Reader reader = reader_new(NULL);
    for (char **line = lines; *line && !interrupt_pending(); line++)
        if (!reaches_outside(*line) && !reader_feed(session, &reader, *line))
            session_report_fault(session);
    reader_clear(&reader);
}

static void check_listing(Session *session, Session *again) {
    if (!session_instance(session))
        return;
    g_autoptr(GString) listing = view_problem(&session->problem, &session->options, ".");
    const char *statements = session->problem.data ? strchr(listing->str, '\n') : listing->str;
    if (!session->problem.data)
        session_reset(again);
    if (!script_run_text(again, "listing", statements) && !interrupt_pending()) {
        g_printerr("%s\ndoes not load: %s\n", statements, again->fault.message);
        abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    g_autoptr(GString) text = g_string_new_len((const char *)bytes, (gssize)size);
    if (!text_decode(text))
        return 0;
    Session *session = quiet_session(), *again = quiet_session();
    interrupt_after(50000);
    run_lines(session, text->str);
    check_listing(session, again);
    interrupt_after(0);
    session_free(session);
    session_free(again);
    return 0;
}
