#include "solver/fit/fit.h"

#include "solver/algebra/algebra.h"

#include <float.h>
#include <math.h>

/* 2JᵀJ, with the rows and columns of parameters at a bound made zero. */
static double *normal_matrix(Arena *arena, const Objective *objective, const Result *result) {
    int n = objective->n;
    Hessian h = hessian_like(arena, &objective->pattern);
    double *matrix = arena_doubles(arena, (size_t)n * n);
    objective->derivatives(objective->context, result->x, arena_doubles(arena, n), &h, true);
    hessian_to_dense(&h, matrix);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            if (result->active[i] || result->active[j])
                matrix[i * n + j] = 0;
    return matrix;
}

Covariance covariance_of(const Objective *objective, const Result *result, int rows) {
    int n = objective->n;
    Covariance c = {.freedom = rows};
    c.error = arena_doubles(&c.arena, n);
    c.undetermined = arena_alloc(&c.arena, n, sizeof(bool));
    double *inverse = c.correlation = arena_doubles(&c.arena, (size_t)n * n);
    double *scale = arena_doubles(&c.arena, n), *values = arena_doubles(&c.arena, n);
    double *vectors = normal_matrix(&c.arena, objective, result);
    dense_equilibrate(n, vectors, scale);
    dense_eigen(n, vectors, values);
    /* The pseudo-inverse. A parameter with a part in the null space is undetermined. */
    for (int k = 0; k < n; k++) {
        const double *u = vectors + (size_t)k * n;
        bool counts = values[k] > 64 * DBL_EPSILON * values[n - 1];
        c.freedom -= counts;
        for (int i = 0; i < n; i++)
            if (counts)
                vector_step(n, inverse + (size_t)i * n, u[i] / values[k], u,
                            inverse + (size_t)i * n);
            else
                c.undetermined[i] |= !result->active[i] && !(fabs(u[i]) < 1e-5);
    }
    double *deviation = values;
    for (int i = 0; i < n; i++) {
        deviation[i] = result->active[i] || c.undetermined[i] ? NAN : sqrt(inverse[i * n + i]);
        c.error[i] =
            c.freedom > 0 ? scale[i] * deviation[i] * sqrt(2 * result->f / c.freedom) : NAN;
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            c.correlation[i * n + j] = inverse[i * n + j] / (deviation[i] * deviation[j]);
    return c;
}
