/* Near the answer the penalty only holds the steps back. Newton's method on the optimality
   conditions, with every row kept exactly, takes over; and where it ends, those conditions are
   checked. */
#include "solver/constraints/parts.h"

#include <float.h>

/* A step longer than this share of the variables' sizes is not near an answer. */
static const double longest = 0.1;
/* The steps or the residuals must shrink by the first factor; if the steps do by no more than the
   second, the point is singular. */
static const double shrinking = 0.95, fast = 0.1;
/* It aims this far beyond the tolerance, for the last digits. */
static const double polish = 1e-3;
/* At a singular point: the share of its size by which x may be uncertain, and that of its unit by
 * which f. */
static const double singular_step = 1e-3, singular_gain = 1e-12;
/* A slope is 0 at this share of the terms that cancel in it, or this multiple of its rounding
 * error. */
static const double cancelled = 1e-8, margin = 8;
enum { MOST_STEPS = 50 };

/* The Lagrangian's gradient; `terms` gets the sizes of what is added up in it. */
static void find_slopes(const Units *u, const Sample *s, const double *lambda, double *slope,
                        double *terms) {
    for (int j = 0; j < u->n; j++)
        terms[j] = fabs(slope[j] = s->g[j]);
    for (int i = 0; i < u->m; i++)
        for (int k = s->rows.start[i]; k < s->rows.start[i + 1]; k++) {
            slope[s->rows.column[k]] += lambda[i] * s->rows.value[k];
            terms[s->rows.column[k]] += fabs(lambda[i] * s->rows.value[k]);
        }
}

/* How far the optimality conditions are from holding, in the problem's units. */
static double residual_of(const Lagrangian *l, Workspace *w, const Sample *s) {
    double *slope = w->low, largest = sample_violation(l, s, true);
    find_slopes(&l->units, s, w->x.lambda, slope, w->high);
    for (int j = 0; j < l->problem->n; j++) {
        double size = l->units.size[j], gap = box_gap(l->box, j, s->x[j], side_ahead(slope[j]));
        largest = fmax(largest,
                       fmin(fabs(slope[j]) * size / (l->units.f + w->high[j] * size), gap / size));
    }
    return largest;
}

/* The step, and its multipliers, into w->x. Returns its relative size. Damping it by the residual
   keeps it from sliding along a valley of minima, and convergence quadratic (Yamashita and
   Fukushima 2001). */
static double newton_step(Lagrangian *l, Workspace *w, const Sample *s, double residual) {
    Qp qp = lagrangian_model(l, s, 2 * longest, w->low, w->high);
    vector_zero(l->units.m, w->softness);
    qp.softness = w->softness;
    qp.proximal = fmin(residual, singular_step);
    qp_solve(w->kkt, &qp, &w->x);
    return largest_share(l->problem->n, w->x.s, l->units.size);
}

/* Rows through the origin, such as a kink's t ≥ x and t ≥ −x, can meet only there. If a step leaves
   nothing of the variables of one but its own rounding, they are 0. */
static void clear_rounding(const Lagrangian *l, const Sample *from, const double *step, double *x) {
    const Constrained *p = l->problem;
    const Sparse *rows = &from->rows;
    double rounding = margin * DBL_EPSILON * largest_share(p->n, step, l->units.size);
    for (int i = 0; i < p->m; i++) {
        int first = rows->start[i], end = rows->start[i + 1] - (l->slack[i] >= 0);
        double constant = from->c[i];
        bool vanishes = p->linear[i] && (p->lower[i] == 0 || p->upper[i] == 0);
        for (int k = first; vanishes && k < end; k++) {
            int j = rows->column[k];
            constant -= rows->value[k] * from->x[j];
            vanishes = fabs(x[j]) <= rounding * l->units.size[j];
        }
        vanishes = vanishes && fabs(constant) <= margin * DBL_EPSILON * row_sizes(l, from, i).terms;
        for (int k = first; vanishes && k < end; k++)
            x[rows->column[k]] = box_clamp(l->box, rows->column[k], 0);
    }
}

static bool land(const Iterate *it, Lagrangian *l, const QpSolution *x, const Point *from,
                 Point *to) {
    for (int j = 0; j < l->box.n; j++) {
        double moved = box_clamp(l->box, j, from->x[j] + x->s[j]);
        Side side = x->held[j] ? x->held[j] : SIDE_LOWER;
        double near = x->held[j] ? singular_step * l->units.size[j] : DBL_MIN;
        to->x[j] = box_gap(l->box, j, moved, side) < near ? box_bound(l->box, j, side) : moved;
    }
    clear_rounding(l, sample_at(l, from->x), x->s, to->x);
    vector_copy(l->units.m, x->lambda, l->lambda);
    return isfinite(lagrangian_evaluate(l, it->oracle, to, STEP_LANDING)) &&
           point_differentiate(it->oracle, to);
}

/* A row that is violated by more than rounding must be so by little: in its unit, beside its own
   bound, and beside its slope, since a value near 0 may only be approached, as that of eˣ is. */
static bool is_feasible(const Lagrangian *l, const Sample *s, const Errors *errors,
                        double tolerance) {
    const Constrained *p = l->problem;
    for (int i = 0; i < p->m; i++) {
        RowSizes row = row_sizes(l, s, i);
        double bound = fabs(s->c[i] < p->lower[i] ? p->lower[i] : p->upper[i]);
        double allowed = fmin(tolerance * l->units.norm[i], sqrt(tolerance) * row.slope);
        if (bound > 0)
            allowed = fmin(allowed, tolerance * (bound + row.terms));
        if (!(row.violation <= allowed + margin * errors->c[i]))
            return false;
    }
    return true;
}

/* The slopes that the rows pass on from f, as a kink's do from its hidden variable. A multiplier
   that is next to 0 passes on none, since it may be only an error. */
static void find_passed_slopes(const Units *u, const Sample *s, const double *lambda,
                               double *passed) {
    vector_zero(u->n, passed);
    for (int i = 0; i < u->m; i++)
        if (fabs(lambda[i]) * u->norm[i] > cancelled * u->f)
            for (int k = s->rows.start[i]; k < s->rows.start[i + 1]; k++)
                passed[s->rows.column[k]] += lambda[i] * s->rows.value[k];
}

/* In each variable that no bound holds, the slope must be 0, if only beside the unit of f. */
static bool is_stationary(const Lagrangian *l, Workspace *w, const Sample *s, const Errors *errors,
                          double tolerance, Remainder *remainder) {
    const Units *u = &l->units;
    double *slope = w->low, *terms = w->high, *passed = w->g, *bend = w->x.step;
    find_slopes(u, s, w->x.lambda, slope, terms);
    find_passed_slopes(u, s, w->x.lambda, passed);
    hessian_multiply(&s->h, NULL, u->size, bend);
    for (int j = 0; j < u->n; j++) {
        double left = fabs(slope[j]), error = j < l->problem->n ? errors->of_f.g[j] : 0;
        bool held = box_gap(l->box, j, s->x[j], side_ahead(slope[j])) <= tolerance * u->size[j];
        remainder->slope[j] = s->g[j] + passed[j];
        remainder->doubt[j] = cancelled * terms[j] + margin * error;
        if (held || left <= remainder->doubt[j])
            continue;
        if (!(left * u->size[j] <= cancelled * u->f))
            return false;
        remainder->total += left * u->size[j];
        if (j >= l->problem->n) /* a slack */
            continue;
        /* A slope with next to no curvature to end it may lead on for ever. One that is passed on
           counts only if it does not hang on the last digits of the other variables. */
        bool ends = left <= singular_step * fabs(s->h.diagonal[j]) * u->size[j];
        bool own = fabs(s->g[j]) > left / 2;
        bool passed_on = fabs(passed[j]) > left / 2 && left > singular_step * fabs(bend[j]);
        if (!ends && (own || passed_on))
            remainder->drifting[remainder->count++] = j;
    }
    return true;
}

static Verdict judge(const Iterate *it, Lagrangian *l, Workspace *w, const Point *p,
                     bool singular) {
    const Constrained *problem = l->problem;
    const Sample *s = sample_at(l, p->x);
    Arena arena = {0};
    Errors errors = {.of_f.g = arena_doubles(&arena, problem->n),
                     .c = arena_doubles(&arena, problem->m)};
    problem->rounding(problem->context, p->x, w->x.lambda, &errors.of_f, errors.c);
    l->counts.g++;
    double tolerance = it->settings->tolerance;
    Remainder remainder = {.slope = arena_doubles(&arena, l->box.n),
                           .doubt = arena_doubles(&arena, l->box.n),
                           .drifting = arena_ints(&arena, problem->n)};
    Verdict verdict = {0};
    if (is_stationary(l, w, s, &errors, tolerance, &remainder) &&
        is_feasible(l, s, &errors, tolerance))
        verdict = examine_along_rows(it, l, w, p, &errors, &remainder, singular);
    arena_clear(&arena);
    return verdict;
}

/* Has f all its digits, and do the rows hold, though x still creeps? */
static bool is_settled(const Lagrangian *l, const Workspace *w, const Sample *s, double size,
                       double goal) {
    double gain = fabs(vector_dot(l->problem->n, s->g, w->x.s));
    return size <= singular_step && gain <= singular_gain * (l->units.f + fabs(s->f)) &&
           sample_violation(l, s, true) <= goal;
}

Verdict finish(const Iterate *it, Lagrangian *l, Workspace *w, const Point **answer) {
    Point *p = it->current, *room = &it->examiner->nearby;
    const Sample *s = sample_at(l, p->x);
    double tolerance = it->settings->tolerance, goal = polish * tolerance;
    double residual = residual_of(l, w, s), size = newton_step(l, w, s, residual), rate = 0;
    for (int k = 0; k < MOST_STEPS && size < longest && (k == 0 || size > goal); k++) {
        if (rate > fast && residual <= cancelled && is_settled(l, w, s, size, goal))
            break;
        if (!land(it, l, &w->x, p, room)) /* as for x log x at its bound */
            break;
        double last_size = size, last_residual = residual,
               next = residual_of(l, w, sample_at(l, room->x));
        if (next > residual && residual <= tolerance)
            break;
        point_swap(p = it->next, room);
        s = sample_at(l, p->x);
        residual = next;
        size = newton_step(l, w, s, residual);
        rate = size / last_size;
        if (!(rate < shrinking || residual < shrinking * last_residual))
            break;
    }
    *answer = p;
    if (!(size <= tolerance || is_settled(l, w, s, size, tolerance) || residual <= tolerance))
        return (Verdict){0};
    if (size > tolerance) /* for multipliers that belong to the point itself */
        newton_step(l, w, s, singular_step);
    Verdict verdict = judge(it, l, w, p, size > tolerance);
    if (verdict.second_order == ORDER_SADDLE)
        point_swap(it->next, &it->examiner->probe);
    return verdict;
}
