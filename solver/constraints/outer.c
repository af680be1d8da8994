/* The outer iterations. Once little is left to gain on Φ, the multipliers become y + r/δ, with the
   r that the model expects at Φ's minimum. The penalty grows if that residual shrinks too slowly.
 */
#include "solver/constraints/parts.h"

/* Φ is as good as minimised if the model promises under this share of the penalty term (Rockafellar
   1976); or under the second share, with a step that the radius limits. */
static const double near_enough = 0.3, near_enough_if_limited = 0.01;
/* The penalty grows by this factor unless the residual has shrunk by it. So it does if ρ is this
   near 1: a model that good can bear more, and convergence becomes superlinear. */
static const double growth = 10, trusted = 0.1;
/* Past this, its δ is lost in the rounding of the linear systems. */
static const double greatest_penalty = 1e12;
/* Scaled residuals: one that is only rounding, one that proves nothing, and one that is close to
 * the rows. */
static const double noise = 1e-14, least_violation = 1e-8, close = 1e-6;
/* Unless the residual has shrunk to this share, the new multipliers would only be the penalty's
 * force. */
static const double gain = 0.9;
/* The violation is at a minimum if the slope of f is this small a part of that force, the model
   promises as little of the penalty term, and the residual keeps this share. */
static const double slight = 1e-6, unmoved = 0.999;
/* The Hessian is computed again if the model's multipliers differ from its own by this share. */
static const double stale = 0.5;
/* A first multiplier may be this many units of f for each row: along a chain, the forces add up. */
static const double plausible = 10;
/* An outer iteration ends after this many steps in any case. Then the penalty grows if the iterates
   are straying, and falls if it is keeping their steps short; but only so often, so that it
   settles. */
enum { MOST_STEPS = 10, MOST_RELIEFS = 50 };

/* Σ rᵢ²/2δᵢ over the nonlinear rows; `largest` gets their largest scaled residual. */
static double penalty_term(const Lagrangian *l, const double *r, double *largest) {
    double sum = 0;
    *largest = 0;
    for (int i = 0; i < l->units.m; i++)
        if (l->softness[i] > 0) {
            sum += r[i] * r[i] / (2 * l->softness[i]);
            *largest = fmax(*largest, fabs(r[i]) / l->units.norm[i]);
        }
    return sum;
}

static bool is_limited(const Lagrangian *l, const double *s, double radius) {
    const double at_edge = 0.99;
    return largest_share(l->problem->n, s, l->units.size) >= at_edge * radius;
}

static bool hessian_is_stale(const Lagrangian *l, const Sample *s, const double *lambda) {
    double change = 0, size = 0;
    for (int i = 0; i < l->units.m; i++)
        if (l->softness[i] > 0) {
            change = hypot(change, (lambda[i] - s->lambda[i]) * l->units.norm[i]);
            size = hypot(size, lambda[i] * l->units.norm[i]);
        }
    return change > stale * size && size > least_violation * l->units.f;
}

/* Returns the decrease that the model promises. */
static double solve_model(const Iterate *it, Lagrangian *l, Workspace *w, double radius) {
    Sample *s = sample_at(l, it->current->x);
    Qp qp = lagrangian_model(l, s, radius, w->low, w->high);
    qp_solve(w->kkt, &qp, &w->x);
    if (hessian_is_stale(l, s, w->x.lambda)) {
        vector_copy(l->units.m, w->x.lambda, l->lambda);
        differentiate_sample(l, s, true);
        lagrangian_refresh(l, it->current);
        qp_solve(w->kkt, &qp, &w->x);
    }
    return -qp_change(&qp, &w->x, w->x.s);
}

void estimate_multipliers(Lagrangian *l, Workspace *w, const Sample *s) {
    const Units *u = &l->units;
    const Constrained *p = l->problem;
    for (int j = 0; j < u->n; j++) {
        w->g[j] = -s->g[j];
        w->low[j] = j < p->n ? 0 : INFINITY;
    }
    for (int i = 0; i < u->m; i++)
        w->softness[i] = l->slack[i] < 0 ? 0 : INFINITY;
    if (!kkt_factorise(w->kkt, (KktMatrix){NULL, &s->rows, w->softness, w->low, 1}))
        return;
    kkt_solve(w->kkt, w->g, NULL, w->g, w->r);
    for (int i = 0; i < u->m; i++)
        if (!(fabs(w->r[i]) * u->norm[i] <= plausible * u->m * u->f))
            return;
    for (int i = 0; i < u->m; i++)
        l->lambda[i] = l->y[i] = l->softness[i] > 0 ? w->r[i] : 0;
}

static void begin_outer_iteration(Lagrangian *l, Outer *outer, Point *p, double penalty) {
    l->penalty = fmin(penalty, greatest_penalty);
    lagrangian_rescale(l, sample_at(l, p->x));
    lagrangian_refresh(l, p);
    outer->steps = 0;
    outer->count++;
}

void raise_penalty(Lagrangian *l, Outer *outer, Point *p) {
    begin_outer_iteration(l, outer, p, growth * l->penalty);
}

static double next_penalty(const Iterate *it, Outer *outer, double penalty, double residual,
                           bool minimised) {
    if (minimised) {
        bool good_model = it->last->accepted && fabs(it->last->rho - 1) < trusted;
        return good_model || residual > outer->residual / growth ? growth * penalty : penalty;
    }
    if (residual > close)
        return residual > gain * outer->residual ? growth * penalty : penalty;
    return outer->reliefs++ < MOST_RELIEFS ? fmax(penalty / growth, it->settings->penalty)
                                           : penalty;
}

/* True if there is no step, though the rows do not hold. */
static bool solve_and_update(const Iterate *it, Lagrangian *l, Workspace *w, Outer *outer,
                             double radius) {
    const Sample *s = sample_at(l, it->current->x);
    double promise = solve_model(it, l, w, radius), residual;
    bool limited = is_limited(l, w->x.s, radius);
    rows_times(&s->rows, s->r, w->x.s, w->r);
    double term = penalty_term(l, w->r, &residual);
    bool minimised =
        residual > noise &&
        promise <= term * (limited ? near_enough_if_limited * fmin(1, radius) : near_enough);
    outer->infeasible = minimised && slight * l->penalty * residual >= 1 &&
                        promise <= slight * term && residual >= unmoved * outer->residual &&
                        sample_violation(l, s, true) > least_violation;
    if (l->nonlinear == 0 || outer->infeasible || (!minimised && ++outer->steps <= MOST_STEPS))
        return false;
    if (!it->settings->plain_penalty && (residual <= gain * outer->residual || residual <= close))
        for (int i = 0; i < l->units.m; i++)
            l->y[i] = l->softness[i] > 0 ? w->x.lambda[i] : 0;
    begin_outer_iteration(l, outer, it->current,
                          next_penalty(it, outer, l->penalty, residual, minimised));
    outer->residual = residual;
    return !(solve_model(it, l, w, radius) > noise * term) && residual > least_violation &&
           l->penalty < greatest_penalty;
}

bool solve_outer_model(const Iterate *it, Lagrangian *l, Workspace *w, Outer *outer,
                       double radius) {
    while (solve_and_update(it, l, w, outer, radius))
        continue;
    return is_limited(l, w->x.s, radius);
}
