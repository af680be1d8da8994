#include "solver/fit/covariance.h"

#include <math.h>

/* With singular values further apart than this, JᵀJ gives errors with fewer than 8 digits. */
static const double safe_condition = 1e4;
/* A direction of length 1 with a smaller part in the null space has none. */
static const double stray_part = 1e-5;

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
static double share_of_steps(const Spectrum *s, int i) {
    double share = 0;
    for (int k = 0; k < s->n; k++)
        share = hypot(share, s->vectors[k * s->n + i]);
    return share;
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
    c.error = arena_doubles(&c.arena, n);
    c.undetermined = arena_alloc(&c.arena, n, sizeof(bool));
    for (int i = 0; i < n; i++) {
        double *row = c.root + (size_t)i * n;
        off_bounds += !result->active[i];
        for (int k = 0; k < n && !result->active[i]; k++)
            if (k < s.rank)
                row[k] = s.scale[i] * s.vectors[k * n + i] / s.values[k];
            else
                c.undetermined[i] |= !(fabs(s.vectors[k * n + i]) < stray_part) ||
                                     (s.rank == 0 && normals.count == 0);
        if (normals.count > 0 && share_of_steps(&s, i) < stray_part * stray_part)
            vector_zero(n, row); /* the constraints fix it */
        c.error[i] = result->active[i] || c.undetermined[i] ? NAN : vector_norm(n, row);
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
    return vector_dot(c->rank, a, b) / vector_norm(c->rank, a) / vector_norm(c->rank, b);
}

double covariance_error(const Covariance *c, const double *gradient) {
    int n = c->n;
    double length = 0, error = 0;
    for (int i = 0; i < n; i++)
        length = hypot(length, c->scale[i] * gradient[i]);
    for (int k = 0; k < n - c->rank; k++) {
        double part = 0;
        for (int i = 0; i < n; i++)
            part += c->flat[k * n + i] * c->scale[i] * gradient[i];
        if (!(fabs(part) <= stray_part * length))
            return NAN;
    }
    for (int k = 0; k < c->rank; k++) {
        double part = 0;
        for (int i = 0; i < n; i++)
            part += c->root[i * n + k] * gradient[i];
        error = hypot(error, part);
    }
    return c->deviation * error;
}
