#include "solver/fit/covariance.h"

#include <math.h>

/* With singular values further apart than this, JᵀJ gives errors with fewer than 8 digits. */
static const double safe_condition = 1e4;
/* A direction of length 1 may have this much in the null space of J by rounding alone. With more,
   the data do not determine the parameter along it. */
static const double null_tolerance = 1e-5;

static Spectrum spectrum_of(Arena *arena, const Objective *objective, const Residuals *residuals,
                            const Result *result, Normals normals) {
    if (!residuals)
        return spectrum_of_matrix(arena, objective, result);
    int *all = arena_ints(arena, residuals->n);
    for (int i = 0; i < residuals->n; i++)
        all[i] = i;
    Spectrum s = spectrum_of_rows(arena, residuals, result->x, residuals->n, all, result->active);
    return normals.count > 0 && s.n > 0 ? spectrum_along(arena, s, normals) : s;
}

/* How much of parameter i lies in the steps that are allowed: 1 without constraints. */
static double part_in_steps(const Spectrum *s, int i) {
    double part = 0;
    for (int k = 0; k < s->n; k++)
        part = hypot(part, s->vectors[k * s->n + i]);
    return part;
}

Covariance covariance_new(const Objective *objective, const Residuals *residuals,
                          const Result *result, Normals normals) {
    int n = objective->n, off_bounds = 0;
    Covariance c = {.n = n, .deviation = 1};
    Spectrum s = spectrum_of(&c.arena, objective, residuals, result, normals);
    c.rank = s.rank;
    c.scale = s.scale;
    c.flat = s.vectors + (size_t)s.rank * n;
    c.root = arena_doubles(&c.arena, (size_t)n * n);
    c.root_length = arena_doubles(&c.arena, n);
    c.error = arena_doubles(&c.arena, n);
    c.undetermined = arena_alloc(&c.arena, n, sizeof(bool));
    for (int i = 0; i < n; i++) {
        double *row = c.root + (size_t)i * n;
        off_bounds += !result->active[i];
        for (int k = 0; k < n && !result->active[i]; k++)
            if (k < s.rank)
                row[k] = s.scale[i] * s.vectors[k * n + i] / s.values[k];
            else
                c.undetermined[i] |= !(fabs(s.vectors[k * n + i]) < null_tolerance) ||
                                     (s.rank == 0 && normals.count == 0);
        if (normals.count > 0 && part_in_steps(&s, i) < null_tolerance * null_tolerance)
            vector_zero(n, row); /* the constraints fix it */
        c.root_length[i] = vector_norm(n, row);
        c.error[i] = result->active[i] || c.undetermined[i] ? NAN : c.root_length[i];
        c.scale[i] *= !result->active[i];
    }
    c.doubtful =
        !residuals && off_bounds > 0 && !(s.values[0] < safe_condition * s.values[off_bounds - 1]);
    return c;
}

void covariance_rescale(Covariance *c, double variance) {
    c->deviation = sqrt(variance);
    vector_scale(c->n, c->deviation, c->error);
}

double covariance_correlation(const Covariance *c, int i, int j) {
    const double *a = c->root + (size_t)i * c->n, *b = c->root + (size_t)j * c->n;
    if (c->undetermined[i] || c->undetermined[j])
        return NAN;
    return vector_dot(c->rank, a, b) / c->root_length[i] / c->root_length[j];
}

double covariance_entry(const Covariance *c, int i, int j) {
    double product = c->error[i] * c->error[j];
    return i == j || !(product > 0) ? product : product * covariance_correlation(c, i, j);
}

double covariance_error(const Covariance *c, const double *gradient) {
    int n = c->n;
    double length = 0;
    for (int i = 0; i < n && c->rank < n; i++)
        length = hypot(length, c->scale[i] * gradient[i]);
    for (int k = 0; k < n - c->rank; k++) { /* does it change along a direction that f does not? */
        double part = 0;
        for (int i = 0; i < n; i++)
            part += c->flat[k * n + i] * c->scale[i] * gradient[i];
        if (!(fabs(part) <= null_tolerance * length))
            return NAN;
    }
    /* ‖rootᵀ·gradient‖. In a fit of many groups, most entries of the gradient are 0. */
    Arena arena = {0};
    double *product = arena_doubles(&arena, n);
    for (int i = 0; i < n; i++)
        if (gradient[i] != 0)
            vector_step(c->rank, product, gradient[i], c->root + (size_t)i * n, product);
    double error = c->deviation * vector_norm(c->rank, product);
    arena_clear(&arena);
    return error;
}
