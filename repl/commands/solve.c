/* solve, step, back and continue. */
#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"
#include "repl/system/system.h"
#include "repl/text/text.h"

#include <limits.h>
#include <math.h>

static IterationTable table_of(const Session *session) {
    return (IterationTable){&session->style, session->run, session->options.order, false};
}

static GString *view_iteration(const Session *session, const Row *row, bool with_heading) {
    IterationTable table = table_of(session);
    GString *out = g_string_new(NULL);
    if (with_heading)
        table_append_heading(&table, out, row->method);
    table_append_iteration(&table, out, row->k);
    return out;
}

static void say_end(Session *session, bool with_heading) {
    IterationTable table = table_of(session);
    const Run *run = session->run;
    GString *out = g_string_new(NULL);
    if (with_heading)
        table_append_heading(&table, out,
                             run_position(run) ? run_row(run, run_position(run))->method
                                               : run->first.method);
    table_append_end(&table, out);
    send_with_text(session, (Event){.kind = EVENT_TEXT, .table = true},
                   g_string_append_c(out, '\n'));
}

/* Makes up to `count` trials, and reports if the run ends. */
static bool make_steps(Session *session, int count, bool stepping) {
    Run *run = session->run;
    bool table = session->options.table || stepping;
    bool watch = session->options.watch && stepping;
    ProgressLine progress = {0};
    int made = 0;
    session->options_changed = session->radius_changed = false;
    for (const Row *row; made < count && !session->output_error && (row = run_step(run)); made++) {
        if (watch && !draw_watch(session))
            return false;
        bool with_heading = made == 0 || watch || row->method != row[-1].method;
        send_with_text(session, (Event){.kind = EVENT_ITERATION, .run = run},
                       table ? view_iteration(session, row, with_heading) : NULL);
        if (!table && progress_is_due(&progress, run->seconds))
            say_progress(session, &progress, "iteration %-6d f = %-20s %5.1f s", row->k,
                         number_rounded(row->f, 12).text, run->seconds);
    }
    end_progress(session, &progress);
    if (run->finished && table && run->tries->len > 0)
        say_end(session, made == 0);
    bool draws_end = run->finished && session->options.watch && !stepping && made > 0;
    return !draws_end || session_stopped(session) || draw_watch(session);
}

/* The same, and then the answer, or where the run stands. */
static bool advance(Session *session, int count, bool stepping) {
    if (!make_steps(session, count, stepping))
        return false;
    if (session->run->finished)
        report_run(session, NULL, NULL);
    else
        say_answer(session, (Answer){.run = session->run, .in_passing = true}, NULL);
    return true;
}

/* After a run with constraints has failed. A start that was typed is kept, so there the search can
   only advise. True if the instance has a new start. */
static bool find_other_start(Session *session) {
    Instance *in = session->instance;
    Result failed = run_result(session->run);
    Settings settings = session->options.solver;
    if (!session->run->finished || !calls_for_search(in, &failed, &settings))
        return false;
    int typed = 0;
    for (int i = 0; i < in->n; i++)
        typed += in->typed_start[i];
    g_autofree double *start =
        typed < in->n ? search_constrained_start(in, &failed, settings, true) : NULL;
    if (start) {
        adopt_constrained_start(in, start, &failed);
        if (session->options.table)
            say(session, "That run has failed, so other starts were tried. The best:\n");
        return true;
    }
    start = typed > 0 ? search_constrained_start(in, &failed, settings, false) : NULL;
    g_autofree char *words = start ? start_words(in, start) : NULL;
    if (words)
        remark(session, EVENT_NOTE, (Span){0},
               "the run from this start fails, but a search found one that converges: start %s",
               words);
    return false;
}

bool command_solve(Session *session, Parser *parser) {
    if (!parser_expect_end(parser))
        return false;
    if (problem_has_groups(&session->problem))
        return solve_groups(session);
    if (!session_start_run(session) || !make_steps(session, INT_MAX, false))
        return false;
    if (find_other_start(session))
        return session_start_run(session) && advance(session, INT_MAX, false);
    if (session->run->finished)
        report_run(session, NULL, NULL);
    return true;
}

/* Options that no step has used yet go back with the run, and apply from there. */
static bool rewind_to(Session *session, int k) {
    Settings settings = session->options.solver;
    if (session->options_changed && !player_allows(&session->run->main, &settings, &session->fault))
        return false;
    run_rewind(session->run, k);
    if (session->run->finished)
        return refuse(&session->fault, (Span){0}, "interrupted after %d iterations of the way back",
                      run_position(session->run));
    settings.radius = session->radius_changed ? settings.radius : NAN;
    if (session->options_changed)
        run_configure(session->run, settings);
    return true;
}

static bool go_on(Session *session, int count, bool stepping) {
    Run *run = session_run(session);
    if (!run)
        return false;
    Status status = run->finished ? run_result(run).status : STATUS_RUNNING;
    if (status == STATUS_INTERRUPTED ||
        (run->finished && status != STATUS_CONVERGED && session->options_changed))
        return rewind_to(session, run_position(run)) && advance(session, count, stepping);
    if (!run->finished)
        return advance(session, count, stepping);
    remark(session, EVENT_NOTE, (Span){0},
           "the run has finished; back walks it, and solve starts again");
    return true;
}

bool command_step(Session *session, Parser *parser) {
    int count = 1;
    return parse_count(parser, "the number of steps", INT_MAX, &count) &&
           parser_expect_end(parser) && go_on(session, count, true);
}

bool command_continue(Session *session, Parser *parser) {
    return parser_expect_end(parser) && go_on(session, INT_MAX, false);
}

bool command_back(Session *session, Parser *parser) {
    int count = 1;
    if (!parse_count(parser, "the number of steps", INT_MAX, &count) || !parser_expect_end(parser))
        return false;
    Run *run = session->run;
    if (!run)
        return refuse(&session->fault, (Span){0},
                      "there is no run to go back in; step or solve starts one");
    if (!rewind_to(session, MAX(0, run_position(run) - count)) ||
        (session->options.watch && !draw_watch(session)))
        return false;
    Result r = run_result(run);
    g_autofree char *point = point_words(run->instance, r.x, 6);
    g_autofree char *where = r.iterations ? g_strdup_printf("After iteration %d", r.iterations)
                                          : g_strdup("At the start");
    GString *out = g_string_new(NULL);
    g_autofree char *radius = g_strdup_printf("Δ = %s, ", number_rounded(r.radius, 3).text);
    bool has_region = !method_searches_line(run_settings(run, r.iterations + 1).method);
    g_autofree char *value = value_words(run->instance, r.f, r.constraints.violation, 10);
    append_paragraph(&session->style, out, "%s: %s, %s%s", where, value, has_region ? radius : "",
                     point);
    say_answer(session, (Answer){.run = run, .in_passing = true}, out);
    return true;
}
