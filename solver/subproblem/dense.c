/* After Moré and Sorensen (1983): find λ ≥ 0 with M + λI semidefinite, (M + λI) w = −g, and
   ‖w‖ = Δ unless λ = 0, by Newton's method on 1/‖w(λ)‖ − 1/Δ. That function is concave, so from
   the left the iteration rises straight to the root. */
#include "solver/subproblem/dense.h"

#include "solver/algebra/algebra.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>

/* Of Newton's method for λ, which needs fewer than ten unless rounding stops it. */
enum { MOST_ITERATIONS = 100 };
/* Beyond this order, a tridiagonal form is much cheaper than all the eigenvectors. */
enum { MOST_FOR_EIGENVECTORS = 200 };
static const double radius_accuracy = 1e-12;

Dense dense_new(Arena *arena, int capacity) {
    size_t n = (size_t)capacity;
    return (Dense){arena_doubles(arena, n * n), arena_doubles(arena, n),
                   arena_doubles(arena, n * n), arena_doubles(arena, n),
                   arena_doubles(arena, 2 * n)};
}

/* LLᵀ = M + damping·diag(M) + λI; false unless every pivot stands clear of rounding. */
static bool factorise(const Dense *dense, int n, double damping, double lambda) {
    vector_copy(n * n, dense->matrix, dense->factor);
    for (int i = 0; i < n; i++)
        dense->factor[i * n + i] += damping * dense->matrix[i * n + i] + lambda;
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, dense->factor, n) != 0)
        return false;
    for (int i = 0; i < n; i++)
        if (!(dense->factor[i * n + i] > sqrt(4 * DBL_EPSILON * dense->matrix[i * n + i])))
            return false;
    return true;
}

/* Cholesky's accuracy does not suffer from the scaling of M, as that of its eigenvalues does.
   False if M is not positive semidefinite. */
static bool solve_convex(const Dense *dense, int n, double radius, double *w, Solution *solution) {
    double damping = factorise(dense, n, 0, 0) ? 0 : 16 * sqrt(n) * DBL_EPSILON;
    if (damping > 0 && !factorise(dense, n, damping, 0))
        return false;
    double lambda = 0;
    double *q = dense->work;
    for (int k = 0; k < MOST_ITERATIONS; k++) {
        vector_copy(n, dense->gradient, w);
        vector_scale(n, -1, w);
        LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', n, 1, dense->factor, n, w, n);
        double length = vector_norm(n, w);
        if (length <= radius * (1 + radius_accuracy))
            break;
        vector_copy(n, w, q);
        vector_scale(n, 1 / length, q);
        LAPACKE_dtrtrs_work(LAPACK_COL_MAJOR, 'L', 'N', 'N', n, 1, dense->factor, n, q, n);
        double next = lambda + (length / radius - 1) / vector_dot(n, q, q);
        if (!(next > 0 && isfinite(next)))
            return false;
        vector_scale(n, radius / length, w);
        if (next <= lambda * (1 + radius_accuracy))
            break;
        lambda = next;
        if (!factorise(dense, n, damping, lambda))
            return false;
    }
    *solution = (Solution){.lambda = lambda};
    return true;
}

/* In the eigenvectors' basis, u = −γ/(gap + shift). Returns ‖u‖. */
static double shifted_step(int n, const double *gamma, const double *gap, double shift, double *u) {
    for (int i = 0; i < n; i++)
        u[i] = gamma[i] == 0 ? 0 : -gamma[i] / (gap[i] + shift);
    return vector_norm(n, u);
}

/* The shift beyond the least possible λ at which ‖u‖ ≤ Δ. Solving for that, not for λ itself,
   keeps all its digits near the hard case. */
static double find_shift(int n, const double *gamma, const double *gap, double radius, double *u) {
    double shift = 0;
    for (int i = 0; i < n; i++)
        shift = fmax(shift, fabs(gamma[i]) / radius - gap[i]);
    for (int k = 0; k < MOST_ITERATIONS; k++) {
        double length = shifted_step(n, gamma, gap, shift, u);
        if (!(length > radius * (1 + radius_accuracy)))
            break;
        double slope = 0;
        for (int i = 0; i < n; i++)
            slope += u[i] == 0 ? 0 : (u[i] / length) * (u[i] / length) / (gap[i] + shift);
        shift += (length / radius - 1) / slope;
    }
    return shift;
}

static Solution solve_by_eigenvectors(const Dense *dense, int n, double radius, double *w) {
    double *vectors = dense->factor, *gap = dense->values, *gamma = dense->work, *u = gamma + n;
    vector_copy(n * n, dense->matrix, vectors);
    dense_eigen(n, vectors, gap);
    double noise = 4 * DBL_EPSILON * fmax(fabs(gap[0]), fabs(gap[n - 1]));
    double lowest = gap[0] < -noise ? gap[0] : 0;
    for (int i = 0; i < n; i++) {
        gap[i] = fmax(gap[i] - lowest, lowest < 0 ? 0 : noise);
        gamma[i] = vector_dot(n, vectors + (size_t)i * n, dense->gradient);
    }
    double shift = find_shift(n, gamma, gap, radius, u);
    Solution solution = {
        .lambda = shift - lowest, .lowest = lowest, .hard = lowest < 0 && shift == 0 && u[0] == 0};
    if (solution.hard)
        u[0] = radius * sqrt(fmax(0, 1 - pow(vector_norm(n, u) / radius, 2)));
    vector_zero(n, w);
    for (int i = 0; i < n; i++)
        vector_step(n, w, u[i], vectors + (size_t)i * n, w);
    return solution;
}

Solution dense_solve(const Dense *dense, int n, double radius, double *w) {
    Solution solution = {0};
    if (n == 0 || solve_convex(dense, n, radius, w, &solution))
        return solution;
    if (n > MOST_FOR_EIGENVECTORS && tridiagonal_solve(dense, n, radius, w, &solution))
        return solution;
    return solve_by_eigenvectors(dense, n, radius, w);
}
