#include "solver/fit/spectrum.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>

/* Beside the largest eigenvalue or singular value, a smaller one is rounding. */
static const double negligible = 64 * DBL_EPSILON;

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

/* Of a matrix by columns, which it destroys. Singular values count beside `size`, or the largest.
 */
static void decompose(Spectrum *s, int rows, double *matrix, double size) {
    int n = s->n;
    Arena scratch = {0};
    double *transposed = arena_doubles(&scratch, (size_t)n * n), wanted = 0;
    bool done = n > 0 && rows > 0 && vector_finite(rows * n, matrix) &&
                LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, 'N', 'A', rows, n, matrix, rows, s->values,
                                    NULL, 1, transposed, n, &wanted, -1) == 0 &&
                LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, 'N', 'A', rows, n, matrix, rows, s->values,
                                    NULL, 1, transposed, n, arena_doubles(&scratch, (size_t)wanted),
                                    (int)wanted) == 0;
    for (int k = 0; done && k < n; k++) {
        s->rank += s->values[k] > negligible * fmax(size, s->values[0]);
        for (int i = 0; i < n; i++)
            s->vectors[k * n + i] = transposed[i * n + k];
    }
    arena_clear(&scratch);
}

Spectrum spectrum_of_rows(Arena *arena, const Residuals *residuals, const double *x, int columns,
                          const int *which, const Side *active) {
    int rows = residuals->rows;
    Spectrum s = spectrum_new(arena, columns);
    Arena scratch = {0};
    double *jacobian = arena_doubles(&scratch, (size_t)rows * columns);
    residuals->evaluate(residuals->context, x, columns, which, arena_doubles(&scratch, rows),
                        jacobian);
    for (int k = 0; k < columns; k++) {
        double *column = jacobian + (size_t)k * rows;
        if (active && active[which[k]])
            vector_zero(rows, column);
        double norm = vector_norm(rows, column);
        s.scale[k] = norm > DBL_MIN ? 1 / norm : 1;
        vector_scale(rows, s.scale[k], column);
    }
    decompose(&s, rows, jacobian, 0);
    arena_clear(&scratch);
    return s;
}

/* Its vectors past the rank span the scaled steps that keep the constraints. */
static Spectrum spectrum_of_normals(Arena *arena, const double *scale, Normals normals, int n) {
    Spectrum s = spectrum_new(arena, n);
    double *matrix = arena_doubles(arena, (size_t)normals.count * n), *row = s.scale;
    for (int j = 0; j < normals.count; j++) {
        vector_times(n, scale, normals.rows + (size_t)j * n, row);
        double norm = vector_norm(n, row);
        for (int i = 0; norm > 0 && i < n; i++)
            matrix[(size_t)i * normals.count + j] = row[i] / norm;
    }
    decompose(&s, normals.count, matrix, 0);
    return s;
}

/* With those steps as the columns of Z, J S Z has the singular values and vectors of Σ Vᵀ Z. */
Spectrum spectrum_along(Arena *arena, Spectrum whole, Normals normals) {
    int n = whole.n;
    Spectrum across = spectrum_of_normals(arena, whole.scale, normals, n);
    const double *z = across.vectors + (size_t)across.rank * n;
    Spectrum within = spectrum_new(arena, n - across.rank), s = spectrum_new(arena, n);
    double *matrix = arena_doubles(arena, (size_t)n * within.n);
    for (int j = 0; j < within.n; j++)
        for (int k = 0; k < whole.rank; k++)
            matrix[j * n + k] =
                whole.values[k] * vector_dot(n, whole.vectors + (size_t)k * n, z + (size_t)j * n);
    decompose(&within, n, matrix, whole.values[0]);
    s.rank = within.rank;
    s.scale = whole.scale;
    vector_copy(within.n, within.values, s.values);
    for (int k = 0; k < within.n; k++)
        for (int j = 0; j < within.n; j++)
            vector_step(n, s.vectors + (size_t)k * n, within.vectors[k * within.n + j],
                        z + (size_t)j * n, s.vectors + (size_t)k * n);
    return s;
}
