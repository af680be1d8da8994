/* The default method: Algorithm 2, with the freedom that its theory leaves put to use. */
#include "solver/algebra/algebra.h"
#include "solver/state.h"

#include <math.h>

/* Where f is flat to rounding, the gradient still knows the decrease: the trapezoid rule. */
static void measure_decrease(Solver *s, Trial *trial) {
    Point *from = s->current, *to = s->next;
    trial->actual = from->f - to->f;
    if (fabs(trial->actual / trial->predicted - 1) < 0.25 && trial->predicted > 0)
        return;
    double noise = 4 * point_rounding(s, from)->f;
    trial->by_gradients =
        trial->predicted <= noise && fabs(trial->actual) <= noise && point_differentiate(s, to);
    if (!trial->by_gradients)
        return;
    Candidate *step = &trial->candidates[trial->chosen];
    model_assess(trial->model, step); /* of the step as rounding has left it */
    step->f = to->f;
    trial->predicted = fabs(step->change);
    trial->actual = -(point_slope(s, from, from, to) + point_slope(s, to, from, to)) / 2;
}

static void take_probe(Solver *s, Trial *trial) {
    Candidate *step = &trial->candidates[trial->chosen = trial->taken = trial->count++];
    point_swap(&s->next, &s->spare);
    vector_copy(s->n, s->next->x, step->point);
    model_assess(trial->model, step);
    step->kind = STEP_PROBE;
    step->f = s->next->f;
    trial->predicted = -step->change;
    trial->actual = trial->f - step->f;
    trial->rho = INFINITY;
    trial->accepted = true;
    s->memory.probed = false;
}

/* For a fit: Gauss–Newton while the region binds or f falls fast, as Fletcher and Xu (1987)
   choose; then the exact Hessian, which converges quadratically whatever the residuals. */
static void choose_matrix(Solver *s) {
    if (s->objective->least_squares && s->settings.hessian == HESSIAN_AUTO &&
        s->next->f < s->current->f)
        s->gauss_newton = s->next->f < 0.8 * s->current->f || !s->proposal.newton;
}

static void assess(Solver *s, Trial *trial) {
    if (s->memory.probed) {
        take_probe(s, trial);
        return;
    }
    trial->predicted = -trial->candidates[trial->chosen].change;
    tuned_bend(s, trial);
    Candidate *step = &trial->candidates[trial->chosen];
    vector_copy(s->n, step->point, s->next->x);
    step->f = point_evaluate(s, s->next);
    measure_decrease(s, trial);
    trial->rho = !isfinite(step->f)     ? NAN
                 : trial->predicted > 0 ? trial->actual / trial->predicted
                                        : 0;
    if (!isnan(trial->rho))
        tuned_search_line(s, trial);
    choose_matrix(s);
    if (trial->rho > s->settings.mu && !point_differentiate(s, s->next))
        trial->rho = NAN;
    if (!isnan(trial->rho))
        tuned_follow_up(s, trial);
    trial->accepted = trial->rho > s->settings.mu;
}

/* Where along the step the parabola through f(x), its slope there and f(x + s) is lowest. */
static double parabola_share(Solver *s, const Trial *trial) {
    vector_step(s->n, trial->candidates[trial->chosen].point, -1, s->current->x, s->work[0]);
    double slope = vector_dot(s->n, s->current->g, s->work[0]);
    return slope / (2 * (slope + trial->actual));
}

static void resize(Solver *s, Trial *trial) {
    const Settings *c = &s->settings;
    Memory *memory = &s->memory;
    double length = trial->candidates[trial->chosen].length;
    double radius = trial->radius;
    memory->exact_steps =
        fabs(trial->rho - 1) < 0.01 && !s->proposal.newton ? memory->exact_steps + 1 : 0;
    memory->rejections = trial->accepted ? 0 : memory->rejections + 1;
    if (trial->candidates[trial->taken].kind == STEP_PROBE) {
        trial->rule = RADIUS_RESTART;
        radius = scaling_first_radius(s);
    } else if (!trial->accepted) {
        trial->rule = isnan(trial->rho) ? RADIUS_UNDEFINED
                      : trial->rho < 0  ? RADIUS_WORSE
                                        : RADIUS_POOR;
        radius =
            fmin(length, radius) * fmin(c->gamma1, fmax(2 * c->gamma0, parabola_share(s, trial)));
    } else if (trial->rho < c->eta * 2 / 3) {
        trial->rule = RADIUS_WEAK;
        radius = fmax(c->gamma0 * radius, c->gamma1 * length);
    } else if (trial->rho < c->eta) {
        trial->rule = RADIUS_KEPT;
    } else {
        trial->rule = memory->exact_steps > 0 ? RADIUS_EXACT : RADIUS_GOOD;
        radius = fmax(radius, pow(c->gamma2, 1 + fmin(memory->exact_steps, 30)) * length);
    }
    trial->next_radius = radius;
}

const MethodFunctions tuned_method = {tuned_propose, tuned_stop, assess, resize};
