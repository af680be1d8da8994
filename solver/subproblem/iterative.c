#include "solver/subproblem/iterative.h"

#include "solver/algebra/algebra.h"
#include "solver/subproblem/cg.h"
#include "solver/subproblem/dense.h"

#include <float.h>
#include <math.h>

/* The gradient, a direction from the search, and two for each round. */
enum { ROUNDS = 3, DIMENSIONS = 2 + 2 * ROUNDS };

struct Iterative {
    Arena arena;
    int n;
    Cg *cg;
    Dense dense;
    int count;
    double *basis[DIMENSIONS]; /* orthonormal, in the space of w */
    double matrix[DIMENSIONS][DIMENSIONS], gradient[DIMENSIONS];
    double *extra, *right, *s, *product;
};

Iterative *iterative_new(const Hessian *pattern, const Settings *settings) {
    Arena arena = {0};
    Iterative *sub = arena_alloc(&arena, 1, sizeof *sub);
    *sub = (Iterative){
        .n = pattern->n, .cg = cg_new(pattern, settings), .dense = dense_new(&arena, DIMENSIONS)};
    double **vectors[] = {&sub->extra, &sub->right, &sub->s, &sub->product};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(&arena, sub->n);
    for (int k = 0; k < DIMENSIONS; k++)
        sub->basis[k] = arena_doubles(&arena, sub->n);
    sub->arena = arena;
    return sub;
}

void iterative_free(Iterative *sub) {
    if (!sub)
        return;
    cg_free(sub->cg);
    Arena arena = sub->arena;
    arena_clear(&arena);
}

double iterative_work(const Iterative *sub) {
    return cg_work(sub->cg);
}

/* (M̂ + λI) w = −ĝ, written for s, in which B is as the formula gave it. */
static VECTORISED void set_system(Iterative *sub, Quadratic q, double lambda) {
    double *extra = sub->extra, *right = sub->right;
    const double *d = q.d, *c = q.c ? q.c : d, *g = q.g ? q.g : d;
    double has_c = q.c != NULL;
    FOR_EACH(i, sub->n, {
        extra[i] = lesser((has_c * c[i] + lambda) / d[i] / d[i], HELD); /* also for 0/0 */
        right[i] = -g[i] * (d[i] > 0);
    });
}

/* w = s/d. Also makes s exactly 0 where it should be. */
static VECTORISED double to_w(const Iterative *sub, Quadratic q, double *s, double *w) {
    const double *extra = sub->extra, *d = q.d;
    FOR_EACH(i, sub->n, {
        s[i] *= extra[i] < HELD;
        w[i] = s[i] / greater(d[i], DBL_MIN);
    });
    return vector_norm(sub->n, w);
}

/* Adds the direction of sub->s to the basis, unless it is there already, and projects M̂ on it. */
static void add_direction(Iterative *sub, Quadratic q) {
    int n = sub->n, k = sub->count;
    double *w = sub->basis[k];
    double length = to_w(sub, q, sub->s, w);
    for (int j = 0; j < k; j++)
        vector_step(n, w, -vector_dot(n, w, sub->basis[j]), sub->basis[j], w);
    double left = vector_norm(n, w);
    if (!(left > 1e-7 * length && isfinite(1 / left)))
        return;
    FOR_EACH(i, n, {
        w[i] *= 1 / left;
        sub->s[i] = q.d[i] * w[i];
    });
    hessian_multiply(q.b, NULL, sub->s, sub->product);
    FOR_EACH(i, n, sub->product[i] = q.d[i] * sub->product[i] + (q.c ? q.c[i] * w[i] : 0));
    for (int j = 0; j <= k; j++)
        sub->matrix[j][k] = sub->matrix[k][j] = vector_dot(n, sub->basis[j], sub->product);
    sub->gradient[k] = vector_dot(n, q.g, sub->s);
    sub->count++;
}

/* The coordinates of the minimum go into y. */
static Solution solve_projected(Iterative *sub, double radius, double *y) {
    int m = sub->count;
    for (int j = 0; j < m; j++)
        vector_copy(m, sub->matrix[j], sub->dense.matrix + (size_t)j * m);
    vector_copy(m, sub->gradient, sub->dense.gradient);
    return dense_solve(&sub->dense, m, radius, y);
}

/* Conjugate gradients cannot reduce the residual along a direction of negative or zero curvature
   without meeting one. A random right side has a part along every direction, of relative size
   1/√n; so convergence far below that shows that there is none, but for odds of about 1e-4. */
static CgOutcome search_curvature(Iterative *sub, const Hessian *b, double *x) {
    uint64_t seed = 1;
    const double *diagonal = hessian_diagonal(b, sub->product);
    for (int i = 0; i < sub->n; i++) {
        double size = sqrt(fabs(diagonal[i] + sub->extra[i]));
        sub->right[i] =
            sub->extra[i] < HELD ? (random_uniform(&seed) - 0.5) * (size > 0 ? size : 1) : 0;
    }
    CgOutcome outcome =
        cg_solve(sub->cg, (System){b, sub->extra, sub->right, NULL, 1e-4 / sqrt(sub->n)}, x);
    if (outcome == CG_NOT_CONVEX)
        vector_copy(sub->n, cg_direction(sub->cg), x);
    return outcome;
}

static void add_solution(Iterative *sub, Quadratic q, CgOutcome outcome) {
    add_direction(sub, q);
    if (outcome == CG_NOT_CONVEX) {
        vector_copy(sub->n, cg_direction(sub->cg), sub->s);
        add_direction(sub, q);
    }
}

Solution iterative_solve(Iterative *sub, Quadratic q, double radius, double accuracy, double *s) {
    int n = sub->n;
    sub->count = 0;
    if (accuracy == 0) {
        set_system(sub, q, 0);
        if (search_curvature(sub, q.b, sub->s) == CG_NOT_CONVEX)
            add_direction(sub, q);
        accuracy = 1e-4;
    }
    set_system(sub, q, 0);
    CgOutcome outcome =
        cg_solve(sub->cg, (System){q.b, sub->extra, sub->right, q.guess, accuracy}, s);
    double length = to_w(sub, q, s, sub->product);
    if (isinf(radius))
        return (Solution){.lowest = outcome == CG_CONVERGED ? 0 : -1};
    if (outcome != CG_NOT_CONVEX && length <= radius && sub->count == 0)
        return (Solution){0};

    vector_copy(n, s, sub->s);
    add_solution(sub, q, outcome);
    for (int i = 0; i < n; i++)
        sub->s[i] = q.d[i] * (q.d[i] * q.g[i]);
    add_direction(sub, q);
    double y[DIMENSIONS];
    Solution solution = solve_projected(sub, radius, y);
    /* With negative curvature there is no Newton direction. The subspace's λ, which is too small,
       suggests a shift that gives one. It may be far too small, so the last try is at least
       ‖ĝ‖/Δ, the most that a convex model could need. */
    for (int round = 1; round < ROUNDS && outcome == CG_NOT_CONVEX; round++) {
        bool last = round == ROUNDS - 1 || solution.lambda == 0;
        double least = last ? vector_norm(sub->count, sub->gradient) / radius : 0;
        set_system(sub, q, fmax(1.5 * solution.lambda, least));
        outcome = cg_solve(
            sub->cg, (System){q.b, sub->extra, sub->right, NULL, fmax(accuracy, 0.1)}, sub->s);
        add_solution(sub, q, outcome);
        solution = solve_projected(sub, radius, y);
    }
    vector_zero(n, s);
    for (int j = 0; j < sub->count; j++)
        vector_step(n, s, y[j], sub->basis[j], s);
    for (int i = 0; i < n; i++)
        s[i] *= q.d[i];
    return solution;
}

/* The curvature along x, as a fraction of what the diagonal alone would give. */
static double relative_curvature(Iterative *sub, const Hessian *h, const double *free, double *x) {
    const double *diagonal = hessian_diagonal(h, sub->right);
    for (int i = 0; i < sub->n; i++) {
        x[i] = free[i] > 0 ? x[i] : 0;
        sub->right[i] = fabs(diagonal[i]) * x[i];
    }
    double curvature = hessian_curvature(h, NULL, x, sub->product);
    return curvature == 0 ? 0 : curvature / vector_dot(sub->n, x, sub->right);
}

Definiteness iterative_definiteness(Iterative *sub, const Hessian *h, const double *free,
                                    double *direction) {
    const double noise = 1e-14, damping = 1e-10;
    if (vector_norm(sub->n, free) == 0)
        return DEFINITE;
    set_system(sub, (Quadratic){.d = free}, 0);
    CgOutcome outcome = search_curvature(sub, h, direction);
    double least = relative_curvature(sub, h, free, direction);
    if (least < -damping)
        return INDEFINITE;
    if (outcome == CG_CONVERGED && least > noise)
        return DEFINITE;
    /* Semidefinite, if a trace more on the diagonal makes it definite. */
    const double *diagonal = hessian_diagonal(h, sub->right);
    double largest = 0;
    for (int i = 0; i < sub->n; i++)
        largest = greater(free[i] * fabs(diagonal[i]), largest);
    double stand_in = largest > 0 ? damping * largest : 1; /* for a diagonal entry of 0 */
    for (int i = 0; i < sub->n; i++)
        sub->extra[i] += damping * (diagonal[i] != 0 ? fabs(diagonal[i]) : stand_in);
    outcome = search_curvature(sub, h, direction);
    if (relative_curvature(sub, h, free, direction) < -damping / 2)
        return INDEFINITE;
    return outcome == CG_CONVERGED ? SINGULAR : DEFINITENESS_UNKNOWN;
}
