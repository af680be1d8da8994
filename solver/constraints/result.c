/* Which constraints and bounds are active, their multipliers, and which conflict. */
#include "solver/constraints/parts.h"

/* A constraint or a variable this near its bound, in its unit, is at it. */
static const double near_bound = 1e-8;
/* A change of this share in a variable is only rounding. */
static const double rounding = 1e-14;
/* A row takes part in a conflict if it has this share of the largest part. */
static const double takes_part = 1e-3;

Report report_new(Arena *arena, const Units *u) {
    return (Report){arena_doubles(arena, u->m),
                    arena_doubles(arena, u->n),
                    arena_doubles(arena, u->n),
                    arena_alloc(arena, u->m, sizeof(Side)),
                    arena_alloc(arena, u->n, sizeof(Side)),
                    arena_alloc(arena, u->m, sizeof(bool))};
}

static Side side_of_row(const Lagrangian *l, int i, double c) {
    double near = near_bound * l->units.norm[i];
    if (l->slack[i] < 0 || c <= l->problem->lower[i] + near)
        return SIDE_LOWER;
    return c >= l->problem->upper[i] - near ? SIDE_UPPER : SIDE_FREE;
}

static Side side_of_variable(const Lagrangian *l, int j, double x, Side held) {
    Side nearer = x - l->box.lower[j] < l->box.upper[j] - x ? SIDE_LOWER : SIDE_UPPER;
    return box_gap(l->box, j, x, nearer) <= (held == nearer ? near_bound * l->units.size[j] : 0)
               ? nearer
               : SIDE_FREE;
}

/* Is the multiplier's force on each variable no more than its rounding makes of the gradient? */
static bool is_rounding(const Lagrangian *l, const Sample *s, int i, double lambda) {
    for (int k = s->rows.start[i]; k < s->rows.start[i + 1]; k++) {
        int j = s->rows.column[k];
        if (j >= l->problem->n)
            continue;
        double slope = fabs(s->g[j]) + fabs(s->h.diagonal[j] * s->x[j]);
        if (!(fabs(lambda * s->rows.value[k]) <= rounding * slope))
            return false;
    }
    return true;
}

/* Conflicting linear rows each keep a residual. Otherwise those hold, and the force on a row tells.
 */
static double part_in_conflict(const Lagrangian *l, const Sample *s, const double *lambda,
                               bool certain, int i) {
    if (!certain)
        return fabs(lambda[i]) * l->units.norm[i];
    return l->problem->linear[i] ? row_sizes(l, s, i).violation / l->units.norm[i] : 0;
}

void report_result(Report *report, const Lagrangian *l, const Sample *s, const QpSolution *x,
                   bool certain, Result *result) {
    const Units *u = &l->units;
    double largest = 0;
    for (int i = 0; i < u->m; i++) {
        report->rows[i] = side_of_row(l, i, s->c[i]);
        bool counts = report->rows[i] && !is_rounding(l, s, i, x->lambda[i]);
        report->multipliers[i] = counts ? x->lambda[i] : 0;
        largest = fmax(largest, part_in_conflict(l, s, x->lambda, certain, i));
    }
    vector_copy(u->n, s->g, report->gradient);
    rows_add_weighted(&s->rows, report->multipliers, report->gradient);
    for (int i = 0; i < u->m; i++) {
        report->multipliers[i] = 0 - report->multipliers[i]; /* f falls as c gets room; and no −0 */
        report->conflicting[i] =
            result->status == STATUS_INFEASIBLE &&
            part_in_conflict(l, s, x->lambda, certain, i) > takes_part * largest;
    }
    for (int j = 0; j < l->problem->n; j++) {
        report->bounds[j] = side_of_variable(l, j, s->x[j], x->held[j]);
        report->free_slope[j] = report->bounds[j] ? 0 : report->gradient[j] * u->size[j];
    }
    result->f = s->f;
    result->g = report->gradient;
    result->gradient_norm = vector_norm(l->problem->n, report->free_slope);
    result->active = report->bounds;
    result->counts = l->counts;
    result->constraints = (ConstraintResult){.count = u->m,
                                             .values = s->c,
                                             .multipliers = report->multipliers,
                                             .active = report->rows,
                                             .violation = sample_violation(l, s, false),
                                             .penalty = l->penalty,
                                             .conflicting = report->conflicting,
                                             .certain = certain};
}
