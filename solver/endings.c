/* What ends a run apart from the method's stopping test, and the remedies for a stall. */
#include "solver/state.h"

/* A run may go past USUAL_ITERATIONS only with at most this many variables, where iterations are
   cheap. A fit never does, since its cost depends on its rows of data. */
enum { CHEAP_VARIABLES = 100 };
/* It goes on only while f falls by this fraction of |f| in each USUAL_ITERATIONS iterations. */
static const double least_progress = 0.1;

/* An interrupt overrides a stall, since work that was cut short may look like one. */
bool is_running(Solver *s) {
    Status status = s->verdict.status;
    if ((status == STATUS_RUNNING || status == STATUS_STALLED) &&
        interrupt_asked(s->settings.interrupt))
        s->verdict = (Verdict){.status = STATUS_INTERRUPTED};
    return s->verdict.status == STATUS_RUNNING;
}

bool stops_before_proposal(Solver *s) {
    if (!is_running(s))
        return true;
    if (!constraints_have_say(s))
        s->verdict = stop_on_gradient(&s->iterate);
    return !is_running(s);
}

bool remedy_stall(Solver *s) {
    if (s->verdict.status != STATUS_STALLED)
        return false;
    if (s->oracle.waiting && s->oracle.blocked) {
        hand_over_to_constraints(s);
        return true;
    }
    bool renewed = false;
    if (constraints_have_say(s))
        renewed = s->verdict.cause != CAUSE_RUNAWAY && constraints_renew_sizes(&s->iterate);
    else if (s->quasi_newton && s->verdict.cause != CAUSE_SADDLE)
        renewed = quasi_newton_restart(s->quasi_newton, s->current.f);
    if (renewed) {
        s->verdict = (Verdict){0};
        s->radius = first_radius(s);
    }
    return renewed;
}

static bool is_out_of_iterations(Solver *s) {
    int k = s->last.k;
    if (s->settings.max_iterations >= 0)
        return k >= s->settings.max_iterations;
    if (k % USUAL_ITERATIONS != 0)
        return false;
    bool cheap = s->steps == &tuned_method && s->box.n <= CHEAP_VARIABLES &&
                 !s->oracle.objective->least_squares;
    bool progresses = s->milestone - s->current.f > least_progress * fabs(s->current.f);
    s->milestone = s->current.f;
    return k > 0 && !(cheap && progresses && k < MOST_ITERATIONS_BY_DEFAULT);
}

bool stops_after_proposal(Solver *s) {
    if (s->verdict.status == STATUS_CONVERGED && s->answer != &s->current)
        point_attempt(&s->oracle, s->answer)->taken = true;
    if (is_running(s) && is_out_of_iterations(s))
        s->verdict = (Verdict){.status = STATUS_MAX_ITERATIONS};
    return s->verdict.status != STATUS_RUNNING;
}
