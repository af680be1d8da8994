/* When the tuned method asks for a verdict. Nothing here can declare convergence: asking too
   early only costs an evaluation. */
#include "solver/algebra/algebra.h"
#include "solver/state.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Iterations in a row without gain, after which the run has stalled. */
enum { PATIENCE = 40 };

/* Is the variable on its way to exactly 0, where it has no digits to get right? */
static bool vanishes(const Solver *s, int i, double step) {
    double end = fabs(s->current->x[i] + step);
    return end <= 8 * fabs(step) && end <= 0.01 * s->reach[i];
}

/* The largest change in a variable, relative to its size. One that is bound for a known value
   counts for less, since the landing takes it there exactly. */
static double relative_step(const Solver *s, const double *point) {
    const double *x = s->current->x;
    double largest = 0;
    FOR_EACH_WITH(reduction(max
                            : largest),
                  i, s->n, {
                      double step = fabs(point[i] - x[i]);
                      bool has_goal = s->proposal.held[i] || vanishes(s, i, point[i] - x[i]);
                      double share = step / (has_goal ? greater(s->reach[i], step)
                                                      : greater(fabs(point[i]), fabs(x[i])));
                      largest = greater(has_goal ? share * share : share, largest);
                  });
    return largest;
}

/* The end of a step, with the variables that are as good as at a bound, or at 0, exactly there.
   True if that moves any. */
static bool landing(const Solver *s, const double *point, const Side *held, double *x) {
    bool differs = false;
    FOR_EACH_WITH(reduction(|
                            : differs),
                  i, s->n, {
                      double lower = s->box.lower[i], upper = s->box.upper[i];
                      double step = point[i] - s->current->x[i];
                      double close = 8 * fabs(step) +
                                     4 * DBL_EPSILON * (fabs(point[i]) + DBL_EPSILON * s->reach[i]);
                      Side side = held[i]                                              ? held[i]
                                  : lesser(point[i] - lower, upper - point[i]) > close ? SIDE_FREE
                                  : point[i] - lower < upper - point[i]                ? SIDE_LOWER
                                                                                       : SIDE_UPPER;
                      x[i] = side ? (side == SIDE_LOWER ? lower : upper)
                             : vanishes(s, i, step) && lower < 0 && upper > 0 ? 0
                                                                              : point[i];
                      differs |= x[i] != point[i];
                  });
    return differs;
}

static bool next_is_no_worse(Solver *s) {
    double f = point_evaluate(s, s->next);
    if (f == -INFINITY)
        fail_with(s, STATUS_UNBOUNDED, CAUSE_NONE);
    return isfinite(f) &&
           (f <= s->current->f || f <= s->current->f + 4 * point_rounding(s, s->current)->f);
}

/* Puts the landing into s->next. False if there is none, or if f is worse there. */
static bool land(Solver *s, bool after_step) {
    Proposal *proposal = &s->proposal;
    bool differs =
        landing(s, after_step ? proposal->candidates[proposal->chosen].point : s->current->x,
                proposal->held, s->next->x);
    /* The step stopped short of the bounds; the other variables answer to the rest of the way. */
    Side *held = memcpy(s->second.held, proposal->held, (size_t)s->n * sizeof *held);
    double radius = fmax(s->radius, 1e-6 * scaling_first_radius(s)); /* noise may have shrunk Δ */
    if (!s->subproblem.subspace && (differs || proposal->bounded) &&
        minimise_in_box(s, radius, 1, s->next->x, held, proposal->scratch.point)) {
        landing(s, proposal->scratch.point, held, s->next->x);
        for (int i = 0; i < s->n; i++)
            differs |= held[i] != SIDE_FREE;
    }
    return differs && next_is_no_worse(s);
}

/* The answer is the iterate itself, so its active variables are still a hair from their bounds. */
static void land_answer(Solver *s) {
    bool differs = false;
    for (int i = 0; i < s->n; i++) {
        const double *source = !s->active[i]                ? s->current->x
                               : s->active[i] == SIDE_LOWER ? s->box.lower
                                                            : s->box.upper;
        s->next->x[i] = source[i];
        differs |= source[i] != s->current->x[i];
    }
    if (differs && next_is_no_worse(s) && point_differentiate(s, s->next))
        s->answer = s->next;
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
        fail_with(s, STATUS_UNBOUNDED, CAUSE_NONE);
    else if (!(p->f < s->current->f) || !point_differentiate(s, p))
        s->memory.probed = false; /* the iterates have yet to come down as far */
}

static void ask_for_verdict(Solver *s, bool settled, Pace pace) {
    Memory *memory = &s->memory;
    int evaluations = s->result.counts.f;
    bool landed = land(s, s->proposal.newton && memory->rejections == 0);
    bool smooth = landed && point_exact_hessian(s, s->next);
    if (smooth)
        verdict_on(s, s->next, s->proposal.held, pace);
    if (settled && s->result.status == STATUS_RUNNING && !memory->probed) {
        verdict_on(s, s->current, s->proposal.held, pace);
        if (s->result.status == STATUS_CONVERGED && landed && !smooth)
            s->answer = s->next; /* as for sqrt(x) at 0 */
        else if (s->result.status == STATUS_CONVERGED && isfinite(s->next->f))
            land_answer(s);
    }
    if (memory->probed)
        prepare_escape(s);
    if (s->result.status == STATUS_RUNNING && !s->quasi_newton)
        point_differentiate(s, s->current); /* the verdict may have changed its matrix */
    if (s->result.counts.f > evaluations)
        memory->next_verdict = s->result.iterations + 1 + memory->failed_verdicts++;
}

/* Notes the ways in which progress is slow, and for how long it has been. */
static void watch_progress(Solver *s, double size, double rate, double promised) {
    Memory *m = &s->memory;
    bool slow = rate > 0.1;
    bool hidden = slow && (size < 1e-3 || m->rejections > 0 || s->trial.by_gradients) &&
                  promised <= 100 * point_rounding(s, s->current)->f;
    m->quiet_steps = hidden && gradient_within(s, s->proposal.held, 4) ? m->quiet_steps + 1 : 0;
    m->flat = slow && promised <= verdict_flatness(s, s->current);
    /* f has come a long way down, to its last digit, and the model no longer holds for a whole
     * step. */
    bool level = hidden && s->first_f - s->current->f > 1e10 * s->current->rounding.f;
    m->level_steps = level ? m->level_steps + !s->proposal.newton : slow ? 0 : m->level_steps;
    m->idle_steps = m->rejections > 0 || (hidden && rate > 0.9) ? m->idle_steps + 1
                    : hidden                                    ? m->idle_steps
                                                                : 0;
}

bool tuned_stop(Solver *s) {
    fail_if_diverging(s);
    if (s->result.status != STATUS_RUNNING)
        return true;
    Memory *m = &s->memory;
    const Candidate *step = &s->proposal.candidates[s->proposal.chosen];
    double size = relative_step(s, step->point);
    double rate = m->progress < INFINITY && m->rejections == 0 ? fmin(1, size / m->progress) : 1;
    watch_progress(s, size, rate, -step->change);
    /* Where a step is cheap, it aims for the last digits, well beyond what the verdict demands. */
    double goal = s->settings.tolerance * (s->subproblem.subspace ? 1 : 1e-4);
    bool stuck = !(step->psi < 0) || m->idle_steps > PATIENCE ||
                 memcmp(step->point, s->current->x, (size_t)s->n * sizeof(double)) == 0;
    Pace pace = m->level_steps > (stuck ? 0 : PATIENCE / 4)                ? PACE_CRAWL
                : stuck || m->quiet_steps > (size > s->settings.tolerance) ? PACE_STILL
                : m->flat                                                  ? PACE_SLOW
                                                                           : PACE_BRISK;
    bool settled = pace != PACE_BRISK || (s->proposal.newton && size <= goal);
    /* What this step will leave, if convergence is quadratic; an iterative solve leaves more. */
    double left = size * fmax(rate * rate, s->subproblem.subspace ? 1e-3 : 0);
    if (stuck || ((settled || (s->proposal.newton && left <= goal)) &&
                  s->result.iterations >= m->next_verdict))
        ask_for_verdict(s, settled, pace);
    if (stuck && s->result.status == STATUS_RUNNING && !m->probed)
        fail_as_stalled(s, s->proposal.held);
    m->progress = m->probed ? INFINITY : size;
    m->idle_steps = m->probed ? 0 : m->idle_steps;
    return s->result.status != STATUS_RUNNING;
}
