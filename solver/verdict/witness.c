#include "solver/verdict/witness.h"

#include <float.h>

/* A number within this multiple of its bound on rounding is 0. */
static const double error_margin = 8;
/* A sum that has cancelled to this fraction of its terms is 0: the rest is the rounding of its
   coefficients, and of the linear solve that gave its weights. */
static const double cancelled = 64 * DBL_EPSILON;
/* A conflict or a slope must be this fraction of its terms, so that rounding cannot explain it. */
static const double clearly = 1e-12;
/* Terms this small have lost digits to underflow, or soon would. */
static const double near_underflow = DBL_MIN / DBL_EPSILON;
/* Curvature that rounding hides must not be able to end the fall within this many lengths of the
   ray's direction. */
static const double long_way = 1e8;

double row_terms(const Point *p, int i) {
    const Sparse *jacobian = &p->rows.jacobian;
    double terms = 0;
    for (int k = jacobian->start[i]; k < jacobian->start[i + 1]; k++) {
        double term = fabs(jacobian->value[k] * p->x[jacobian->column[k]]);
        terms += isfinite(term) ? term : 0;
    }
    return terms;
}

bool row_is_met(const Constrained *problem, const Point *p, int i, double tolerance) {
    double c = p->rows.c[i], terms = row_terms(p, i);
    if (row_holds_strictly(problem, i, c))
        return true;
    if (!problem->linear[i] && p->rounding.underflow && fabs(c) + terms < near_underflow)
        return false; /* eˣ = 0 only seems to hold */
    return row_violation(problem, i, c) <= tolerance * terms + error_margin * p->rows.error[i];
}

bool rows_are_met(const Constrained *problem, const Point *p, double tolerance) {
    for (int i = 0; i < problem->m; i++)
        if (!row_is_met(problem, p, i, tolerance))
            return false;
    return true;
}

/* A feasible point makes Σ yᵢ(cᵢ − boundᵢ) ≤ 0. That sum is linear, with the gradient a = Jᵀy, so
   its least value over the box is at the bounds that a points away from. */
bool rows_conflict(const Constrained *problem, Box box, const Point *p, const double *y) {
    const Sparse *jacobian = &p->rows.jacobian;
    Arena arena = {0};
    double *a = arena_doubles(&arena, box.n), *a_terms = arena_doubles(&arena, box.n);
    double least = 0, terms = 0;
    for (int i = 0; i < problem->m; i++) {
        if (y[i] == 0)
            continue;
        double bound = y[i] > 0 ? problem->upper[i] : problem->lower[i];
        least += y[i] * (p->rows.c[i] - bound) - error_margin * fabs(y[i]) * p->rows.error[i];
        terms += fabs(y[i]) * (row_terms(p, i) + fabs(bound));
        for (int k = jacobian->start[i]; k < jacobian->start[i + 1]; k++) {
            a[jacobian->column[k]] += y[i] * jacobian->value[k];
            a_terms[jacobian->column[k]] += fabs(y[i] * jacobian->value[k]);
        }
    }
    for (int j = 0; j < box.n; j++)
        if (!(fabs(a[j]) <= cancelled * a_terms[j]))
            least -= fabs(a[j]) * box_gap(box, j, p->x[j], side_ahead(a[j]));
    arena_clear(&arena);
    return least > clearly * terms;
}

bool ray_is_feasible(const Constrained *problem, Box box, const Point *p, const double *direction) {
    const Sparse *jacobian = &p->rows.jacobian;
    for (int j = 0; j < box.n; j++)
        if (direction[j] != 0 && !isinf(box_bound(box, j, side_ahead(-direction[j]))))
            return false;
    for (int i = 0; i < problem->m; i++) {
        double change = 0, terms = 0;
        for (int k = jacobian->start[i]; problem->linear[i] && k < jacobian->start[i + 1]; k++) {
            change += jacobian->value[k] * direction[jacobian->column[k]];
            terms += fabs(jacobian->value[k] * direction[jacobian->column[k]]);
        }
        double bound_ahead = change > 0 ? problem->upper[i] : problem->lower[i];
        if (!(fabs(change) <= cancelled * terms) && !isinf(bound_ahead))
            return false;
    }
    return true;
}

/* f(x + td) = f(x) + t·slope + ½t²·curvature. */
bool ray_descends(const Point *p, const double *direction) {
    const Hessian *h = &p->rows.h;
    Arena arena = {0};
    double *product = arena_doubles(&arena, h->n);
    const double *diagonal = hessian_diagonal(h, arena_doubles(&arena, h->n));
    double curvature = hessian_curvature(h, NULL, direction, product), curvature_terms = 0;
    double slope = 0, slope_error = 0;
    for (int j = 0; j < h->n; j++) {
        double d = direction[j];
        curvature_terms += fabs(diagonal[j] * d * d) + fabs(product[j] * d);
        slope += p->g[j] * d;
        slope_error += (clearly * fabs(p->g[j]) + error_margin * p->rounding.g[j]) * fabs(d);
    }
    arena_clear(&arena);
    if (curvature < -sqrt(clearly) * curvature_terms)
        return true;
    double hidden_curvature = cancelled * curvature_terms / error_margin;
    return curvature <= hidden_curvature && -slope > slope_error + long_way * hidden_curvature;
}
