/* roots. */
#include "repl/commands/commands.h"
#include "repl/text/text.h"

/* Each box takes a dense factorisation, and their number grows exponentially. */
enum { MOST_UNKNOWNS = 100 };

static bool has_roots_to_seek(const Instance *in, Fault *fault) {
    const Constrained *rows = &in->typed.callbacks;
    int equations = 0;
    for (int row = 0; row < rows->m; row++)
        equations += rows->lower[row] == rows->upper[row];
    if (in->n == 0 || in->n > MOST_UNKNOWNS)
        return refuse(fault, (Span){0}, "roots takes 1 to %d free variables, and there are %d",
                      MOST_UNKNOWNS, in->n);
    if (has_objective(in) && equations > 0)
        return refuse(
            fault, (Span){0},
            "roots takes equations or an objective, not both; for Lagrange's points, state "
            "their conditions alone, as in: subject to gradient(x*y) = m*gradient(x + y), x + y = "
            "1");
    return has_objective(in) || equations > 0 ||
           refuse(fault, (Span){0},
                  "roots needs an equation or an objective, and these are only inequalities");
}

static Roots search(Session *session, RootSearch *roots, double seconds) {
    gint64 began = g_get_monotonic_time();
    ProgressLine progress = {0};
    while (root_search_step(roots) && seconds_since(began) < seconds && !session_stopped(session))
        if (progress_is_due(&progress, seconds_since(began))) {
            Roots so_far = root_search_progress(roots);
            say_progress(session, &progress, "%d found, %lld boxes, %.0f s", so_far.count,
                         so_far.boxes, seconds_since(began));
        }
    end_progress(session, &progress);
    return root_search_finish(roots);
}

static void write_roots(GString *json, const void *found) {
    json_roots(json, found);
}

bool command_roots(Session *session, Parser *parser) {
    double seconds;
    if (!parse_seconds(parser, &seconds)) {
        fault_advise(parser->fault, "the equations come first, as in: subject to x^2 = 2; roots");
        return false;
    }
    g_autoptr(Instance) in =
        instance_build(&session->problem, BUILD_TO_SOLVE, NULL, &session->stop, &session->fault);
    Enclosure enclosure;
    if (!in || !has_roots_to_seek(in, &session->fault) ||
        !instance_enclose(in, true, &enclosure, &session->fault))
        return false;
    if (enclosure.order < 1 + has_objective(in)) {
        enclosure_clear(&enclosure);
        return refuse(&session->fault, (Span){0},
                      "written out with its derivatives, this is too long for roots");
    }
    RootSearch *roots = root_search_new(&enclosure, in->box, has_objective(in), global_memory());
    FoundRoots found = {in, search(session, roots, seconds), seconds, false};
    found.interrupted = session_stopped(session);
    session->unconverged |= found.roots.obstacle != ROOTS_NO_OBSTACLE;
    say_answer(session, (Answer){.keys = write_roots, .subject = &found},
               view_roots(&session->style, &found));
    root_search_free(roots);
    enclosure_clear(&enclosure);
    return true;
}
