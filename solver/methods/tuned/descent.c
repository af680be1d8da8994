/* With many variables a Newton step may cost as much as hundreds of gradients. While such steps
   converge slowly, a whole iteration may go to limited-memory BFGS instead. One of the method's own
   follows each, and convergence and the verdict rest on those. Work is estimated, not timed, so
   that a run can be repeated. */
#include "solver/methods/tuned/tuned.h"

/* The cost of an iteration apart from its solves, in products with the Hessian. */
enum { ITERATION = 25 };
/* The cost of a gradient, in the same unit. */
enum { GRADIENT = 3 };
/* Passes over a vector in one step of the descent. */
enum { STEP_PASSES = 40 };
/* The same in one iteration of conjugate gradients. */
enum { CG_PASSES = 6 };
/* Fewer steps than this learn too little of the curvature. */
enum { FEWEST_STEPS = 20 };
/* A convex model is replaced only if one iteration with it costs this many steps. */
enum { EXPENSIVE_STEPS = 40 };
/* A descent is judged after each stretch: half of the steps it was allowed, up to this many. */
enum { LONGEST_STRETCH = 500 };
/* After this many stretches it hands back to Newton's method in any case. */
enum { MOST_STRETCHES = 32 };
/* Newton's method is converging fast if each decrease is below this fraction of the last. */
static const double fast_newton = 0.1;
/* The same for the stretches of a descent. */
static const double fast_stretch = 0.5;
/* The next descent may be this many times as long, if the last gained more for its work than the
   iteration after it... */
static const double reward = 2;
/* ...and else this many times. */
static const double penalty = 0.25;
/* A decrease below this fraction of f is left to Newton's method. */
static const double last_digits = 1e-12;
/* For that test, an f on its way to 0 counts as this fraction of the descent's decrease. */
static const double least_f = 1e-6;

Descent descent_new(Arena *arena, const Iterate *it) {
    const Objective *objective = it->oracle->objective;
    /* The start of a fit singles out one of many minima, which long steps would lose. */
    bool wanted = (objective->n > ALWAYS_DENSE || objective->hessian_cost > 0) &&
                  objective->value_and_gradient && !objective->least_squares;
    return (Descent){.arena = arena, .wanted = wanted, .trust = 1};
}

static double steps_for(const Hessian *h, double products) {
    double width = (h->off.start[h->off.rows] + 2.0 * h->sums.start[h->sums.rows]) / h->n;
    return products / (GRADIENT + STEP_PASSES / (CG_PASSES + width));
}

void descent_note(const Iterate *it, Descent *d, const Trial *trial, bool newton) {
    double gain = trial->accepted ? trial->f - it->next->f : 0;
    double work = subproblem_work(it->subproblem);
    double steps = steps_for(it->current->h, ITERATION + fmax(0, work - d->work)) +
                   it->oracle->objective->hessian_cost;
    if (it->last->descent_evaluations > 0)
        d->trust *= gain < d->pace * steps ? reward : penalty;
    bool fast = newton && trial->accepted && (d->gain == 0 || gain < fast_newton * d->gain);
    bool ending = trial->by_gradients || trial->predicted < last_digits * fabs(trial->f);
    bool cheap = steps < EXPENSIVE_STEPS && trial->solution.lowest == 0;
    d->earned = fast || ending || cheap ? 0 : d->earned + steps;
    d->pace = gain / steps;
    d->gain = gain;
    d->work = work;
}

/* Goes on while its gains shrink fast, or beat the last iteration's. Returns where it ends. */
static const Point *descend(const Iterate *it, Descent *d, int stretch, Point *spare) {
    const Point *p = it->current;
    double first = p->f, milestone = first, rival = d->pace, before = INFINITY;
    limited_memory_begin(d->memory, p, it->scales->cap);
    d->pace = 0;
    for (int k = 1; k <= MOST_STRETCHES * stretch; k++) {
        if (interrupt_asked(it->settings->interrupt)) {
            /* A part of a descent could not be replayed, so its end is only reported. */
            it->next->best_so_far = p == it->next;
            return it->current;
        }
        if (!limited_memory_step(d->memory, it->oracle, p, spare))
            break;
        double gain = p->f - spare->f;
        point_swap(it->next, spare);
        p = it->next;
        d->pace = (first - p->f) / k;
        if (gain < last_digits * (fabs(p->f) + least_f * (first - p->f)))
            break;
        if (k % stretch > 0)
            continue;
        d->pace = (milestone - p->f) / stretch;
        if (d->pace > fast_stretch * before && d->pace < rival)
            break;
        before = d->pace;
        milestone = p->f;
    }
    return p;
}

/* A dense iteration is known beforehand to be expensive, though a convex quadratic may need only
   one. So are those with a concave variable, unless H has a narrow band. */
static bool comes_first(const Iterate *it) {
    const Hessian *h = it->current->h;
    if (!subproblem_is_iterative(it->subproblem) && !it->oracle->constant)
        return true;
    return !h->bands && vector_has_negative(h->n, hessian_diagonal(h, it->scales->work));
}

bool descent_try(const Iterate *it, Descent *d, Point *spare) {
    if (!d->wanted || settings_approximate(it->settings) ||
        it->last->k == it->settings->max_iterations)
        return false;
    if (it->last->k == 0 && comes_first(it))
        d->earned = EXPENSIVE_STEPS + it->oracle->objective->hessian_cost;
    double allowed = d->trust * d->earned;
    if (allowed < FEWEST_STEPS)
        return false;
    d->earned = d->gain = 0;
    if (!d->memory)
        d->memory = limited_memory_new(d->arena, it->scales->box);
    if (descend(it, d, (int)fmin(allowed / 2, LONGEST_STRETCH), spare) == it->current)
        return false;
    point_record(it->oracle, it->next, STEP_DESCENT);
    return point_differentiate(it->oracle, it->next);
}
