/* Near the answer the penalty only holds the steps back. Newton's method on the optimality
   conditions, with every row kept exactly, takes over; and where it ends, those conditions are
   checked. */
#include "solver/constraints/parts.h"

#include <string.h>

/* A step longer than this share of the variables' sizes is not near an answer. */
static const double longest = 0.1;
/* The steps must shrink by the first factor; if by no more than the second, the point is singular.
 */
static const double shrinking = 0.95, fast = 0.1;
/* It aims this far beyond the tolerance, for the last digits. */
static const double polish = 1e-3;
/* At a singular point: the share of its size by which x may be uncertain, and that of its scale by
 * which f. */
static const double singular_step = 1e-4, singular_gain = 1e-13;
/* A slope is 0 at this share of the terms that cancel in it, or this multiple of its rounding
 * error. */
static const double cancelled = 1e-8, margin = 8;
enum { MOST_STEPS = 50 };

/* The step, and its multipliers, into w->x. Returns its relative size. */
static double newton_step(Lagrangian *l, Workspace *w, const Sample *s) {
    Qp qp = lagrangian_model(l, s, 2 * longest, w->low, w->high);
    vector_zero(l->units.m, w->softness);
    qp.softness = w->softness;
    qp_solve(w->kkt, &qp, &w->x);
    return largest_share(l->problem->n, w->x.s, l->units.size);
}

static bool land(const Iterate *it, Lagrangian *l, const QpSolution *x, const Point *from,
                 Point *to) {
    for (int j = 0; j < l->box.n; j++) {
        double moved = fmin(fmax(from->x[j] + x->s[j], l->box.lower[j]), l->box.upper[j]);
        bool at_bound = x->held[j] && fabs(moved - box_bound(l->box, j, x->held[j])) <
                                          singular_step * l->units.size[j];
        to->x[j] = at_bound ? box_bound(l->box, j, x->held[j]) : moved;
    }
    vector_copy(l->units.m, x->lambda, l->lambda);
    return isfinite(lagrangian_evaluate(l, it->oracle, to, STEP_LANDING)) &&
           point_differentiate(it->oracle, to);
}

static bool is_feasible(const Lagrangian *l, const Sample *s, const Errors *errors,
                        double tolerance) {
    const Constrained *p = l->problem;
    for (int i = 0; i < p->m; i++)
        if (!(fmax(p->lower[i] - s->c[i], s->c[i] - p->upper[i]) <=
              tolerance * l->units.norm[i] + margin * errors->c[i]))
            return false;
    return true;
}

/* Is the Lagrangian's slope 0 in each variable that no bound holds, or would Newton's step leave it
 * as it is? */
static bool is_stationary(const Lagrangian *l, Workspace *w, const Sample *s, const Errors *errors,
                          double tolerance) {
    const Units *u = &l->units;
    double *slope = w->low, *terms = w->high;
    for (int j = 0; j < u->n; j++)
        terms[j] = fabs(slope[j] = s->g[j]);
    for (int i = 0; i < u->m; i++)
        for (int k = s->rows.start[i]; k < s->rows.start[i + 1]; k++) {
            slope[s->rows.column[k]] += w->x.lambda[i] * s->rows.value[k];
            terms[s->rows.column[k]] += fabs(w->x.lambda[i] * s->rows.value[k]);
        }
    for (int j = 0; j < l->problem->n; j++) {
        bool held = w->x.held[j] == side_ahead(slope[j]) &&
                    box_gap(l->box, j, s->x[j], w->x.held[j]) <= tolerance * u->size[j];
        bool level = fabs(slope[j]) <= cancelled * terms[j] + margin * errors->of_f.g[j];
        bool slight = fabs(slope[j]) * u->size[j] <= cancelled * u->f;
        if (!(held || level || slight))
            return false;
    }
    return true;
}

static Verdict judge(const Iterate *it, Lagrangian *l, Workspace *w, const Point *p, double size,
                     bool slow) {
    const Constrained *problem = l->problem;
    const Sample *s = sample_at(l, p->x);
    Arena arena = {0};
    Errors errors = {.of_f.g = arena_doubles(&arena, problem->n),
                     .c = arena_doubles(&arena, problem->m)};
    problem->rounding(problem->context, p->x, w->x.lambda, &errors.of_f, errors.c);
    l->counts.g++;
    double tolerance = it->settings->tolerance;
    Verdict verdict = {0};
    if (is_feasible(l, s, &errors, tolerance) && is_stationary(l, w, s, &errors, tolerance))
        verdict = examine_along_rows(it, l, w, p, &errors, slow || size > tolerance);
    arena_clear(&arena);
    return verdict;
}

Verdict finish(const Iterate *it, Lagrangian *l, Workspace *w, const Point **answer) {
    Point *p = it->current, *room = &it->examiner->nearby;
    double size = newton_step(l, w, sample_at(l, p->x)), before = longest / shrinking,
           goal = polish * it->settings->tolerance;
    bool slow = false;
    for (int k = 0; k < MOST_STEPS && size < shrinking * before && (k == 0 || size > goal); k++) {
        const Sample *s = sample_at(l, p->x);
        double gain = fabs(vector_dot(l->problem->n, s->g, w->x.s));
        if (slow && size <= singular_step && gain <= singular_gain * l->units.f &&
            sample_violation(l, s, true) <= goal)
            break;
        if (!land(it, l, &w->x, p, room)) /* as for x log x at its bound */
            break;
        point_swap(p = it->next, room);
        before = size;
        size = newton_step(l, w, sample_at(l, p->x));
        slow = size > fast * before && size > goal;
    }
    *answer = p;
    Verdict verdict = size < longest
                          ? judge(it, l, w, p, size, slow && size > it->settings->tolerance)
                          : (Verdict){0};
    if (verdict.second_order == ORDER_SADDLE)
        point_swap(it->next, &it->examiner->probe);
    return verdict;
}
