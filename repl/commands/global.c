/* global, and plot global. */
#include "repl/commands/plot.h"
#include "repl/text/text.h"

#include <unistd.h>

static const double default_seconds = 10, longest_seconds = 1e6;
static const double progress_interval = 0.5;

static bool parse_seconds(Parser *parser, double *seconds) {
    Token token = parser->token;
    *seconds = default_seconds;
    if (parser_at_end(parser))
        return true;
    if (!parser_expect(parser, TOKEN_NUMBER, "a number of seconds"))
        return false;
    *seconds = token.number;
    if (!(*seconds > 0 && *seconds <= longest_seconds))
        return refuse(parser->fault, token.span, "the seconds are above 0, and at most %.0f",
                      longest_seconds);
    return parser_expect_end(parser);
}

static void show_progress(const Global *global) {
    Findings f = branching_findings(global->branching);
    double sign = global->instance->sign;
    g_autofree char *line =
        g_strdup_printf("best %s, bound %s, %lld boxes, %.0f s; Ctrl-C stops",
                        f.found ? number_rounded(sign * f.top, 7).text : "none",
                        number_rounded(sign * f.bound, 7).text, f.boxes, global_seconds(global));
    (void)fprintf(stderr, "\r%-*.*s", TEXT_WIDTH - 1, TEXT_WIDTH - 1, line);
}

/* A long search keeps one line up to date on the terminal. */
static void search(Global *global) {
    double shown = 0;
    while (global_step(global))
        if (global_seconds(global) > shown + progress_interval && isatty(STDERR_FILENO)) {
            shown = global_seconds(global);
            show_progress(global);
        }
    if (shown > 0)
        (void)fprintf(stderr, "\r%*s\r", TEXT_WIDTH - 1, "");
}

bool command_global(Session *session, Parser *parser) {
    GlobalSetup setup = {.settings = session->options.solver};
    const Instance *in = parse_seconds(parser, &setup.seconds) ? session_instance(session) : NULL;
    g_autoptr(Global) global = in ? global_new(in, setup, &session->fault) : NULL;
    if (!global)
        return false;
    search(global);
    Findings findings = global_finish(global);
    say_text(session, view_findings(&session->style, global, &findings));
    g_autofree char *json = session->json ? json_of_findings(in, &findings) : NULL;
    session_set_run(session, g_steal_pointer(&global->best));
    bool unconverged = session->unconverged;
    report_run(session, json);
    session->unconverged = unconverged || !findings.proved; /* a kink can stall a proved run */
    return true;
}

bool draw_global(Scene *scene, Session *session, const PlotRequest *request) {
    return plot_global(scene, session->run, session->options.solver, request->view,
                       &session->fault);
}
