#include "solver/algebra/eigen.h"

#include "solver/algebra/arena.h"
#include "solver/algebra/vector.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stddef.h>

/* Here as elsewhere, LAPACK is first asked how much workspace it wants. LAPACKE's functions that
   allocate their own would print a message if they could not. */
static bool find_eigenvalues(int n, double *matrix, double *values) {
    double reals = 0;
    int integers = 0;
    LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, 'V', 'L', n, matrix, n, values, &reals, -1, &integers,
                        -1);
    Arena arena = {0};
    int failure = LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, 'V', 'L', n, matrix, n, values,
                                      arena_doubles(&arena, (size_t)reals), (int)reals,
                                      arena_ints(&arena, (size_t)integers), integers);
    arena_clear(&arena);
    return failure == 0;
}

void dense_eigen(int n, double *matrix, double *values) {
    bool finite = true;
    for (int i = 0; i < n; i++) /* only this triangle is read */
        finite &= vector_finite(n - i, matrix + (size_t)i * n + i);
    if (n > 0 && !(finite && find_eigenvalues(n, matrix, values)))
        for (int i = 0; i < n; i++)
            values[i] = NAN;
}

bool dense_exceeds(int n, double *matrix, double least) {
    for (int i = 0; i < n; i++)
        matrix[(size_t)i * n + i] -= least;
    return vector_finite(n * n, matrix) &&
           (n == 0 || LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, matrix, n) == 0);
}

void dense_equilibrate(int n, double *matrix, double *scale) {
    /* First to a unit diagonal, which is all that a semidefinite matrix needs. */
    for (int i = 0; i < n; i++)
        scale[i] = 1;
    for (int sweep = 0; sweep < 12; sweep++)
        for (int i = 0; i < n; i++) {
            double *row = matrix + (size_t)i * n;
            double size = fabs(row[i]);
            for (int j = 0; sweep > 0 && j < n; j++)
                size = greater(fabs(row[j]), size);
            if (size < DBL_MIN || (size > 0.5 && size < 2 && sweep > 0))
                continue;
            double factor = 1 / sqrt(size);
            scale[i] *= factor;
            for (int j = 0; j < n; j++) {
                row[j] *= factor;
                matrix[(size_t)j * n + i] *= factor;
            }
        }
}
