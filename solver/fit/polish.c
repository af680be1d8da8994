/* The projected problem as an objective for the solver. Its variables z are the changes of the
   nonlinear parameters, in units that each move the residuals by about their own length, and its f
   is 1 at the start: so the paper's absolute radius and tolerance suit any data. */
#include "solver/box.h"
#include "solver/fit/projection.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef struct {
    Projection *p;
    double *x, *origin, *unit, *dense;
    double first_f;
    double *z, f; /* where x and the residuals stand */
} Reduced;

static double value(void *context, const double *z) {
    Reduced *reduced = context;
    Projection *p = reduced->p;
    if (memcmp(z, reduced->z, p->nonlinears * sizeof *z) == 0)
        return reduced->f / reduced->first_f;
    vector_copy(p->nonlinears, z, reduced->z);
    for (int j = 0; j < p->nonlinears; j++) {
        int i = p->which[p->linears + j];
        double moved = reduced->origin[j] + reduced->unit[j] * z[j];
        reduced->x[i] = box_clamp(p->box, i, moved); /* against rounding */
    }
    reduced->f = project(p, reduced->x);
    return reduced->f / reduced->first_f;
}

static double product(const Reduced *reduced, int i, int j) {
    const Projection *p = reduced->p;
    double dot = vector_dot(p->residuals->rows, projection_column(p, p->linears + i),
                            projection_column(p, p->linears + j));
    return 2 * dot / reduced->first_f;
}

static void derivatives(void *context, const double *z, double *g, Hessian *h, bool gauss_newton) {
    (void)gauss_newton; /* there is no other matrix */
    Reduced *reduced = context;
    Projection *p = reduced->p;
    int rows = p->residuals->rows;
    value(reduced, z);
    projection_differentiate(p, reduced->x);
    for (int j = 0; j < p->nonlinears; j++)
        vector_scale(rows, reduced->unit[j], projection_column(p, p->linears + j));
    projection_reduce(p);
    for (int i = 0; i < p->nonlinears; i++) {
        g[i] = 2 * vector_dot(rows, projection_column(p, p->linears + i), p->r) / reduced->first_f;
        for (int j = 0; h && j <= i; j++)
            reduced->dense[i * p->nonlinears + j] = reduced->dense[j * p->nonlinears + i] =
                product(reduced, i, j);
    }
    if (h)
        hessian_from_dense(h, reduced->dense);
}

static void rounding(void *context, const double *z, Rounding *error) {
    Reduced *reduced = context;
    error->f = DBL_EPSILON * value(reduced, z);
    error->underflow = false;
    vector_zero(reduced->p->nonlinears, error->g);
}

/* No unit is larger than half the parameter, lest one of little effect be thrown far away. False
   if a derivative is undefined. */
static bool choose_units(Reduced *reduced) {
    Projection *p = reduced->p;
    int rows = p->residuals->rows;
    projection_differentiate(p, reduced->x);
    projection_reduce(p);
    for (int j = 0; j < p->nonlinears; j++) {
        double size = fabs(reduced->origin[j] = reduced->x[p->which[p->linears + j]]);
        double effect = vector_norm(rows, projection_column(p, p->linears + j));
        if (!isfinite(effect))
            return false;
        reduced->unit[j] = fmin(sqrt(reduced->first_f) / effect, size > 0 ? size / 2 : 1);
    }
    return true;
}

static Box box_of(Arena *arena, const Reduced *reduced) {
    const Projection *p = reduced->p;
    double *lower = arena_doubles(arena, p->nonlinears),
           *upper = arena_doubles(arena, p->nonlinears);
    for (int j = 0; j < p->nonlinears; j++) {
        int i = p->which[p->linears + j];
        lower[j] = (p->box.lower[i] - reduced->origin[j]) / reduced->unit[j];
        upper[j] = (p->box.upper[i] - reduced->origin[j]) / reduced->unit[j];
    }
    return (Box){p->nonlinears, lower, upper};
}

static void descend(Arena *arena, Reduced *reduced, int trials, double fraction) {
    int n = reduced->p->nonlinears;
    Objective objective = {.n = n,
                           .context = reduced,
                           .pattern = hessian_full_pattern(arena, n),
                           .least_squares = true,
                           .value = value,
                           .derivatives = derivatives,
                           .rounding = rounding};
    Settings settings = settings_default();
    settings.method = METHOD_PRACTICAL;
    settings.hessian = HESSIAN_GAUSS_NEWTON;
    settings.max_iterations = trials;
    settings.tolerance = 0; /* we stop it ourselves: a verdict would be wasted */
    Solver *solver =
        solver_new(&objective, box_of(arena, reduced), arena_doubles(arena, n), settings);
    for (const Trial *trial; (trial = solver_step(solver));)
        if (trial->predicted <= fraction * trial->f)
            break;
    value(reduced, solver_result(solver).x);
    solver_free(solver);
}

double polish(Projection *p, double *x, int trials, double fraction) {
    double f = project(p, x);
    if (p->nonlinears == 0 || !(f > 0 && f < INFINITY))
        return f;
    Arena arena = {0};
    int n = p->residuals->n;
    Reduced reduced = {.p = p,
                       .x = arena_doubles(&arena, n),
                       .origin = arena_doubles(&arena, n),
                       .unit = arena_doubles(&arena, n),
                       .dense = arena_doubles(&arena, (size_t)n * n),
                       .first_f = f,
                       .z = arena_doubles(&arena, n),
                       .f = f};
    vector_copy(n, x, reduced.x);
    if (!choose_units(&reduced))
        f = INFINITY;
    else
        descend(&arena, &reduced, trials, fraction);
    if (f < INFINITY && reduced.f < f) {
        f = reduced.f;
        vector_copy(n, reduced.x, x);
    }
    arena_clear(&arena);
    return f;
}
