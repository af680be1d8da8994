/* Once little is left to gain on Φ, the multipliers become y + r/δ, with the r that the model
   expects at Φ's minimum. The penalty grows if that residual shrinks too slowly. Residuals are
   measured in the sizes of their rows. */
#include "solver/constraints/outer.h"

/* Φ is as good as minimised if the model predicts a decrease of less than this fraction of the
   penalty term (Rockafellar 1976). */
static const double near_enough = 0.3;
/* A step that the radius cuts short hides how much is left, so it must predict far less. */
static const double near_enough_if_limited = 0.01;
/* The penalty grows by this factor, unless the residual has shrunk by it. */
static const double growth = 10;
/* It also grows if ρ is this near 1: so good a model can bear it, and convergence gets faster. */
static const double trusted = 0.1;
/* Past this penalty, δ is lost in the rounding of the linear systems. */
static const double greatest_penalty = 1e12;
/* A residual this small is rounding error. */
static const double noise = 1e-14;
/* One this small is left to Newton's method, and is no sign of a conflict. */
static const double least_violation = 1e-8;
/* With one this small the iterates follow the constraints, and a lower penalty would do. */
static const double close = 1e-6;
/* Unless the residual has shrunk to this fraction, y + r/δ is mostly the penalty's own force, and
   no estimate of the multipliers. */
static const double gain = 0.9;
/* The violation cannot gain if the slope of f is this fraction of that force, the model predicts
   as small a fraction of the penalty term, and the residual keeps `unmoved` of its size. */
static const double slight = 1e-4;
static const double unmoved = 0.999;
/* The Hessian is computed again if the model's multipliers differ from its own by this fraction. */
static const double stale = 0.5;
/* A first multiplier may be this many units of f for each row: along a chain, the forces add up. */
static const double plausible = 10;
/* An iterate may have this multiple of the first violation, or of its rows' sizes. */
static const double most_violation = 3;
/* An outer iteration ends after this many steps in any case. */
enum { MOST_STEPS = 10 };
/* The penalty is lowered only so often, so that it settles in the end. */
enum { MOST_RELIEFS = 50 };

/* Σ rᵢ²/2δᵢ over the penalised rows; `largest` gets their largest scaled residual. */
static double penalty_term(const Merit *merit, int m, const double *r, double *largest) {
    double sum = 0;
    *largest = 0;
    for (int i = 0; i < m; i++)
        if (is_penalised(merit, i)) {
            sum += r[i] * r[i] / (2 * merit->softness[i]);
            *largest = fmax(*largest, fabs(r[i]) / merit->norm[i]);
        }
    return sum;
}

bool is_limited(const SlackForm *form, const double *s, double radius) {
    const double at_edge = 0.99; /* an interior-point method stops a little short */
    return step_length(form, s) >= at_edge * radius;
}

static bool hessian_is_stale(const Merit *merit, const Units *units, const double *used,
                             const double *lambda) {
    double change = 0, size = 0;
    for (int i = 0; i < units->m; i++)
        if (is_penalised(merit, i)) {
            change = hypot(change, (lambda[i] - used[i]) * merit->norm[i]);
            size = hypot(size, lambda[i] * merit->norm[i]);
        }
    return change > stale * size && size > least_violation * units->f;
}

Qp merit_model(const Merit *merit, const SlackForm *form, Workspace *w, const Point *p,
               double radius) {
    linearise(form, p, merit->shift, &w->at);
    Qp qp = workspace_model(w, form, radius);
    qp.y = merit->y;
    qp.softness = merit->softness;
    return qp;
}

/* Returns the decrease that the model predicts. */
static double solve_model(const Merit *merit, const SlackForm *form, Workspace *w,
                          const Iterate *it, double radius) {
    Point *p = it->current;
    Qp qp = merit_model(merit, form, w, p, radius);
    qp_solve(w->kkt, &qp, &w->x);
    if (hessian_is_stale(merit, &form->units, p->rows.y, w->x.lambda)) {
        point_linearise(it->oracle, p, 1, w->x.lambda);
        qp_solve(w->kkt, &qp, &w->x);
    }
    return -qp_change(&qp, &w->x, w->x.s);
}

/* The multipliers of the equations that leave the least of the gradient, if they are plausible. */
static void estimate_multipliers(const SlackForm *form, Workspace *w, const Point *p, double *y) {
    const Units *u = &form->units;
    linearise(form, p, NULL, &w->at);
    for (int j = 0; j < u->n; j++) {
        w->g[j] = -w->at.g[j];
        w->low[j] = j < form->problem->n ? 0 : INFINITY;
    }
    for (int i = 0; i < u->m; i++)
        w->softness[i] = form->slack[i] < 0 ? 0 : INFINITY;
    if (!kkt_factorise(w->kkt, (KktMatrix){NULL, &w->at.rows, w->softness, w->low, 1}))
        return;
    kkt_solve(w->kkt, w->g, NULL, w->g, w->r);
    for (int i = 0; i < u->m; i++)
        if (!(fabs(w->r[i]) * u->norm[i] <= plausible * u->m * u->f))
            return;
    for (int i = 0; i < u->m; i++)
        y[i] = form->problem->linear[i] ? 0 : w->r[i];
}

static void next_iteration(Outer *outer, const SlackForm *form, const Point *p, double penalty) {
    outer->merit.penalty = fmin(penalty, greatest_penalty);
    merit_weigh(&outer->merit, form, p, true);
    outer->number += outer->stepped || outer->number == 0;
    outer->stepped = false;
    outer->steps = 0;
}

void outer_begin(Outer *outer, const SlackForm *form, Workspace *w, const Point *p, double penalty,
                 bool augmented) {
    vector_zero(form->units.m, outer->merit.y);
    vector_zero(form->units.m, outer->merit.norm);
    if (augmented && form->curved > 0)
        estimate_multipliers(form, w, p, outer->merit.y);
    next_iteration(outer, form, p, penalty);
    outer->residual = scaled_violation(form, p->rows.c, outer->merit.norm);
    outer->greatest = most_violation * fmax(1, outer->residual);
    outer->cannot_gain = false;
}

void outer_raise_penalty(Outer *outer, const SlackForm *form, const Point *p) {
    next_iteration(outer, form, p, growth * outer->merit.penalty);
}

bool outer_is_exhausted(const Outer *outer) {
    return outer->merit.penalty >= greatest_penalty;
}

static double next_penalty(const Iterate *it, Outer *outer, double residual, bool minimised) {
    double penalty = outer->merit.penalty;
    if (minimised) {
        bool good_model = it->last->accepted && fabs(it->last->rho - 1) < trusted;
        return good_model || residual > outer->residual / growth ? growth * penalty : penalty;
    }
    if (residual > close)
        return residual > gain * outer->residual ? growth * penalty : penalty;
    /* Many steps close to the constraints: the penalty is what keeps them short. */
    return outer->reliefs++ < MOST_RELIEFS ? fmax(penalty / growth, it->settings->penalty)
                                           : penalty;
}

/* True if there is still no step, though the rows do not hold. */
static bool solve_and_update(Outer *outer, const SlackForm *form, Workspace *w, const Iterate *it,
                             double radius) {
    Merit *merit = &outer->merit;
    const Point *p = it->current;
    double predicted = solve_model(merit, form, w, it, radius), residual;
    if (form->curved == 0)
        return false;
    rows_times(&w->at.rows, w->at.r, w->x.s, w->r);
    double term = penalty_term(merit, form->units.m, w->r, &residual);
    double enough =
        is_limited(form, w->x.s, radius) ? near_enough_if_limited * fmin(1, radius) : near_enough;
    bool minimised = residual > noise && predicted <= enough * term;
    outer->cannot_gain = minimised && slight * merit->penalty * residual >= 1 &&
                         predicted <= slight * term && residual >= unmoved * outer->residual &&
                         scaled_violation(form, p->rows.c, merit->norm) > least_violation;
    if (outer->cannot_gain || (!minimised && ++outer->steps <= MOST_STEPS))
        return false;
    if (!it->settings->plain_penalty && (residual <= gain * outer->residual || residual <= close))
        for (int i = 0; i < form->units.m; i++)
            merit->y[i] = is_penalised(merit, i) ? w->x.lambda[i] : 0;
    next_iteration(outer, form, p, next_penalty(it, outer, residual, minimised));
    outer->residual = residual;
    return !(solve_model(merit, form, w, it, radius) > noise * term) &&
           residual > least_violation && merit->penalty < greatest_penalty;
}

void outer_solve_model(Outer *outer, const SlackForm *form, Workspace *w, const Iterate *it,
                       double radius) {
    while (solve_and_update(outer, form, w, it, radius) && !interrupt_asked(w->interrupt))
        continue;
}
