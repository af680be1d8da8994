/* The outer iterations. Once little is left to gain on Φ, the multipliers become y + r/δ, with the
   r that the model expects at Φ's minimum. The penalty grows if that residual shrinks too slowly.
 */
#include "solver/constraints/parts.h"

/* Φ is as good as minimised if the model promises under this share of the penalty term (Rockafellar
   1976); or under its square, with a step that the radius limits. */
static const double near_enough = 0.3;
/* The penalty grows by this factor unless the residual has shrunk by it. */
static const double growth = 10;
/* Past this, its δ is lost in the rounding of the linear systems. */
static const double greatest_penalty = 1e12;
/* The violation is at a minimum if f is this small a part of Φ, and the model promises as little.
 */
static const double slight = 1e-8;
/* A scaled violation under this is rounding, and proves nothing. */
static const double least_violation = 1e-8;
enum { MOST_UPDATES = 8 };

void raise_penalty(Lagrangian *l, Outer *outer, Point *p) {
    lagrangian_set_penalty(l, fmin(growth * l->penalty, greatest_penalty));
    lagrangian_refresh(l, p);
    outer->count++;
}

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

bool solve_outer_model(const Iterate *it, Lagrangian *l, Workspace *w, Outer *outer,
                       double radius) {
    const Sample *s = sample_at(l, it->current->x);
    for (int updates = 0;; updates++) {
        Qp qp = lagrangian_model(l, s, radius, w->low, w->high);
        qp_solve(w->kkt, &qp, &w->x);
        bool limited = is_limited(l, w->x.s, radius);
        rows_times(&s->rows, s->r, w->x.s, w->r);
        double promise = -qp_change(&qp, &w->x, w->x.s), residual,
               term = penalty_term(l, w->r, &residual);
        bool due = promise <= (limited ? 0.01 * fmin(1, radius) : near_enough) * term && term > 0;
        if (!due || updates == MOST_UPDATES)
            return limited;
        outer->infeasible = l->units.f <= slight * term && promise <= slight * term &&
                            sample_violation(l, s, true) > least_violation;
        if (outer->infeasible)
            return limited;
        bool trusted = updates == 0 && it->last->accepted && fabs(it->last->rho - 1) < 0.1;
        if (residual > outer->residual * 0.1 || trusted)
            l->penalty = fmin(growth * l->penalty, greatest_penalty);
        outer->residual = residual;
        outer->count++;
        for (int i = 0; i < l->units.m; i++)
            l->y[i] = it->settings->plain_penalty || l->softness[i] == 0 ? 0 : w->x.lambda[i];
        lagrangian_rescale(l, s);
        lagrangian_refresh(l, it->current);
    }
}
