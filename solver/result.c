#include "solver/state.h"

/* Only a run that has converged knows its active bounds. In any other, a variable is reported as at
   a bound if f falls towards it and it is this near, relative to the variable's size. */
static const double at_bound = 1e-8;

/* ‖ĝ‖, also at a point on a bound. */
static double scaled_gradient_norm(Solver *s, const Point *p) {
    double *scaled = s->scales.work;
    bool capped = s->settings.method == METHOD_TUNED;
    FOR_EACH(i, s->box.n, {
        double v = box_gap(s->box, i, p->x[i], side_ahead(p->g[i]));
        if (capped)
            v = lesser(v, s->scales.cap[i]);
        else if (v == INFINITY)
            v = 1;
        scaled[i] = v == 0 ? 0 : sqrt(v) * p->g[i];
    });
    return vector_norm(s->box.n, scaled);
}

static void guess_active_bounds(const Scales *scales, const Point *p, Side *active) {
    FOR_EACH(i, scales->box.n, {
        Side side = side_ahead(p->g[i]);
        double size = lesser(scales->cap[i], box_width(scales->box, i));
        bool near = box_gap(scales->box, i, p->x[i], side) <= at_bound * size;
        active[i] = near && p->g[i] != 0 ? side : SIDE_FREE;
    });
}

Result solver_result(Solver *s) {
    Status status = s->verdict.status;
    const Point *p = status == STATUS_CONVERGED ? s->answer : &s->current;
    if (status == STATUS_INTERRUPTED && s->next.best_so_far)
        p = &s->next;
    Result result = {.status = status,
                     .cause = s->verdict.cause,
                     .second_order = s->verdict.second_order,
                     .x = p->x,
                     .g = p->g,
                     .f = p->f,
                     .active = s->examiner.active,
                     .radius = s->radius,
                     .iterations = s->last.k,
                     .counts = s->oracle.counts,
                     .start_evaluations = s->start_evaluations,
                     .tried = s->oracle.attempts.count,
                     .attempts = s->oracle.attempts.list};
    if (!constraints_have_say(s)) {
        if (status != STATUS_CONVERGED)
            guess_active_bounds(&s->scales, p, s->examiner.active);
        result.gradient_norm = status == STATUS_UNDEFINED ? NAN : scaled_gradient_norm(s, p);
        result.subproblem = subproblem_kind(s->iterate.subproblem);
    }
    if (s->iterate.constraints)
        constraints_report(s->iterate.constraints, p, &result);
    return result;
}
