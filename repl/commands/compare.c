/* compare. */
#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"
#include "repl/system/system.h"
#include "repl/text/text.h"

static void compare_method(Session *session, const Instance *in, Settings settings) {
    Fault fault = {0};
    if (!run_allows(in, &settings, &fault)) {
        say(session, "%-9s  takes no bounds\n", method_names[settings.method]);
        fault_clear(&fault);
        return;
    }
    g_autoptr(Run) run = run_new(in, in->free_start, settings);
    run_to_end(run);
    int rejected = 0;
    for (int k = 1; k <= run_position(run); k++)
        rejected += !run_row(run, k)->accepted;
    Result r = run_result(run);
    say(session, "%-9s  %-14s %16s %8s %6d %8d %5d %5d\n", method_names[settings.method],
        status_names[r.status], number_within(in->sign * r.f, 15).text,
        number_rounded(r.gradient_norm, 2).text, r.iterations, rejected, r.counts.f, r.counts.g);
}

bool command_compare(Session *session, Parser *parser) {
    g_autoptr(GArray) methods = g_array_new(FALSE, FALSE, sizeof(int));
    while (!parser_at_end(parser)) {
        int method = parse_word(parser, method_names);
        if (method < 0)
            return false;
        g_array_append_val(methods, method);
        parser_accept(parser, TOKEN_COMMA);
    }
    bool all = methods->len == 0;
    for (int method = 0; all && method < METHOD_COUNT; method++)
        g_array_append_val(methods, method);
    const Instance *in = session_instance(session);
    Settings settings = session->options.solver;
    settings.method = METHOD_TUNED;
    if (!in || !run_allows(in, &settings, &session->fault))
        return false;
    GString *heading = g_string_new(NULL);
    append_coloured(&session->style, heading, BOLD, "%-9s  %-14s %16s %s %6s %8s %5s %5s", "method",
                    "status", "f", session->style.unicode ? "     ‖ĝ‖" : "    |g^|", "steps",
                    "rejected", "#f", "#g");
    say_text(session, g_string_append_c(heading, '\n'));
    for (guint k = 0; k < methods->len && !interrupt_pending(); k++) {
        settings.method = (Method)g_array_index(methods, int, k);
        compare_method(session, in, settings);
    }
    return true;
}
