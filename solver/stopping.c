/* When the tuned method asks for a verdict. Nothing here can declare convergence: asking too
   early only costs an evaluation. */
#include "solver/knob.h"
#include "solver/state.h"
#include "solver/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Iterations in a row without gain, after which the run has stalled. */
enum { PATIENCE = 40 };

/* Is the variable on its way to exactly 0, where it has no digits to get right? */
static bool vanishes(const Solver *s, int i, double step) {
    double x = s->current->x[i];
    return fabs(x + step) <= 8 * fabs(step) && fabs(x + step) <= KNOB(VAN, 1e-4) * s->reach[i];
}

/* The largest change in a variable, relative to its size. */
static double relative_step(const Solver *s, const double *point, const Side *held) {
    double largest = 0;
#pragma omp parallel for reduction(max : largest) if (s->n >= PARALLEL_SIZE)
    for (int i = 0; i < s->n; i++) {
        double step = point[i] - s->current->x[i];
        double size = held[i] || vanishes(s, i, step) ? greater(s->reach[i], fabs(step)) : greater(fabs(point[i]), fabs(s->current->x[i]));
        largest = greater(fabs(step) / size, largest);
    }
    return largest;
}

/* The end of the step, with held variables exactly at their bounds and vanishing ones at 0. */
static bool landing(const Solver *s, const double *point, const Side *held, double *x) {
    bool differs = false;
    for (int i = 0; i < s->n; i++) {
        double lower = s->box.lower[i], upper = s->box.upper[i];
        double step = point[i] - s->current->x[i];
        double close = 8 * fabs(step) + 4 * DBL_EPSILON * fabs(point[i]);
        x[i] = held[i] == SIDE_LOWER || point[i] - lower <= close   ? lower
               : held[i] == SIDE_UPPER || upper - point[i] <= close ? upper
               : vanishes(s, i, step)                               ? 0
                                                                    : point[i];
        differs |= x[i] != point[i];
    }
    return differs;
}

/* Is the gradient of the variables that are not held within its rounding error? */
static bool is_quiet(Solver *s, const Side *held) {
    const Rounding *rounding = point_rounding(s, s->current);
    for (int i = 0; i < s->n; i++)
        if (!held[i] && fabs(s->current->g[i]) > 4 * rounding->g[i])
            return false;
    return true;
}

/* Moves the lower point that the verdict found strictly inside, for the next trial to take. */
static void prepare_escape(Solver *s) {
    Point *p = s->spare;
    bool moved = false;
    for (int i = 0; i < s->n; i++) {
        double inside = box_inside(s->box, i, s->current->x[i], p->x[i], 1 - 1e-8);
        moved |= inside != p->x[i];
        p->x[i] = inside;
    }
    if (moved)
        point_evaluate(s, p);
    if (p->f == -INFINITY)
        verdict_without_minimum(s, STATUS_UNBOUNDED, CAUSE_NONE);
    else if (!(p->f < s->current->f) || !point_differentiate(s, p))
        verdict_without_minimum(s, STATUS_STALLED, CAUSE_SADDLE);
    s->progress = INFINITY;
    s->idle_steps = 0;
}

/* Returns whether that took an evaluation. */
static bool ask_for_verdict(Solver *s, const double *point, bool may_land, bool settled) {
    const Side *held = s->proposal.held;
    Point *end = s->next;
    int evaluations = s->result.counts.f;
    bool lands = may_land && landing(s, point, held, end->x);
    if (lands && s->proposal.newton && !s->subproblem.subspace)
        landing(s, tuned_step_to_bounds(s, point), held, end->x);
    bool usable = lands && point_evaluate(s, end) <= s->current->f + 4 * point_rounding(s, s->current)->f;
    if (lands && end->f == -INFINITY) {
        verdict_without_minimum(s, STATUS_UNBOUNDED, CAUSE_NONE);
        return true;
    }
    bool smooth = usable && point_exact_hessian(s, end);
    if (smooth)
        verdict_on(s, end, held, s->flat_steps > 0);
    if (settled && s->result.status == STATUS_RUNNING && !s->probed) {
        verdict_on(s, s->current, held, s->flat_steps > 0);
        if (s->result.status == STATUS_CONVERGED && usable && !smooth)
            s->answer = end; /* as for sqrt(x) at 0 */
    }
    if (s->probed)
        prepare_escape(s);
    else if (s->result.status == STATUS_RUNNING)
        point_differentiate(s, s->current);
    return s->result.counts.f > evaluations;
}

static Cause cause_of_stall(Solver *s) {
    if (s->result.iterations > 0 && s->trial.rule == RADIUS_UNDEFINED)
        return CAUSE_DOMAIN;
    const Rounding *rounding = point_rounding(s, s->current);
    for (int i = 0; i < s->n; i++)
        if (!s->proposal.held[i] && fabs(s->current->g[i]) > 1e6 * rounding->g[i] + 1e-290)
            return CAUSE_NOT_SMOOTH;
    return rounding->underflow ? CAUSE_PLATEAU : CAUSE_NOISE;
}

bool tuned_stop(Solver *s) {
    verdict_if_diverging(s);
    if (s->result.status != STATUS_RUNNING)
        return true;
    const Proposal *proposal = &s->proposal;
    const Candidate *step = &proposal->candidates[proposal->chosen];
    double size = relative_step(s, step->point, proposal->held);
    double rate = s->progress < INFINITY && s->rejections == 0 ? fmin(1, size / s->progress) : 1;
    double goal = KNOB(GOAL, 4e-5) * s->settings.tolerance;
    bool slow = rate > KNOB(SLOW, 0.1) && (size < 1e-3 || s->rejections > 0 || s->trial.by_gradients);
    bool hidden = slow && -step->change <= 100 * point_rounding(s, s->current)->f;
    bool flat = rate > KNOB(SLOW, 0.1) && -step->change <= verdict_flatness(s, s->current);
    s->flat_steps = flat ? s->flat_steps + 1 : 0;
    s->idle_steps = s->rejections > 0 || (hidden && rate > 0.9) ? s->idle_steps + 1 : hidden ? s->idle_steps : 0;
    bool stuck = !(step->psi < 0) || s->idle_steps > PATIENCE ||
                 memcmp(step->point, s->current->x, (size_t)s->n * sizeof(double)) == 0;
    bool settled = stuck || (proposal->newton && size <= goal) || (hidden && is_quiet(s, proposal->held)) || s->flat_steps >= KNOB(FLATN, 2);
    bool last_step = proposal->newton && size * rate * rate <= goal * KNOB(LS, 1);
    bool may_land = stuck || s->result.iterations >= s->next_landing;
    if ((settled || last_step) && may_land && ask_for_verdict(s, proposal->newton && s->rejections == 0 ? step->point : s->current->x, true, settled))
        s->next_landing = s->result.iterations + 1 + s->failed_landings++;
    if (stuck && s->result.status == STATUS_RUNNING && !s->probed)
        verdict_without_minimum(s, STATUS_STALLED, cause_of_stall(s));
    if (!s->probed)
        s->progress = size;
    return s->result.status != STATUS_RUNNING;
}
