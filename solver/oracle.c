#include "solver/oracle.h"

#include <float.h>
#include <math.h>

static Hessian *new_hessian(Arena *arena, const Hessian *pattern) {
    Hessian *h = arena_alloc(arena, 1, sizeof *h);
    *h = hessian_like(arena, pattern);
    return h;
}

Oracle oracle_new(Arena *arena, const Objective *objective, const Constrained *constraints) {
    Oracle oracle = {.objective = objective,
                     .constraints = constraints,
                     .attempts = {.arena = arena, .n = objective ? objective->n : constraints->n}};
    if (!objective)
        return oracle;
    oracle.pattern = objective->pattern;
    hessian_seek_full_rows(&oracle.pattern);
    hessian_seek_bands(arena, &oracle.pattern);
    if (objective->quadratic)
        oracle.constant = new_hessian(arena, &oracle.pattern);
    return oracle;
}

static RowValues row_values_new(Arena *arena, const Constrained *problem) {
    RowValues rows = {.c = arena_doubles(arena, problem->m),
                      .error = arena_doubles(arena, problem->m),
                      .jacobian = problem->jacobian,
                      .y = arena_doubles(arena, problem->m),
                      .h = hessian_like(arena, &problem->pattern)};
    rows.jacobian.value = arena_doubles(arena, problem->jacobian.start[problem->m]);
    return rows;
}

Point point_new(Arena *arena, const Oracle *oracle) {
    int n = oracle->attempts.n;
    Point p = {.x = arena_doubles(arena, n),
               .g = arena_doubles(arena, n),
               .h = oracle->constant,
               .rounding.g = arena_doubles(arena, n)};
    if (oracle->objective && !p.h)
        p.h = new_hessian(arena, &oracle->pattern);
    if (oracle->constraints)
        p.rows = row_values_new(arena, oracle->constraints);
    return p;
}

void point_swap(Point *a, Point *b) {
    Point kept = *a;
    *a = *b;
    *b = kept;
}

static void forget(Point *p) {
    p->kind = HESSIAN_AUTO;
    p->differentiated = p->has_rounding = p->best_so_far = false;
}

double row_violation(const Constrained *problem, int i, double c) {
    return isnan(c) ? c : greater(0, greater(problem->lower[i] - c, c - problem->upper[i]));
}

bool row_holds_strictly(const Constrained *problem, int i, double c) {
    return c > problem->lower[i] && c < problem->upper[i];
}

double largest_violation(const Constrained *problem, const double *c) {
    double largest = 0;
    for (int i = 0; i < problem->m && !isnan(largest); i++)
        largest = greater(largest, row_violation(problem, i, c[i]));
    return largest;
}

void point_record(Oracle *oracle, Point *p, StepKind kind) {
    p->attempt = attempts_add(&oracle->attempts, kind, p->x, p->f);
    if (oracle->constraints)
        point_attempt(oracle, p)->violation = largest_violation(oracle->constraints, p->rows.c);
}

/* Sets `outside`, and returns f as the method is to see it. */
static double mark_outside(Oracle *oracle, Point *p) {
    p->outside = oracle->objective && oracle->objective->has_walls && p->f == INFINITY;
    int rows = oracle->constraints && oracle->waiting ? oracle->constraints->m : 0;
    for (int i = 0; i < rows && !p->outside; i++)
        p->outside = !row_holds_strictly(oracle->constraints, i, p->rows.c[i]);
    oracle->blocked |= p->outside;
    return p->f = p->outside ? INFINITY : p->f;
}

double point_evaluate(Oracle *oracle, Point *p, StepKind kind) {
    const Constrained *constraints = oracle->constraints;
    forget(p);
    if (constraints)
        vector_zero(constraints->m, p->rows.error);
    oracle->counts.f++;
    p->f = constraints ? constraints->values(constraints->context, p->x, p->rows.c)
                       : oracle->objective->value(oracle->objective->context, p->x);
    point_record(oracle, p, kind);
    return mark_outside(oracle, p);
}

double point_evaluate_with_gradient(Oracle *oracle, Point *p) {
    const Constrained *constraints = oracle->constraints;
    forget(p);
    oracle->counts.f++;
    oracle->counts.g++;
    p->differentiated = true;
    if (constraints)
        constraints->values(constraints->context, p->x, p->rows.c);
    p->f = oracle->objective->value_and_gradient(oracle->objective->context, p->x, p->g);
    return mark_outside(oracle, p);
}

Attempt *point_attempt(Oracle *oracle, const Point *p) {
    return &oracle->attempts.list[p->attempt];
}

static bool differentiate(Oracle *oracle, Point *p, HessianKind kind) {
    const Objective *objective = oracle->objective;
    bool needs_matrix = kind != HESSIAN_AUTO && kind != p->kind && !oracle->has_constant;
    if (needs_matrix || !p->differentiated) {
        objective->derivatives(objective->context, p->x, p->g, needs_matrix ? p->h : NULL,
                               kind == HESSIAN_GAUSS_NEWTON);
        oracle->counts.g++;
        p->differentiated = true;
    }
    if (needs_matrix) {
        hessian_refresh(p->h);
        oracle->counts.h++;
        p->finite_h = hessian_finite(p->h);
        oracle->has_constant = oracle->constant && p->finite_h;
    }
    if (kind != HESSIAN_AUTO)
        p->kind = kind;
    return vector_finite(objective->n, p->g) &&
           (kind == HESSIAN_AUTO || oracle->has_constant || p->finite_h);
}

bool point_differentiate(Oracle *oracle, Point *p) {
    return differentiate(oracle, p, oracle->matrix);
}

bool point_exact_hessian(Oracle *oracle, Point *p) {
    return differentiate(oracle, p, HESSIAN_EXACT);
}

bool point_scout(Oracle *oracle, Point *p, HessianKind kind) {
    forget(p);
    return differentiate(oracle, p, kind);
}

/* Below DBL_MIN the doubles are evenly spaced, so an error is no longer a fraction of its number.
 */
static void allow_for_underflow(int n, Point *p) {
    const double least_error = 4 * DBL_TRUE_MIN;
    if (!p->rounding.underflow)
        return;
    p->rounding.f += least_error;
    FOR_EACH(i, n, p->rounding.g[i] += least_error);
}

const Rounding *point_rounding(Oracle *oracle, Point *p) {
    if (!p->has_rounding) {
        oracle->objective->rounding(oracle->objective->context, p->x, &p->rounding);
        oracle->counts.g++;
        allow_for_underflow(oracle->objective->n, p);
    }
    p->has_rounding = true;
    return &p->rounding;
}

void point_linearise(Oracle *oracle, Point *p, double weight, const double *y) {
    const Constrained *problem = oracle->constraints;
    oracle->counts.g++;
    oracle->counts.h += y != NULL;
    if (y)
        vector_copy(problem->m, y, p->rows.y);
    problem->derivatives(problem->context, p->x, weight, y, p->g, p->rows.jacobian.value,
                         y ? &p->rows.h : NULL);
}

void point_round_rows(Oracle *oracle, Point *p, const double *y) {
    const Constrained *problem = oracle->constraints;
    oracle->counts.g++;
    problem->rounding(problem->context, p->x, y, &p->rounding, p->rows.error);
    p->has_rounding = true;
}
