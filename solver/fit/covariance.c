#include "solver/fit/covariance.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>

/* Beside the largest eigenvalue or singular value, a smaller one is rounding. */
static const double negligible = 64 * DBL_EPSILON;
/* With singular values further apart than this, JᵀJ gives errors with fewer than 8 digits. */
static const double safe_condition = 1e4;
/* A direction of length 1 with a smaller part in the null space has none. */
static const double stray_part = 1e-5;

static Spectrum spectrum_new(Arena *arena, int n) {
    return (Spectrum){.n = n,
                      .scale = arena_doubles(arena, n),
                      .values = arena_doubles(arena, n),
                      .vectors = arena_doubles(arena, (size_t)n * n)};
}

Spectrum spectrum_of_matrix(Arena *arena, const Objective *objective, const Result *result) {
    int n = objective->n;
    Spectrum s = spectrum_new(arena, n);
    Hessian h = hessian_like(arena, &objective->pattern);
    objective->derivatives(objective->context, result->x, s.scale, &h, objective->least_squares);
    hessian_to_dense(&h, s.vectors);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) /* negated, so that the largest eigenvalue comes first */
            s.vectors[i * n + j] *= result->active[i] || result->active[j] ? 0 : -0.5;
    dense_equilibrate(n, s.vectors, s.scale);
    dense_eigen(n, s.vectors, s.values);
    for (int k = 0; k < n; k++)
        s.rank += -s.values[k] > negligible * fabs(s.values[0]);
    for (int k = 0; k < n; k++)
        s.values[k] = sqrt(fmax(-s.values[k], 0));
    return s;
}

Spectrum spectrum_of_rows(Arena *arena, const Residuals *residuals, const double *x, int columns,
                          const int *which) {
    int rows = residuals->rows;
    Spectrum s = spectrum_new(arena, columns);
    Arena scratch = {0};
    double *jacobian = arena_doubles(&scratch, (size_t)rows * columns);
    double *transposed = arena_doubles(&scratch, (size_t)columns * columns);
    double *r = arena_doubles(&scratch, (size_t)rows + columns);
    residuals->evaluate(residuals->context, x, columns, which, r, jacobian);
    bool finite = columns > 0;
    for (int k = 0; k < columns; k++) {
        double norm = vector_norm(rows, jacobian + (size_t)k * rows);
        finite &= isfinite(norm);
        s.scale[k] = norm > DBL_MIN ? 1 / norm : 1;
        vector_scale(rows, s.scale[k], jacobian + (size_t)k * rows);
    }
    if (finite && LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'N', 'A', rows, columns, jacobian, rows,
                                 s.values, NULL, 1, transposed, columns, r) == 0)
        for (int k = 0; k < columns; k++) {
            s.rank += s.values[k] > negligible * s.values[0];
            for (int i = 0; i < columns; i++)
                s.vectors[k * columns + i] = transposed[i * columns + k];
        }
    arena_clear(&scratch);
    return s;
}

/* J, with zeros for the parameters that are at a bound. */
typedef struct {
    const Residuals *whole;
    const Side *active;
} Pinned;

static void evaluate_pinned(void *context, const double *x, int columns, const int *which,
                            double *r, double *jacobian) {
    const Pinned *pinned = context;
    int rows = pinned->whole->rows;
    pinned->whole->evaluate(pinned->whole->context, x, columns, which, r, jacobian);
    for (int k = 0; k < columns; k++)
        if (pinned->active[which[k]])
            vector_zero(rows, jacobian + (size_t)k * rows);
}

static Spectrum spectrum_off_bounds(Arena *arena, const Residuals *residuals,
                                    const Result *result) {
    int *all = arena_ints(arena, residuals->n);
    for (int i = 0; i < residuals->n; i++)
        all[i] = i;
    Residuals pinned = {.n = residuals->n,
                        .rows = residuals->rows,
                        .context = &(Pinned){residuals, result->active},
                        .evaluate = evaluate_pinned};
    return spectrum_of_rows(arena, &pinned, result->x, residuals->n, all);
}

Covariance covariance_new(const Objective *objective, const Residuals *residuals,
                          const Result *result) {
    int n = objective->n, off_bounds = 0;
    Covariance c = {.n = n, .deviation = 1};
    Spectrum s = residuals ? spectrum_off_bounds(&c.arena, residuals, result)
                           : spectrum_of_matrix(&c.arena, objective, result);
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
                c.undetermined[i] |= !(fabs(s.vectors[k * n + i]) < stray_part) || s.rank == 0;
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
