/* Feasibility, the active set, LICQ and the multipliers: Nocedal and Wright's Theorem 12.1. */
#include "solver/optimality/working.h"

#include <math.h>

/* A bound on rounding is exceeded by this factor before a difference counts. */
static const double margin = 100;

Working working_new(Arena *arena, Conditions conditions, const double *size) {
    const Constrained *c = conditions.constraints;
    int n = conditions.box.n, count = c->m + n;
    Optimality at = {.n = n,
                     .count = count,
                     .x = arena_doubles(arena, n),
                     .g = arena_doubles(arena, n),
                     .rows = arena_alloc(arena, count, sizeof(OptimalityRow)),
                     .residual = arena_doubles(arena, n),
                     .hessian = arena_doubles(arena, (size_t)n * n)};
    for (int j = 0; j < count; j++) {
        at.rows[j].gradient = arena_doubles(arena, n);
        at.rows[j].lower = j < c->m ? c->lower[j] : conditions.box.lower[j - c->m];
        at.rows[j].upper = j < c->m ? c->upper[j] : conditions.box.upper[j - c->m];
        if (j >= c->m)
            at.rows[j].gradient[j - c->m] = 1;
    }
    return (Working){arena, conditions, size, arena_doubles(arena, n), arena_doubles(arena, count),
                     at};
}

static void evaluate_constraints(Working *w) {
    const Constrained *c = w->conditions.constraints;
    Arena arena = {0};
    double *values = arena_doubles(&arena, c->m), *zeros = arena_doubles(&arena, c->m);
    double *entries = arena_doubles(&arena, c->jacobian.start[c->m]),
           *g = arena_doubles(&arena, c->n);
    c->values(c->context, w->at.x, values);
    c->derivatives(c->context, w->at.x, 1, zeros, g, entries, NULL);
    c->rounding(c->context, w->at.x, zeros, &(Rounding){.g = g}, w->row_error);
    for (int j = 0; j < c->m; j++) {
        w->at.rows[j].value = values[j];
        for (int k = c->jacobian.start[j]; k < c->jacobian.start[j + 1]; k++)
            w->at.rows[j].gradient[c->jacobian.column[k]] = entries[k];
    }
    arena_clear(&arena);
}

static void place_row(Working *w, int j, const double *slack) {
    OptimalityRow *row = &w->at.rows[j];
    double tolerance = margin * w->row_error[j];
    for (int i = 0; i < w->at.n; i++)
        tolerance += fabs(row->gradient[i]) * (NEGLIGIBLE * w->size[i] + (slack ? slack[i] : 0));
    double above_lower = row->value - row->lower, below_upper = row->upper - row->value;
    row->violated = fmin(above_lower, below_upper) < -tolerance;
    row->multiplier = 0;
    row->active = SIDE_FREE;
    if (!row->violated && fmin(above_lower, below_upper) <= tolerance)
        row->active =
            row->lower == row->upper || above_lower <= below_upper ? SIDE_LOWER : SIDE_UPPER;
}

void working_evaluate(Working *w, const double *slack) {
    const Objective *objective = w->conditions.objective;
    Optimality *at = &w->at;
    int m = w->conditions.constraints->m;
    at->f = objective->value(objective->context, at->x);
    objective->derivatives(objective->context, at->x, at->g, NULL, false);
    objective->rounding(objective->context, at->x, &(Rounding){.g = w->g_error});
    if (m > 0)
        evaluate_constraints(w);
    at->defined = isfinite(at->f) && vector_finite(at->n, at->g);
    at->feasible = true;
    at->active = 0;
    for (int j = 0; j < at->count; j++) {
        OptimalityRow *row = &at->rows[j];
        row->value = j < m ? row->value : at->x[j - m];
        place_row(w, j, slack);
        at->defined &= isfinite(row->value) && vector_finite(at->n, row->gradient);
        at->feasible &= !row->violated;
        at->active += row->active != SIDE_FREE;
    }
}

void working_hessian(const Working *w, const double *x, double *dense) {
    const Objective *objective = w->conditions.objective;
    const Constrained *c = w->conditions.constraints;
    Arena arena = {0};
    Hessian h = hessian_like(&arena, c->m > 0 ? &c->pattern : &objective->pattern);
    double *g = arena_doubles(&arena, w->at.n), *y = arena_doubles(&arena, c->m);
    for (int j = 0; j < c->m; j++)
        y[j] = -w->at.rows[j].multiplier;
    if (c->m > 0)
        c->derivatives(c->context, x, 1, y, g, arena_doubles(&arena, c->jacobian.start[c->m]), &h);
    else
        objective->derivatives(objective->context, x, g, &h, false);
    hessian_to_dense(&h, dense);
    arena_clear(&arena);
}

static void update_residual(Optimality *at) {
    vector_copy(at->n, at->g, at->residual);
    for (const OptimalityRow *row = at->rows; row < at->rows + at->count; row++)
        vector_step(at->n, at->residual, -row->multiplier, row->gradient, at->residual);
}

/* Least squares for Σ λⱼ∇cⱼ = ∇f, over the chosen rows. Returns their rank. */
static int solve_for_multipliers(const Optimality *at, const bool *chosen, double *multipliers) {
    Arena arena = {0};
    int n = at->n, count = 0;
    double *a = arena_doubles(&arena, (size_t)at->count * n);
    double *inverse = arena_doubles(&arena, (size_t)at->count * n);
    for (int j = 0; j < at->count; j++)
        if (chosen[j])
            vector_copy(n, at->rows[j].gradient, a + (size_t)count++ * n);
    int rank = dense_pseudo_inverse(count, n, a, DEPENDENT, inverse, NULL);
    vector_zero(at->count, multipliers);
    for (int j = 0, k = 0; j < at->count; k += chosen[j++])
        for (int i = 0; chosen[j] && i < n; i++)
            multipliers[j] += inverse[i * count + k] * at->g[i];
    arena_clear(&arena);
    return rank;
}

void fit_multipliers(Working *w) {
    Optimality *at = &w->at;
    bool *chosen = arena_alloc(w->arena, at->count, sizeof *chosen);
    double *multipliers = arena_doubles(w->arena, at->count);
    for (int j = 0; j < at->count; j++)
        chosen[j] = at->rows[j].active != SIDE_FREE;
    at->rank = solve_for_multipliers(at, chosen, multipliers);
    for (int j = 0; j < at->count; j++)
        at->rows[j].multiplier = multipliers[j];
    update_residual(at);
}

/* The row left out whose multiplier, with its right sign, would lower the residual most; or −1. */
static int most_useful_row(const Optimality *at, const bool *chosen) {
    int best = -1;
    double most = NEGLIGIBLE * vector_norm(at->n, at->g);
    for (int j = 0; j < at->count; j++) {
        const OptimalityRow *row = &at->rows[j];
        if (chosen[j] || !row->active)
            continue;
        double use =
            vector_dot(at->n, row->gradient, at->residual) / vector_norm(at->n, row->gradient);
        use = row->active == SIDE_LOWER ? use : -use;
        if (use > most) {
            most = use;
            best = j;
        }
    }
    return best;
}

/* Moves the multipliers towards `wanted`, until one would change its sign. Returns that row, or −1.
 */
static int move_multipliers(Optimality *at, const double *wanted) {
    int blocking = -1;
    double fraction = 1;
    for (int j = 0; j < at->count; j++) {
        OptimalityRow moved = at->rows[j];
        moved.multiplier = wanted[j];
        double allowed = at->rows[j].multiplier / (at->rows[j].multiplier - wanted[j]);
        if (row_has_wrong_sign(&moved) && allowed <= fraction) {
            fraction = allowed;
            blocking = j;
        }
    }
    for (int j = 0; j < at->count; j++) {
        double *multiplier = &at->rows[j].multiplier;
        *multiplier = j == blocking ? 0 : *multiplier + fraction * (wanted[j] - *multiplier);
    }
    return blocking;
}

/* Without LICQ there are many multipliers, and some may have the right signs. Lawson and Hanson's
   nonnegative least squares finds them if so. */
static void fit_signed_multipliers(Working *w) {
    Optimality *at = &w->at;
    bool *chosen = arena_alloc(w->arena, at->count, sizeof *chosen);
    double *wanted = arena_doubles(w->arena, at->count);
    for (int j = 0; j < at->count; j++) {
        chosen[j] = at->rows[j].lower == at->rows[j].upper;
        at->rows[j].multiplier = 0;
    }
    for (int changes = 0; changes <= 3 * at->active; changes++) { /* their limit, against cycles */
        solve_for_multipliers(at, chosen, wanted);
        int leaving = move_multipliers(at, wanted);
        update_residual(at);
        int changed = leaving >= 0 ? leaving : most_useful_row(at, chosen);
        if (changed < 0)
            return;
        chosen[changed] = !chosen[changed];
    }
}

/* How large component i of the residual may be from rounding alone, that of x included. */
static double residual_tolerance(const Working *w, int i) {
    const double spill = 1e-3; /* least squares spreads rounding from one component to the others */
    const Optimality *at = &w->at;
    double terms = fabs(at->g[i]) + spill * vector_norm(at->n, at->g);
    for (const OptimalityRow *row = at->rows; row < at->rows + at->count; row++)
        terms += fabs(row->multiplier * row->gradient[i]);
    for (int k = 0; k < at->n; k++) {
        double change = fabs(at->hessian[i * at->n + k]) * w->size[k];
        terms += isfinite(change) ? spill * change : 0;
    }
    return NEGLIGIBLE * terms + margin * w->g_error[i];
}

/* Sets to 0 the residuals and the multipliers that are only rounding, and judges what is left. */
static void judge_multipliers(Working *w) {
    Optimality *at = &w->at;
    double *tolerance = arena_doubles(w->arena, at->n);
    working_hessian(w, at->x, at->hessian);
    at->stationary = true;
    for (int i = 0; i < at->n; i++) {
        tolerance[i] = residual_tolerance(w, i);
        at->residual[i] = fabs(at->residual[i]) <= tolerance[i] ? 0 : at->residual[i];
        at->stationary &= at->residual[i] == 0;
    }
    at->kkt = at->feasible && at->stationary;
    for (OptimalityRow *row = at->rows; row < at->rows + at->count; row++) {
        bool matters = false;
        for (int i = 0; i < at->n; i++)
            matters |= fabs(row->multiplier * row->gradient[i]) > tolerance[i];
        row->multiplier = matters ? row->multiplier : 0;
        at->kkt &= !row_has_wrong_sign(row);
    }
}

void judge_first_order(Working *w) {
    Optimality *at = &w->at;
    working_evaluate(w, NULL);
    at->kkt = at->stationary = false;
    if (!at->defined)
        return;
    fit_multipliers(w);
    judge_multipliers(w);
    if (at->kkt || !at->stationary || at->rank == at->active)
        return;
    fit_signed_multipliers(w);
    judge_multipliers(w);
    if (at->kkt)
        return;
    fit_multipliers(w); /* to show which signs are wrong */
    judge_multipliers(w);
}
