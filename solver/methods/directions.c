/* The line-search methods: steepest descent, and Newton's method with bounds as Bertsekas (1982)
   treats them. Each finds a direction p, and line_search.c a step along it. Iterates are projected
   on the box, and so may lie on a bound. */
#include "solver/methods/line_search.h"

#include <float.h>

/* A variable further than this from a bound, relative to its size, is always free: Bertsekas's ε.
 */
static const double near_bound = 1e-3;
/* The relative accuracy of Newton's direction, where it is solved for iteratively. */
static const double accuracy = 1e-6;
/* Tries at a shift λ that makes B + λI positive definite. Each at least doubles λ, so these span
   more than the digits of a double. */
enum { MOST_SHIFTS = 60 };
/* Finding all the eigenvectors of a larger matrix would take seconds. */
enum { MOST_EIGENVECTORS = 1000 };

/* free[i] = 0 if f falls towards a bound that is close to xᵢ, and else 1. "Close" shrinks to 0 as x
   nears a solution. */
static void mark_free(const Model *m, const double *size, double *free) {
    double reach = 0; /* ‖P(x − g) − x‖∞, where P projects on the box; 0 at a solution */
    for (int i = 0; i < m->box.n; i++)
        reach = fmax(reach, fabs(box_clamp(m->box, i, m->x[i] - m->g[i]) - m->x[i]));
    for (int i = 0; i < m->box.n; i++)
        free[i] =
            box_gap(m->box, i, m->x[i], side_ahead(m->g[i])) > fmin(reach, near_bound * size[i]);
}

/* p = −B⁻¹g = −Σ qₖ qₖᵀg / λₖ in the free variables, whatever the signs of B's eigenvalues λₖ.
   False if B is singular there. */
static bool solve_indefinite(const Model *m, const double *free, double *p) {
    int n = m->box.n;
    Arena arena = {0};
    double *vectors = arena_doubles(&arena, (size_t)n * n), *values = arena_doubles(&arena, n);
    hessian_to_dense(m->b, vectors);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            if (free[i] == 0 || free[j] == 0)
                vectors[(size_t)i * n + j] = i == j;
    dense_eigen(n, vectors, values);
    double largest = fmax(-values[0], values[n - 1]);
    bool regular = true;
    vector_zero(n, p);
    for (int k = 0; k < n; k++) {
        const double *q = vectors + (size_t)k * n;
        regular &= fabs(values[k]) > n * DBL_EPSILON * largest;
        vector_step(n, p, -vector_dot(n, q, m->g) / values[k], q, p);
    }
    arena_clear(&arena);
    return regular;
}

/* p = −(B + λI)⁻¹g in the free variables. A search needs p to lead downhill, so λ makes the matrix
   positive definite. With no search this is pure Newton, which shifts only a singular B. */
static void newton_direction(const Iterate *it, Trial *trial) {
    const Model *m = trial->model;
    int n = m->box.n;
    double *free = m->work[0], *shift = m->work[1], lambda = 0;
    bool pure = it->settings->line_search == SEARCH_NONE && n <= MOST_EIGENVECTORS;
    mark_free(m, it->scales->cap, free);
    for (int k = 0; k < MOST_SHIFTS; k++) {
        FOR_EACH(i, n, shift[i] = lambda);
        Quadratic q = {.b = m->b, .g = m->g, .d = free, .c = shift};
        double lowest = subproblem_solve(it->subproblem, q, INFINITY, accuracy, trial->p).lowest;
        if (k == 0)
            trial->solution.lowest = lowest;
        if (lowest == 0 && vector_finite(n, trial->p))
            break;
        if (k == 0 && pure && solve_indefinite(m, free, trial->p))
            break;
        lambda = lowest < 0 ? 2 * (lambda - lowest) : 2 * lambda + vector_norm(n, m->g);
    }
    trial->solution.lambda = lambda;
    FOR_EACH(i, n, trial->p[i] = free[i] > 0 ? trial->p[i] : -m->g[i]);
}

static void propose(const Iterate *it, Trial *trial) {
    const Model *m = trial->model;
    Candidate *step = &trial->candidates[ALONG_P];
    if (it->settings->method == METHOD_NEWTON) {
        newton_direction(it, trial);
        step->kind = trial->solution.lambda > 0 ? STEP_SHIFTED : STEP_NEWTON;
    } else {
        FOR_EACH(i, m->box.n, trial->p[i] = -m->g[i]);
        step->kind = STEP_GRADIENT;
        trial->solution.lambda = NAN;
    }
    trial->count = 1;
    trial->rho = trial->rho_c = NAN;
    /* Projection can turn a long step uphill; a short enough one goes down. */
    step->length = it->settings->alpha;
    while ((trial->predicted = line_point(trial, step->length, step->point)) < 0 &&
           it->settings->line_search != SEARCH_NONE)
        step->length *= it->settings->shrink;
}

static bool goes_nowhere(const Iterate *it, const Trial *trial) {
    if (it->settings->line_search != SEARCH_NONE)
        return !(trial->predicted > 0);
    bool same = true;
    for (int i = 0; i < trial->model->box.n; i++)
        same &= trial->candidates[ALONG_P].point[i] == trial->model->x[i];
    return same;
}

static Verdict stop(const Iterate *it, const Trial *trial, const Point **answer) {
    bool failed =
        it->last->k > 0 && it->last->method == it->settings->method && !it->last->accepted;
    *answer = it->current;
    return stop_on_decrease(it, fabs(trial->predicted) < it->settings->tolerance,
                            failed || goes_nowhere(it, trial), false);
}

static void assess(const Iterate *it, Trial *trial) {
    trial->accepted = trial->candidates[ALONG_P].passes = line_search(it, trial);
}

static void resize(const Iterate *it, Trial *trial) {
    (void)it;
    trial->rule = RADIUS_KEPT; /* Δ is kept, in case the user changes the method mid-run */
    trial->next_radius = trial->radius;
}

const MethodFunctions line_search_method = {NULL, propose, stop, assess, resize};
