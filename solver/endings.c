/* What ends a run apart from a verdict, and what may keep a stall from ending it. */
#include "solver/state.h"

/* Past the usual limit on iterations, only a problem with this few variables goes on. A fit does
   not, since its cost is in its rows. */
enum { CHEAP_VARIABLES = 100 };
/* It goes on only if f has fallen by this fraction in the last such stretch. */
static const double still_gaining = 0.1;

/* Work that an interrupt has cut short may look like a stall. */
bool is_running(Solver *s) {
    Status status = s->verdict.status;
    if ((status == STATUS_RUNNING || status == STATUS_STALLED) &&
        interrupt_asked(s->settings.interrupt))
        s->verdict = (Verdict){.status = STATUS_INTERRUPTED};
    return s->verdict.status == STATUS_RUNNING;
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

bool is_out_of_iterations(Solver *s) {
    int k = s->last.k;
    if (s->settings.max_iterations >= 0)
        return k >= s->settings.max_iterations;
    if (k % USUAL_ITERATIONS != 0)
        return false;
    bool cheap = s->steps == &tuned_method && s->box.n <= CHEAP_VARIABLES &&
                 !s->oracle.objective->least_squares;
    bool gains = s->milestone - s->current.f > still_gaining * fabs(s->current.f);
    s->milestone = s->current.f;
    return k > 0 && !(cheap && gains && k < MOST_ITERATIONS_BY_DEFAULT);
}
