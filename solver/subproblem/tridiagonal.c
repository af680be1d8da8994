/* The same subproblem for a large indefinite matrix. With M = Q T Qᵀ and T tridiagonal, each λ
   costs O(n), and only the lowest eigenvector is needed: a fifth of the work of finding them all.
 */
#include "solver/subproblem/dense.h"

#include "solver/algebra/algebra.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>

enum { MOST_ITERATIONS = 100 };
static const double radius_accuracy = 1e-10;

typedef struct {
    int n;
    double *diagonal, *beside; /* T */
    double *d, *e;             /* workspace for a copy, or a factor */
    double *gamma, *u, *q;     /* Qᵀg, Qᵀw, and workspace */
} Reduced;

static void copy_shifted(const Reduced *t, double lambda) {
    for (int i = 0; i < t->n; i++)
        t->d[i] = t->diagonal[i] + lambda;
    vector_copy(t->n - 1, t->beside, t->e);
}

/* Sets u for this λ, and returns Newton's change in λ, which is 0 once ‖u‖ ≤ Δ; NaN on a failure.
 */
static double try_lambda(const Reduced *t, double lambda, double radius) {
    int n = t->n;
    copy_shifted(t, lambda);
    if (LAPACKE_dpttrf_work(n, t->d, t->e) != 0)
        return NAN;
    vector_copy(n, t->gamma, t->u);
    vector_scale(n, -1, t->u);
    LAPACKE_dpttrs_work(LAPACK_COL_MAJOR, n, 1, t->d, t->e, t->u, n);
    double length = vector_norm(n, t->u);
    if (length <= radius * (1 + radius_accuracy))
        return 0;
    vector_copy(n, t->u, t->q);
    LAPACKE_dpttrs_work(LAPACK_COL_MAJOR, n, 1, t->d, t->e, t->q, n);
    return (length / radius - 1) * length * length / vector_dot(n, t->u, t->q);
}

static bool solve_reduced(Arena *arena, const Reduced *t, double radius, Solution *solution) {
    int n = t->n, found = 0;
    double *values = arena_doubles(arena, n), *v = arena_doubles(arena, n);
    copy_shifted(t, 0);
    if (LAPACKE_dstevx_work(LAPACK_COL_MAJOR, 'V', 'I', n, t->d, t->e, 0, 0, 1, 1, 0, &found,
                            values, v, n, arena_doubles(arena, 5 * (size_t)n),
                            arena_ints(arena, 5 * (size_t)n), arena_ints(arena, n)) != 0)
        return false;
    double size = 0;
    for (int i = 0; i < n; i++)
        size = fmax(size, fabs(t->diagonal[i]) + 2 * fabs(t->beside[i]));
    double noise = 16 * DBL_EPSILON * size, lowest = values[0] < -noise ? values[0] : 0;
    double least = 2 * noise - lowest, lambda = least, change = try_lambda(t, lambda, radius);
    for (int k = 0; k < MOST_ITERATIONS && lambda + change > lambda; k++)
        change = try_lambda(t, lambda += change, radius);
    *solution = (Solution){.lambda = lambda == least ? -lowest : lambda, .lowest = lowest};
    double length = vector_norm(n, t->u), along = vector_dot(n, t->u, v);
    solution->hard = lowest < 0 && lambda == least && length < radius;
    if (lowest < 0 && length < radius) /* on along v, to the edge */
        vector_step(n, t->u,
                    copysign(sqrt(along * along + (radius - length) * (radius + length)), along) -
                        along,
                    v, t->u);
    else if (length > radius)
        vector_scale(n, radius / length, t->u);
    return !isnan(change);
}

bool tridiagonal_solve(const Dense *dense, int n, double radius, double *w, Solution *solution) {
    Arena arena = {0};
    Reduced t = {.n = n};
    double *tau, **vectors[] = {&t.diagonal, &t.beside, &t.d, &t.e, &t.gamma, &t.u, &t.q, &tau};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(&arena, n);
    double *q = dense->factor, room;
    vector_copy(n * n, dense->matrix, q);
    vector_copy(n, dense->gradient, t.gamma);
    double wanted = 0;
    LAPACKE_dsytrd_work(LAPACK_COL_MAJOR, 'L', n, q, n, t.diagonal, t.beside, tau, &wanted, -1);
    bool ok = vector_finite(n * n, q) &&
              LAPACKE_dsytrd_work(LAPACK_COL_MAJOR, 'L', n, q, n, t.diagonal, t.beside, tau,
                                  arena_doubles(&arena, (size_t)wanted), (int)wanted) == 0 &&
              LAPACKE_dormtr_work(LAPACK_COL_MAJOR, 'L', 'L', 'T', n, 1, q, n, tau, t.gamma, n,
                                  &room, 1) == 0 &&
              solve_reduced(&arena, &t, radius, solution) &&
              LAPACKE_dormtr_work(LAPACK_COL_MAJOR, 'L', 'L', 'N', n, 1, q, n, tau, t.u, n, &room,
                                  1) == 0;
    vector_copy(n, t.u, w);
    arena_clear(&arena);
    return ok;
}
