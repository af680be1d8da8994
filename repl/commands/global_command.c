/* global, and plot global. */
#include "repl/commands/plot.h"
#include "repl/text/text.h"

static void search(Session *session, Global *global) {
    double sign = global->instance->sign;
    ProgressLine progress = {0};
    while (global_step(global)) {
        if (!progress_is_due(&progress, global_seconds(global)))
            continue;
        Findings f = branching_findings(global->branching);
        say_progress(session, &progress, "best %s, bound %s, %lld boxes, %.0f s",
                     f.found ? number_rounded(sign * f.top, 7).text : "none",
                     number_rounded(sign * f.bound, 7).text, f.boxes, global_seconds(global));
    }
    end_progress(session, &progress);
}

typedef struct {
    const Run *best;
    const Findings *findings;
} Searched;

static void write_findings(GString *json, const void *subject) {
    const Searched *searched = subject;
    const Findings *findings = searched->findings;
    json_number(json, "bound", searched->best->instance->sign * findings->bound);
    json_bool(json, "proved", findings->proved);
    json_integer(json, "boxes", findings->boxes);
    json_integer(json, "local_runs", findings->local_runs);
    json_minima(json, searched->best);
}

bool command_global(Session *session, Parser *parser) {
    GlobalSetup setup = {.settings = session->options.solver};
    const Instance *in = parse_seconds(parser, &setup.seconds) ? session_instance(session) : NULL;
    g_autoptr(Global) global = in ? global_new(in, setup, &session->fault) : NULL;
    if (!global)
        return false;
    search(session, global);
    Findings findings = global_finish(global);
    say_text(session, view_findings(&session->style, global, &findings));
    global->best->search_words = view_findings(&(Style){.unicode = true}, global, &findings);
    session_set_run(session, g_steal_pointer(&global->best));
    bool unconverged = session->unconverged;
    report_run(session, write_findings, &(Searched){session->run, &findings});
    session->unconverged = unconverged || !findings.proved; /* a kink can stall a proved run */
    return true;
}

bool draw_global(Scene *scene, Session *session, const PlotRequest *request) {
    return plot_global(scene, session->run, session->options.solver, request->view,
                       &session->fault);
}
