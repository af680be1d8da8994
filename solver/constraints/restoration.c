/* Where the iterates do not get nearer to the constraints, f is set aside. The violation

       V = ½ Σ (vᵢ/normᵢ)²,  where vᵢ is by how much cᵢ lies beyond its range,

   is a function on the box like any other, so the default method minimises it and the verdict says
   whether that is a minimum. */
#include "solver/constraints/feasible.h"

#include "solver/constraints/merit.h"
#include "solver/solver.h"
#include "solver/verdict/witness.h"

#include <string.h>

/* V has gained if it has shrunk to this fraction. */
static const double gained = 0.9;
/* If it has shrunk to this fraction, its weights are out of date: a minimum would prove nothing,
   and the ordinary steps do the rest. */
static const double outdated = 1e-6;
/* A row that misses by less than this fraction of its terms is no evidence of a conflict. */
static const double nearly_met = 1e-8;
/* On a plateau, the rows do not change as x does by this fraction of its size. */
static const double short_way = 0.03;
enum { MOST_ITERATIONS = 200 };

typedef struct {
    Oracle *oracle;
    const Constrained *problem;
    const double *norm;
    Point *p;
    bool evaluated;
    double *y, *softness; /* vᵢ/normᵢ², and normᵢ² for the rows that are violated */
} Violation;

static double weigh_rows(Violation *v, const double *c) {
    double sum = 0;
    for (int i = 0; i < v->problem->m; i++) {
        double beyond = (c[i] - nearest_in_range(v->problem, i, c[i])) / v->norm[i];
        v->y[i] = beyond / v->norm[i];
        v->softness[i] =
            row_holds_strictly(v->problem, i, c[i]) ? INFINITY : v->norm[i] * v->norm[i];
        sum += beyond * beyond / 2;
    }
    return sum;
}

static double value(void *context, const double *x) {
    Violation *v = context;
    if (!v->evaluated || memcmp(x, v->p->x, (size_t)v->problem->n * sizeof *x) != 0) {
        vector_copy(v->problem->n, x, v->p->x);
        point_evaluate(v->oracle, v->p, STEP_RESTORING);
        v->evaluated = true;
    }
    return weigh_rows(v, v->p->rows.c);
}

/* ∇V = Jᵀy, and ∇²V = Σ yᵢ∇²cᵢ + Σ ∇cᵢ∇cᵢᵀ/normᵢ². */
static void derivatives(void *context, const double *x, double *g, Hessian *h, bool gauss_newton) {
    (void)gauss_newton;
    Violation *v = context;
    value(v, x);
    point_linearise(v->oracle, v->p, 0, h ? v->y : NULL);
    vector_zero(v->problem->n, g);
    rows_add_weighted(&v->p->rows.jacobian, v->y, g);
    if (h)
        penalty_hessian(&v->p->rows.h, &v->p->rows.jacobian, NULL, v->softness, h);
}

static void rounding(void *context, const double *x, Rounding *error) {
    const double epsilon = 0x1p-52;
    Violation *v = context;
    const RowValues *rows = &v->p->rows;
    error->f = epsilon * value(v, x);
    point_linearise(v->oracle, v->p, 0, NULL);
    point_round_rows(v->oracle, v->p, v->y);
    error->underflow = v->p->rounding.underflow;
    error->h = v->p->rounding.h;
    error->spacing = v->p->rounding.spacing;
    vector_zero(v->problem->n, error->g);
    for (int i = 0; i < v->problem->m; i++) {
        double y_error = rows->error[i] / v->softness[i] + epsilon * fabs(v->y[i]);
        error->f += (fabs(v->y[i]) + y_error) * rows->error[i];
        for (int k = rows->jacobian.start[i]; y_error > 0 && k < rows->jacobian.start[i + 1]; k++)
            error->g[rows->jacobian.column[k]] += y_error * fabs(rows->jacobian.value[k]);
    }
}

/* Sets the weights of the rows that are clearly violated at v->p. True if there are any. */
static bool find_violated(Violation *v, double *weights) {
    bool any = false;
    point_linearise(v->oracle, v->p, 0, NULL);
    point_round_rows(v->oracle, v->p, v->y);
    for (int i = 0; i < v->problem->m; i++) {
        weights[i] = row_is_met(v->problem, v->p, i, nearly_met) ? 0 : v->y[i];
        any |= weights[i] != 0;
    }
    return any;
}

/* Every point of a plateau is a minimum, but says nothing of the constraints. */
static bool is_on_plateau(Violation *v, Box box, const Units *units, const double *x,
                          const double *weights) {
    Arena arena = {0};
    double *c = arena_doubles(&arena, units->m), *beside = arena_doubles(&arena, box.n);
    bool changes[2] = {false, false};
    vector_copy(units->m, v->p->rows.c, c);
    for (int side = 0; side < 2; side++) {
        uint64_t seed = 1;
        for (int j = 0; j < box.n; j++) {
            double step = short_way * units->size[j] * (2 * random_uniform(&seed) - 1);
            double to = box_clamp(box, j, x[j] + (side ? step : -step));
            beside[j] = to != x[j] ? to : box_clamp(box, j, x[j] - (side ? step : -step));
        }
        value(v, beside);
        for (int i = 0; i < units->m; i++)
            changes[side] |= weights[i] != 0 && v->p->rows.c[i] != c[i];
    }
    arena_clear(&arena);
    return !changes[0] || !changes[1];
}

Feasibility minimise_violation(Oracle *oracle, Box box, const Units *units, Interrupt interrupt,
                               const double *from, Point *to, double *weights) {
    const Constrained *problem = oracle->constraints;
    Arena arena = {0};
    Violation v = {oracle,
                   problem,
                   units->norm,
                   to,
                   false,
                   arena_doubles(&arena, problem->m),
                   arena_doubles(&arena, problem->m)};
    Objective objective = {
        .n = problem->n,
        .context = &v,
        .pattern = penalty_pattern(&arena, &problem->pattern, problem->n, &problem->jacobian, NULL),
        .value = value,
        .derivatives = derivatives,
        .rounding = rounding};
    Solver *solver = solver_new_inner(&objective, box, from,
                                      (Inner){units->size, NULL, 0, MOST_ITERATIONS, interrupt});
    double before = solver_result(solver).f;
    while (solver_result(solver).f > outdated * before && solver_step(solver))
        continue;
    Result result = solver_result(solver);
    value(&v, result.x);
    bool conflict =
        result.status == STATUS_CONVERGED && result.f > outdated * before &&
        find_violated(&v, weights) &&
        (result.second_order == ORDER_STRICT || !is_on_plateau(&v, box, units, result.x, weights));
    value(&v, result.x);
    solver_free(solver);
    arena_clear(&arena);
    if (conflict)
        return FEASIBILITY_CONFLICT;
    if (result.f <= outdated * before)
        return FEASIBILITY_MET;
    return result.f < gained * before ? FEASIBILITY_GAINED : FEASIBILITY_UNKNOWN;
}
