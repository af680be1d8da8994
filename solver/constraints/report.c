#include "solver/constraints/report.h"

#include "solver/verdict/witness.h"

/* A row this near its bound, relative to its terms, is at it; and so is a variable that is held,
   relative to its size. */
static const double near_bound = 1e-8;
/* A change of this fraction in a variable, or in f's unit, is only rounding. */
static const double rounding = 1e-14;
/* A row takes part in a conflict if it has this fraction of the largest part. */
static const double takes_part = 1e-3;

Report report_new(Arena *arena, const Constrained *problem) {
    int n = problem->n, m = problem->m;
    return (Report){arena_doubles(arena, m),
                    arena_doubles(arena, n),
                    arena_doubles(arena, n),
                    arena_alloc(arena, m, sizeof(Side)),
                    arena_alloc(arena, n, sizeof(Side)),
                    arena_alloc(arena, m, sizeof(bool)),
                    arena_alloc(arena, m, sizeof(bool))};
}

static ConstraintResult result_of(const Report *report, const Constrained *problem,
                                  const Point *p) {
    return (ConstraintResult){.count = problem->m,
                              .values = p->rows.c,
                              .multipliers = report->multipliers,
                              .active = report->rows,
                              .met = report->met,
                              .violation = largest_violation(problem, p->rows.c),
                              .conflicting = report->conflicting};
}

void report_idle_rows(Report *report, const Constrained *problem, const Point *p, Result *result) {
    for (int i = 0; i < problem->m; i++)
        report->met[i] = row_violation(problem, i, p->rows.c[i]) == 0;
    result->constraints = result_of(report, problem, p);
}

static Side side_of_row(const SlackForm *form, const Point *p, int i, bool converged) {
    double c = p->rows.c[i], near = near_bound * row_terms(p, i) + p->rows.error[i];
    if (converged) /* its terms may all be rounding errors */
        near += rounding * form->units.norm[i];
    if (form->slack[i] < 0 || c <= form->problem->lower[i] + near)
        return SIDE_LOWER;
    return c >= form->problem->upper[i] - near ? SIDE_UPPER : SIDE_FREE;
}

static Side side_of_variable(const SlackForm *form, int j, double x, Side held) {
    Side nearer = x - form->box.lower[j] < form->box.upper[j] - x ? SIDE_LOWER : SIDE_UPPER;
    double near = held == nearer ? near_bound * form->units.size[j] : 0;
    return box_gap(form->box, j, x, nearer) <= near ? nearer : SIDE_FREE;
}

/* Is the multiplier's force on each variable no more than its rounding makes of the gradient? */
static bool is_rounding(const Point *p, int i, double lambda) {
    const Sparse *jacobian = &p->rows.jacobian;
    for (int k = jacobian->start[i]; k < jacobian->start[i + 1]; k++) {
        int j = jacobian->column[k];
        double slope = fabs(p->g[j]) + fabs(p->rows.h.diagonal[j] * p->x[j]);
        if (!(fabs(lambda * jacobian->value[k]) <= rounding * slope))
            return false;
    }
    return true;
}

static void find_conflicting(const Units *u, const double *weights, bool *conflicting) {
    double largest = 0;
    for (int i = 0; i < u->m; i++)
        largest = fmax(largest, fabs(weights[i]) * u->norm[i]);
    for (int i = 0; i < u->m; i++)
        conflicting[i] = fabs(weights[i]) * u->norm[i] > takes_part * largest;
}

void report_rows(Report *report, const SlackForm *form, const Point *p, const QpSolution *x,
                 const double *weights, Result *result) {
    const Constrained *problem = form->problem;
    const Units *u = &form->units;
    for (int i = 0; i < u->m; i++) {
        report->met[i] =
            row_is_met(problem, p, i, near_bound) || result->status == STATUS_CONVERGED;
        report->rows[i] = report->met[i]
                              ? side_of_row(form, p, i, result->status == STATUS_CONVERGED)
                              : SIDE_FREE;
        bool counts = report->rows[i] && !is_rounding(p, i, x->lambda[i]);
        report->multipliers[i] = counts ? x->lambda[i] : 0;
    }
    vector_copy(problem->n, p->g, report->gradient);
    /* On the way, rows that are not met yet balance their part of the gradient too. */
    rows_add_weighted(&p->rows.jacobian,
                      result->status == STATUS_CONVERGED ? report->multipliers : x->lambda,
                      report->gradient);
    for (int i = 0; i < u->m; i++) /* f falls as c gets room; and no −0 */
        report->multipliers[i] = 0 - report->multipliers[i];
    if (result->status == STATUS_INFEASIBLE)
        find_conflicting(u, weights, report->conflicting);
    for (int j = 0; j < problem->n; j++) {
        report->bounds[j] = side_of_variable(form, j, p->x[j], x->held[j]);
        report->free_slope[j] = report->bounds[j] ? 0 : report->gradient[j] * u->size[j];
    }
    result->g = report->gradient;
    result->gradient_norm = vector_norm(problem->n, report->free_slope);
    result->active = report->bounds;
    result->constraints = result_of(report, problem, p);
}
