/* Projected line searches, to compare with: steepest descent, and Newton's method after Bertsekas
   (1982). They try x + αp projected on the box, for α = 1, ½, ¼, ..., until f falls by Armijo's
   share of what its slope predicts. Their iterates may lie on a bound. */
#include "solver/methods/methods.h"

#include <float.h>

/* As a share of its size, a variable this near a bound may be taken as at it. */
static const double near_bound = 1e-3;
/* Of an iterative solve for Newton's direction. */
static const double accuracy = 1e-6;
enum { MOST_SHIFTS = 60 };

/* 0 for a variable that its slope presses on a bound close by, and 1 for the others. */
static void mark_free(const Model *m, const double *size, double *free) {
    double reach = 0; /* of a projected gradient step: at a solution, 0 */
    for (int i = 0; i < m->box.n; i++)
        reach = fmax(reach, fabs(box_clamp(m->box, i, m->x[i] - m->g[i]) - m->x[i]));
    for (int i = 0; i < m->box.n; i++)
        free[i] =
            box_gap(m->box, i, m->x[i], side_ahead(m->g[i])) > fmin(reach, near_bound * size[i]);
}

/* p = −(B + λI)⁻¹g in the free variables, with λ = 0 if B is positive definite there. */
static void newton_direction(const Iterate *it, Trial *trial) {
    const Model *m = trial->model;
    int n = m->box.n;
    double *free = m->work[0], *shift = m->work[1], lambda = 0;
    mark_free(m, it->scales->cap, free);
    for (int k = 0; k < MOST_SHIFTS; k++) {
        FOR_EACH(i, n, shift[i] = lambda);
        Quadratic q = {.b = m->b, .g = m->g, .d = free, .c = shift};
        double lowest = subproblem_solve(it->subproblem, q, INFINITY, accuracy, trial->p).lowest;
        if (lowest == 0 && vector_finite(n, trial->p))
            break;
        lambda = lowest < 0 ? 2 * (lambda - lowest) : 2 * lambda + vector_norm(n, m->g);
    }
    trial->solution.lambda = lambda;
    FOR_EACH(i, n, trial->p[i] = free[i] > 0 ? trial->p[i] : -m->g[i]);
}

/* The point for this α. Returns the decrease that the slope predicts for it. */
static double step_to(const Trial *trial, double alpha, double *point) {
    const Model *m = trial->model;
    double decrease = 0;
    for (int i = 0; i < m->box.n; i++) {
        point[i] = box_clamp(m->box, i, m->x[i] + alpha * trial->p[i]);
        decrease -= m->g[i] * (point[i] - m->x[i]);
    }
    return decrease;
}

static void propose(const Iterate *it, Trial *trial) {
    const Model *m = trial->model;
    Candidate *step = &trial->candidates[ALONG_P];
    if (it->settings->method == METHOD_NEWTON) {
        newton_direction(it, trial);
        step->kind = trial->solution.lambda > 0 ? STEP_SHIFTED : STEP_NEWTON;
    } else {
        FOR_EACH(i, m->box.n, trial->p[i] = -m->g[i]);
        step->kind = STEP_GRADIENT;
        trial->solution.lambda = NAN;
    }
    trial->count = 1;
    trial->rho = trial->rho_c = NAN;
    /* Projection can turn a long step uphill; a short enough one goes down. */
    step->length = 1;
    while ((trial->predicted = step_to(trial, step->length, step->point)) < 0)
        step->length /= 2;
}

static Verdict stop(const Iterate *it, const Trial *trial, const Point **answer) {
    bool failed =
        it->last->k > 0 && it->last->method == it->settings->method && !it->last->accepted;
    bool stuck = failed || !(trial->predicted > 0);
    *answer = it->current;
    return stop_on_decrease(it, trial->predicted < it->settings->tolerance, stuck, false);
}

/* The search fails once the decrease would be lost in the rounding of f. */
static void assess(const Iterate *it, Trial *trial) {
    Candidate *step = &trial->candidates[ALONG_P];
    for (;;) {
        vector_copy(trial->model->box.n, step->point, it->next->x);
        step->f = point_evaluate(it->oracle, it->next, step->kind);
        step->psi = step->change = -trial->predicted;
        trial->actual = trial->f - step->f;
        record_ratio(it, trial);
        step->passes = isfinite(step->f) && trial->predicted > 0 &&
                       trial->actual >= ARMIJO_SHARE * trial->predicted;
        trial->accepted = step->passes && point_differentiate(it->oracle, it->next);
        if (trial->accepted || fabs(trial->predicted) <= DBL_EPSILON * fabs(trial->f))
            return;
        step->length /= 2;
        trial->predicted = step_to(trial, step->length, step->point);
    }
}

static void resize(const Iterate *it, Trial *trial) {
    (void)it;
    trial->rule = RADIUS_KEPT; /* for a method that is set in mid-run */
    trial->next_radius = trial->radius;
}

const MethodFunctions line_search_method = {NULL, propose, stop, assess, resize};
