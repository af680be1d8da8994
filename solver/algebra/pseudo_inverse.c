#include "solver/algebra/pseudo_inverse.h"

#include "solver/algebra/arena.h"
#include "solver/algebra/vector.h"

#include <float.h>
#include <lapacke.h>

/* LAPACK stores by columns, so it sees Aᵀ = V S Uᵀ. The rows of `v` are the right singular vectors
   of A, and the columns of `u` the left ones. */
static bool decompose(Arena *arena, int rows, int columns, double *a, double *singular, double *v,
                      double *u) {
    int least = rows < columns ? rows : columns;
    double size = 0;
    LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, 'A', 'S', columns, rows, a, columns, singular, v, columns,
                        u, least, &size, -1);
    return LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, 'A', 'S', columns, rows, a, columns, singular, v,
                               columns, u, least, arena_doubles(arena, (size_t)size),
                               (int)size) == 0;
}

int dense_pseudo_inverse(int rows, int columns, const double *a, double cutoff, double *inverse,
                         double *basis) {
    Arena arena = {0};
    int least = rows < columns ? rows : columns, rank = 0;
    double *scaled = arena_doubles(&arena, (size_t)rows * columns),
           *scale = arena_doubles(&arena, rows);
    double *singular = arena_doubles(&arena, least),
           *u = arena_doubles(&arena, (size_t)rows * least);
    double *v = basis ? basis : arena_doubles(&arena, (size_t)columns * columns);
    for (int j = 0; j < rows; j++) {
        double length = vector_norm(columns, a + (size_t)j * columns);
        scale[j] = length > DBL_MIN ? 1 / length : 0;
        for (int i = 0; i < columns; i++)
            scaled[j * columns + i] = scale[j] * a[j * columns + i];
    }
    if (least > 0 && vector_finite(rows * columns, scaled) &&
        decompose(&arena, rows, columns, scaled, singular, v, u))
        while (rank < least && singular[rank] > cutoff * singular[0])
            rank++;
    for (int k = 0; rank == 0 && k < columns * columns; k++)
        v[k] = k % (columns + 1) == 0;
    vector_zero(rows * columns, inverse);
    for (int k = 0; k < rank; k++) /* A⁺ = Σ vₖuₖᵀ/sₖ */
        for (int i = 0; i < columns; i++)
            for (int j = 0; j < rows; j++)
                inverse[i * rows + j] +=
                    v[k * columns + i] * u[j * least + k] / singular[k] * scale[j];
    arena_clear(&arena);
    return rank;
}
