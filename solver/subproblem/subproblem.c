#include "solver/subproblem/subproblem.h"

#include "solver/subproblem/dense.h"
#include "solver/subproblem/iterative.h"

#include <float.h>
#include <math.h>

/* A matrix with this fraction of its entries gains nothing from being treated as sparse. */
static const double dense_fraction = 0.2;

struct Subproblem {
    Arena arena;
    int n;
    SubproblemKind kind;
    Iterative *iterative; /* NULL if it is dense; then there are the rest */
    Dense dense;
    int *moving;
    double *full, *w;
    double work;
};

static bool dense_pays(const Hessian *h) {
    double entries = h->off.start[h->off.rows] + h->sums.start[h->sums.rows];
    return h->n <= ALWAYS_DENSE || (h->n <= MAX_DENSE && entries > dense_fraction * h->n * h->n);
}

Subproblem *subproblem_new(const Hessian *pattern, const Settings *settings) {
    Arena arena = {0};
    int n = pattern->n;
    Subproblem *sub = arena_alloc(&arena, 1, sizeof *sub);
    *sub = (Subproblem){.arena = arena, .n = n, .kind = settings->subproblem};
    if (sub->kind == SUBPROBLEM_DENSE || settings_approximate(settings) || n == 0 ||
        (sub->kind != SUBPROBLEM_SPARSE && sub->kind != SUBPROBLEM_CG && dense_pays(pattern))) {
        sub->kind = SUBPROBLEM_DENSE;
        sub->dense = dense_new(&sub->arena, n);
        sub->moving = arena_ints(&sub->arena, n);
        sub->full = arena_doubles(&sub->arena, (size_t)n * n);
        sub->w = arena_doubles(&sub->arena, n);
    } else {
        sub->iterative = iterative_new(pattern, settings);
        sub->kind = sub->kind == SUBPROBLEM_CG ? SUBPROBLEM_CG : SUBPROBLEM_SPARSE;
    }
    return sub;
}

void subproblem_free(Subproblem *sub) {
    if (!sub)
        return;
    iterative_free(sub->iterative);
    Arena arena = sub->arena;
    arena_clear(&arena);
}

SubproblemKind subproblem_kind(const Subproblem *sub) {
    return sub->kind;
}

bool subproblem_is_iterative(const Subproblem *sub) {
    return sub->iterative != NULL;
}

double subproblem_work(const Subproblem *sub) {
    return sub->iterative ? iterative_work(sub->iterative) : sub->work;
}

Definiteness subproblem_definiteness(Subproblem *sub, const Hessian *h, const double *free,
                                     double *direction) {
    return iterative_definiteness(sub->iterative, h, free, direction);
}

/* Has neither the gradient nor the matrix anything for variable i? */
static bool is_idle(const Subproblem *sub, Quadratic q, int i) {
    const double *row = sub->full + (size_t)i * sub->n;
    bool idle = q.g[i] == 0;
    for (int j = 0; idle && j < sub->n; j++)
        idle = row[j] == 0 || q.d[j] == 0;
    return idle;
}

/* A power of two by which the model is multiplied, so that its scaled entries stay finite. */
static double guard_factor(int n, const double *matrix, const double *g) {
    const double huge = 1e100;
    double size = fmax(vector_norm(n * n, matrix), vector_norm(n, g));
    return size > huge ? ldexp(1, -ilogb(fmin(size, DBL_MAX))) : 1;
}

/* In products with the matrix: a few to copy it, and a factor of order m, or three to find λ. */
static double dense_work(int n, double m, Solution solution) {
    const double copies = 10, factor = 0.1;
    return copies + (solution.lambda > 0 ? 3 : 1) * factor * m * (m / n) * (m / n);
}

/* Forms M̂ and ĝ [2.7] for the variables that move. */
static Solution solve_dense(Subproblem *sub, Quadratic q, double radius, double *s) {
    int m = 0;
    hessian_to_dense(q.b, sub->full);
    for (int i = 0; i < sub->n; i++)
        if (q.d[i] > 0 && !is_idle(sub, q, i))
            sub->moving[m++] = i;
    double factor = guard_factor(sub->n, sub->full, q.g);
    for (int a = 0; a < m; a++) {
        int i = sub->moving[a];
        for (int b = 0; b < m; b++)
            sub->dense.matrix[a * m + b] =
                q.d[i] * (factor * sub->full[i * sub->n + sub->moving[b]]) * q.d[sub->moving[b]];
        sub->dense.matrix[a * m + a] += q.c ? factor * q.c[i] : 0;
        sub->dense.gradient[a] = q.d[i] * (factor * q.g[i]);
    }
    Solution solution = dense_solve(&sub->dense, m, radius, sub->w);
    sub->work += dense_work(sub->n, m, solution);
    solution.lambda /= factor;
    solution.lowest /= factor;
    vector_zero(sub->n, s);
    for (int a = 0; a < m; a++)
        s[sub->moving[a]] = q.d[sub->moving[a]] * sub->w[a];
    return solution;
}

Solution subproblem_solve(Subproblem *sub, Quadratic q, double radius, double accuracy, double *s) {
    return sub->iterative ? iterative_solve(sub->iterative, q, radius, accuracy, s)
                          : solve_dense(sub, q, radius, s);
}
