/* A libFuzzer target for the language. It runs each line in a session, as the prompt does, and
   then insists that the listing of a sound problem, which is what `save` writes, runs too.
   docs/development.md has the commands that build and run it. */
#include "repl/script.h"
#include "repl/commands/commands.h"
#include "repl/system/system.h"
#include "repl/text/text.h"

#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static volatile sig_atomic_t time_is_up;

static bool stop_asked(void *context) {
    (void)context;
    return time_is_up;
}

static void on_timer(int number) {
    (void)number;
    time_is_up = 1;
}

/* As if Ctrl-C were pressed after this much work; 0 for never. */
static void interrupt_after(int microseconds) {
    sigaction(SIGPROF, &(struct sigaction){.sa_handler = on_timer, .sa_flags = SA_RESTART}, NULL);
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_usec = microseconds}, NULL);
    time_is_up = 0;
}

static bool is_among(const char *name, const char *list) {
    g_autofree char *word = g_strconcat(" ", name, " ", NULL);
    return strstr(list, word) != NULL;
}

/* No file is ever touched. Unless FUZZ_SOLVE is set, nothing is solved either, which makes the
   parser see far more inputs. */
static bool is_barred(NameTable *name_table, char *line) {
    static const char language[] =
        " minimize maximize bound start let var subject fit diff undo reset drop set ";
    static const char solving[] =
        " eval show solve step back continue multistart compare sweep explain ";
    Lexer lexer = {.source = &(Source){.name_table = name_table, .text = line}};
    for (Token token = lexer_next(&lexer); token.kind != TOKEN_EOF; token = lexer_next(&lexer)) {
        const Command *command =
            token.kind == TOKEN_NAME ? command_find(command_table, token.name) : NULL;
        if (command && !is_among(command->name, language) &&
            !(getenv("FUZZ_SOLVE") && is_among(command->name, solving)))
            return true;
    }
    return false;
}

/* Gives the problem columns t, y, w and g to fit. */
static void add_data(Session *session) {
    char table[] = "t,y,w,g\n0,2.5,1,a\n1,1.5,0,b\n2,1.1,,a\n3,0.9,2,\n4,0.8,1,b\n";
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    DataRequest request = {.file = "table", .names = names, .name_table = session->name_table};
    Data *data = data_parse(table, request, &session->fault);
    Source *source = session_keep_source(session, NULL, "data", 1);
    problem_set_data(&session->problem, data, source, (Span){source, 0, 4});
}

static Session *quiet_session(void) {
    Session *session = session_new((FrontEnd){.stop_asked = stop_asked});
    add_data(session);
    return session;
}

static void run_lines(Session *session, const char *text) {
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    Reader reader = reader_new(NULL);
    for (char **line = lines; *line && !time_is_up; line++)
        if (!is_barred(session->name_table, *line) && !reader_feed(session, &reader, *line))
            session_report_fault(session);
    reader_clear(&reader);
}

static void check_listing(Session *session) {
    g_autoptr(Instance) sound =
        instance_build(&session->problem, BUILD_CHECK, NULL, &session->stop, &session->fault);
    if (!sound)
        return;
    Session *again = quiet_session();
    g_autoptr(GString) listing = view_problem_to_load(&session->problem, &session->options, ".");
    const char *statements = session->problem.data ? strchr(listing->str, '\n') : listing->str;
    if (!session->problem.data)
        session_reset(again);
    if (!script_run_text(again, "listing", statements) && !time_is_up) {
        g_printerr("%s\ndoes not load: %s\n", statements, again->fault.message);
        abort();
    }
    session_free(again);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    g_autoptr(GString) text = g_string_new_len((const char *)bytes, (gssize)size);
    if (!text_decode(text))
        return 0;
    Session *session = quiet_session();
    interrupt_after(50000);
    run_lines(session, text->str);
    check_listing(session);
    interrupt_after(0);
    session_free(session);
    return 0;
}
