#include "solver/library/adapter.h"

#include <cblas.h>
#include <math.h>

/* A difference over √precision of a variable's size is wrong by about √precision. Its terms may
   cancel, so the verdict is told of this many times that. */
static const double difference_errors = 16;

static void call_hessian(Adapter *a, const double *x, Weights weights) {
    Callbacks *cb = a->cb;
    const Description *given = &cb->given;
    const double *whole_x = callbacks_prepare(cb, x);
    vector_zero(given->sparse_hessian ? a->entries.count : given->n * given->n, a->values);
    cb->hessian_evaluations++;
    given->hessian(given->n, whole_x, weights.f, weights.y, a->values, given->hessian_data);
}

static void take_sparse(const Adapter *a, Hessian *h) {
    vector_zero(h->n, h->diagonal);
    vector_zero(h->off.start[h->n], h->off.value);
    for (size_t k = 0; k < (size_t)a->entries.count; k++) {
        int i = a->entries.row[k];
        if (i >= 0 && i == a->entries.column[k])
            h->diagonal[i] += a->values[k];
        for (size_t side = 0; side < 2 && a->slot[2 * k] >= 0; side++)
            h->off.value[a->slot[2 * k + side]] += a->values[k];
    }
}

/* Only the lower triangle is read, so that the matrix is symmetric to the last bit. */
static void take_dense(const Adapter *a, Hessian *h) {
    const int *position = a->cb->position;
    int n = a->cb->given.n;
    for (int i = 0; i < h->n; i++) {
        h->diagonal[i] = a->values[position[i] * n + position[i]];
        for (int k = h->off.start[i]; k < h->off.start[i + 1]; k++) {
            int row = position[i], column = position[h->off.column[k]];
            h->off.value[k] = a->values[row > column ? row * n + column : column * n + row];
        }
    }
}

/* H += weight·2JᵀJ */
static void add_gauss_newton(const Adapter *a, const Outputs *at, double weight, Hessian *h) {
    int n = h->n;
    if (n > 0)
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, n, a->cb->given.rows, 2 * weight,
                    at->r_jacobian, n, 0, a->product, n);
    for (int i = 0; i < n; i++) {
        h->diagonal[i] += a->product[i * n + i];
        for (int k = h->off.start[i]; k < h->off.start[i + 1]; k++) {
            int j = h->off.column[k];
            h->off.value[k] += a->product[i > j ? i * n + j : j * n + i];
        }
    }
}

static void fill_hessian(Adapter *a, const Outputs *at, Weights weights, Hessian *h) {
    const Description *given = &a->cb->given;
    if (given->hessian) {
        call_hessian(a, at->x, weights);
        (given->sparse_hessian ? take_sparse : take_dense)(a, h);
        return;
    }
    differences_hessian(&a->differences, at, weights, h);
    if (given->residuals)
        add_gauss_newton(a, at, weights.f, h);
    vector_copy(h->n, h->diagonal, a->diagonal);
}

/* Of a fit's Hessian only the term in the residuals comes from differences. This is the most that
   its rounding can be beside 2JᵀJ, in units of that of a whole difference. */
static double residual_fraction(const Adapter *a, const Outputs *at) {
    int n = a->cb->n;
    double fraction = 0;
    for (int j = 0; j < n; j++) {
        double slope = cblas_dnrm2(a->cb->given.rows, at->r_jacobian + j, n);
        fraction = fmax(fraction, sqrt(at->f) / (slope * a->spacing->size[j]));
    }
    return fmin(fraction, 1);
}

static void call_rounding(const Callbacks *cb, const double *x, const double *y, Rounding *rounding,
                          double *c_error) {
    const Description *given = &cb->given;
    const double *whole_x = callbacks_prepare(cb, x);
    vector_zero(given->n, cb->whole_g);
    vector_zero(given->m, c_error);
    rounding->f = given->rounding(given->n, whole_x, y, cb->whole_g, c_error, given->rounding_data);
    for (int i = 0; i < cb->n; i++)
        rounding->g[i] = cb->whole_g[cb->position[i]];
    rounding->underflow = given->m == 0 && !cb->f_has_varied;
}

static void constrained_rounding(void *context, const double *x, const double *y,
                                 Rounding *rounding, double *c_error) {
    Adapter *a = context;
    const Description *given = &a->cb->given;
    if (given->rounding)
        call_rounding(a->cb, x, y, rounding, c_error);
    if (given->rounding && given->hessian)
        return;
    const Outputs *at = outputs_at(a->cb, x);
    spacing_choose(a->spacing, at, (Weights){1, y});
    if (!given->rounding)
        noise_measure(&a->noise, at, (Weights){1, y}, rounding, c_error);
    if (given->hessian)
        return;
    spacing_learn(a->spacing, rounding->g, a->diagonal);
    rounding->spacing = a->spacing->length;
    rounding->h = difference_errors * sqrt(given->precision);
    if (given->residuals && given->m == 0)
        rounding->h *= residual_fraction(a, at);
}

static double constrained_values(void *context, const double *x, double *c) {
    Callbacks *cb = ((Adapter *)context)->cb;
    const Outputs *at = outputs_at(cb, x);
    vector_copy(cb->given.m, at->c, c);
    return at->f;
}

static void constrained_derivatives(void *context, const double *x, double weight, const double *y,
                                    double *g, double *jacobian, Hessian *h) {
    Adapter *a = context;
    const Outputs *at = outputs_at(a->cb, x);
    vector_copy(a->cb->n, at->g, g);
    vector_copy(a->cb->jacobian.start[a->cb->given.m], at->c_jacobian, jacobian);
    if (h)
        fill_hessian(a, at, (Weights){weight, y}, h);
}

static double objective_value(void *context, const double *x) {
    return outputs_at(((Adapter *)context)->cb, x)->f;
}

static double objective_value_and_gradient(void *context, const double *x, double *g) {
    Callbacks *cb = ((Adapter *)context)->cb;
    const Outputs *at = outputs_at(cb, x);
    vector_copy(cb->n, at->g, g);
    return at->f;
}

static void objective_derivatives(void *context, const double *x, double *g, Hessian *h,
                                  bool gauss_newton) {
    Adapter *a = context;
    const Outputs *at = outputs_at(a->cb, x);
    vector_copy(a->cb->n, at->g, g);
    if (h && gauss_newton) {
        vector_zero(h->n, h->diagonal);
        vector_zero(h->off.start[h->n], h->off.value);
        add_gauss_newton(a, at, 1, h);
    } else if (h) {
        fill_hessian(a, at, (Weights){1, a->no_weights}, h);
    }
}

static void objective_rounding(void *context, const double *x, Rounding *rounding) {
    Adapter *a = context;
    constrained_rounding(a, x, a->no_weights, rounding, a->c_error);
}

static Constrained constrained_of(Arena *arena, Adapter *a) {
    const Description *given = &a->cb->given;
    double *lower = arena_doubles(arena, given->m), *upper = arena_doubles(arena, given->m);
    bool *linear = arena_alloc(arena, given->m, sizeof *linear);
    for (int i = 0; i < given->m; i++) {
        lower[i] = bound_or(given->constraint_lower, i, -INFINITY);
        upper[i] = bound_or(given->constraint_upper, i, INFINITY);
        linear[i] = i < given->linear;
    }
    return (Constrained){.n = a->cb->n,
                         .m = given->m,
                         .context = a,
                         .lower = lower,
                         .upper = upper,
                         .linear = linear,
                         .jacobian = a->cb->jacobian,
                         .pattern = a->pattern,
                         .values = constrained_values,
                         .derivatives = constrained_derivatives,
                         .rounding = constrained_rounding};
}

Adapter *adapter_new(Arena *arena, Spacing *spacing, const Entries *entries) {
    Callbacks *cb = spacing->cb;
    const Description *given = &cb->given;
    int n = cb->n;
    Adapter *a = arena_alloc(arena, 1, sizeof *a);
    *a = (Adapter){.cb = cb,
                   .spacing = spacing,
                   .noise = noise_new(arena, spacing),
                   .product = arena_doubles(arena, given->residuals ? (size_t)n * n : 0),
                   .diagonal = arena_doubles(arena, n),
                   .no_weights = given->m > 0 ? arena_doubles(arena, given->m) : NULL,
                   .c_error = arena_doubles(arena, given->m)};
    if (entries && given->hessian) {
        a->entries = *entries;
        a->slot = arena_ints(arena, 2 * (size_t)entries->count);
    }
    a->pattern =
        entries ? pattern_of_hessian(arena, n, *entries, a->slot) : hessian_full_pattern(arena, n);
    if (given->hessian)
        a->values =
            arena_doubles(arena, entries ? (size_t)entries->count : (size_t)given->n * given->n);
    else
        a->differences = differences_new(arena, spacing, &a->pattern);
    for (int i = 0; i < n; i++)
        a->diagonal[i] = NAN;
    a->objective = (Objective){.n = n,
                               .context = a,
                               .pattern = a->pattern,
                               .least_squares = given->residuals != NULL,
                               .never_negative = given->residuals != NULL,
                               .hessian_cost = a->differences.groups,
                               .value = objective_value,
                               .derivatives = objective_derivatives,
                               .rounding = objective_rounding,
                               .value_and_gradient = objective_value_and_gradient};
    a->constrained = constrained_of(arena, a);
    return a;
}
