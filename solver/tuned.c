/* The default method: Algorithm 2, with the freedom that its theory leaves put to use. Its steps
   are in candidates.c and follow_up.c, and its stopping test in stopping.c. */
#include "solver/knob.h"
#include "solver/state.h"
#include "solver/vector.h"

#include <math.h>

/* Below this ρ a step is accepted, but the region shrinks. */
#define weak_ratio KNOB(WEAK, 0.25)

/* Where f is flat to rounding, the gradient still knows the decrease: the trapezoid rule. */
static void measure_decrease(Solver *s, Trial *trial) {
    Point *from = s->current, *to = s->next;
    trial->actual = from->f - to->f;
    if (fabs(trial->actual / trial->predicted - 1) < 1 - s->settings.eta && trial->predicted > 0)
        return;
    double noise = 4 * point_rounding(s, from)->f;
    trial->by_gradients = trial->predicted <= noise && fabs(trial->actual) <= noise && point_differentiate(s, to);
    if (trial->by_gradients) {
        vector_step(s->n, to->x, -1, from->x, s->work[0]);
        trial->actual = -(vector_dot(s->n, from->g, s->work[0]) + vector_dot(s->n, to->g, s->work[0])) / 2;
    }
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
    s->probed = false;
}

/* For a fit: Gauss–Newton while it makes f fall fast, as Fletcher and Xu (1987) choose. */
static void choose_matrix(Solver *s) {
    if (s->objective->least_squares && s->settings.hessian == HESSIAN_AUTO && s->next->f < s->current->f)
        s->gauss_newton = s->next->f < (1 - KNOB(FX, 0.2)) * s->current->f || (KNOB(GNE, 1) && !s->proposal.newton);
}

static void assess(Solver *s, Trial *trial) {
    if (s->probed) {
        take_probe(s, trial);
        return;
    }
    Candidate *step = &trial->candidates[trial->chosen];
    vector_copy(s->n, step->point, s->next->x);
    step->f = point_evaluate(s, s->next);
    trial->predicted = -step->change;
    measure_decrease(s, trial);
    trial->rho = isfinite(step->f) ? trial->actual / trial->predicted : NAN;
    choose_matrix(s);
    if (trial->rho > s->settings.mu && !point_differentiate(s, s->next))
        trial->rho = NAN;
    if (!isnan(trial->rho))
        follow_up(s, trial);
    trial->accepted = trial->rho > s->settings.mu;
}

static void resize(Solver *s, Trial *trial) {
    const Settings *c = &s->settings;
    double length = trial->candidates[trial->chosen].length;
    bool at_edge = length > 0.9 * trial->radius || !s->proposal.newton;
    s->exact_steps = fabs(trial->rho - 1) < KNOB(EXA, 1e-2) && at_edge ? s->exact_steps + 1 : 0;
    s->rejections = trial->accepted ? 0 : s->rejections + 1;
    double radius = trial->radius;
    if (trial->candidates[trial->taken].kind == STEP_PROBE) {
        trial->rule = RADIUS_RESTART;
        radius = scaling_first_radius(s);
    } else if (!trial->accepted) {
        /* The minimum of the parabola through f(x), the slope there and f(x + s). */
        vector_step(s->n, trial->candidates[trial->chosen].point, -1, s->current->x, s->work[0]);
        double slope = vector_dot(s->n, s->current->g, s->work[0]);
        double share = slope / (2 * (slope + trial->actual));
        trial->rule = isnan(trial->rho) ? RADIUS_UNDEFINED : trial->rho < 0 ? RADIUS_WORSE : RADIUS_POOR;
        radius = fmin(length, radius) * fmin(c->gamma1, fmax(KNOB(G0, 4) * c->gamma0 / s->rejections, share));
    } else if (trial->rho < fmin(weak_ratio, c->eta)) {
        trial->rule = RADIUS_WEAK;
        radius = fmax(c->gamma1 * length, c->gamma0 * radius);
    } else if (trial->rho < c->eta) {
        trial->rule = RADIUS_KEPT;
    } else {
        trial->rule = s->exact_steps > 0 ? RADIUS_EXACT : RADIUS_GOOD;
        radius = fmax(radius, pow(c->gamma2, 1 + fmin(s->exact_steps * KNOB(EXG, 1), 30)) * length);
    }
    trial->next_radius = radius;
}

const MethodFunctions tuned_method = {tuned_propose, tuned_stop, assess, resize};
