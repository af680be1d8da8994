/* The paper's theorems, on seeded random problems, with the solver alone. */
#include "solver/solver.h"
#include "tests/unit/ridges.h"
#include "tests/unit/support.h"

enum { MOST = 8, PROBLEMS = 40 };

static Settings settings_for(Method method) {
    Settings settings = settings_default();
    settings.method = method;
    return settings;
}

/* Smooth, bounded below, not convex; with `bounded`, some sides of each kind. */
static Ridges *random_problem(uint64_t *seed, bool bounded) {
    int n = 2 + pick(seed, MOST - 1);
    Ridges *p = ridges_new(n);
    for (int i = 0; i < n; i++) {
        ridges_add(p, RIDGE_QUARTIC, 0.1, 0)[i] = 1;
        double *a = ridges_add(p, RIDGE_SINE, uniform(seed, -2, 2), 1);
        a[i] = 1;
        a[pick(seed, n)] -= 2;
        a = ridges_add(p, RIDGE_SQUARE, uniform(seed, -1, 1), 0);
        a[i] = 1;
        a[pick(seed, n)] += uniform(seed, -1, 1);
        int sides = bounded ? pick(seed, 4) : 0;
        p->start[i] = uniform(seed, -2, 2);
        p->lower[i] = sides & 1 ? uniform(seed, -2, 0) : -INFINITY;
        p->upper[i] = sides & 2 ? uniform(seed, 0.1, 2) : INFINITY;
    }
    return p;
}

static Solver *started(const Ridges *p, Settings settings) {
    return solver_new(&p->objective, p->box, p->start, settings);
}

static Solver *solved(const Ridges *p, Settings settings) {
    Solver *solver = started(p, settings);
    while (solver_step(solver))
        continue;
    return solver;
}

/* ψ(s) and ‖Ds‖ from their definitions. */
static double psi_of(const Model *m, const double *point, double *length) {
    double s[MOST] = {0}, product[MOST], psi = 0;
    vector_step(m->box.n, point, -1, m->x, s);
    hessian_multiply(m->b, NULL, s, product);
    *length = 0;
    for (int i = 0; i < m->box.n; i++) {
        psi += s[i] * (m->g[i] + product[i] / 2) +
               (m->c[i] > 0 ? fabs(m->g[i]) / m->distance[i] : 0) * s[i] * s[i] / 2;
        *length = hypot(*length, s[i] == 0 ? 0 : s[i] / m->d[i]);
    }
    return psi;
}

static void check_trial(const Trial *trial, double beta) {
    const Model *m = trial->model;
    const Candidate *step = &trial->candidates[trial->chosen],
                    *taken = &trial->candidates[trial->taken];
    for (int k = 0; k < trial->count; k++)
        for (int i = 0; i < m->box.n; i++)
            assert_true(trial->candidates[k].point[i] > m->box.lower[i] &&
                        trial->candidates[k].point[i] < m->box.upper[i]);
    if (!trial->accepted || step->kind == STEP_PROBE || trial->predicted < 1e-10)
        return;
    double length, ignored, psi = psi_of(m, step->point, &length);
    assert_true(psi <= beta * psi_of(m, trial->candidates[1].point, &ignored)); /* AS.4 */
    assert_true(psi <= beta * psi_of(m, trial->candidates[0].point, &ignored)); /* AS.6 */
    assert_true(length <= trial->radius * (1 + 1e-6));
    /* A point that is taken in its place is lower than the step is, or promises to be. */
    assert_true(taken->f < trial->f &&
                taken->f <= (isnan(step->f) ? trial->f + step->change : step->f));
}

static void iterates_stay_inside_and_steps_earn_their_decrease(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int k = 0; k < 3 * PROBLEMS; k++) {
        Ridges *p = random_problem(&seed, true);
        Settings settings = settings_for((Method)(k % 3));
        Solver *solver = started(p, settings);
        for (const Trial *trial; (trial = solver_step(solver));)
            check_trial(trial, settings_resolved(settings).beta);
        assert_int_equal(solver_result(solver).status, STATUS_CONVERGED);
        solver_free(solver);
        ridges_free(p);
    }
}

/* The minimiser of gᵀs + ½ sᵀHs in a ball, by bisection on λ; no random problem has the hard case.
 */
static void solve_in_ball(int n, double *h, const double *g, double radius, double *s) {
    double values[MOST];
    dense_eigen(n, h, values);
    double low = fmax(0, -values[0]), high = low + vector_norm(n, g) / radius;
    for (int k = 0; k < 200; k++) {
        double lambda = (low + high) / 2;
        vector_zero(n, s);
        for (size_t j = 0; j < (size_t)n; j++)
            vector_step(n, s, -vector_dot(n, h + j * n, g) / (values[j] + lambda), h + j * n, s);
        *(vector_norm(n, s) > radius ? &low : &high) = lambda;
    }
}

/* One iteration of Algorithm 0, written from the paper alone. Returns the next radius. */
static double algorithm_0(Ridges *p, double *x, double radius) {
    int n = p->n;
    double g[MOST], h[MOST * MOST], s[MOST] = {0}, trial[MOST] = {0};
    double f = ridges_evaluate(p, x, g), psi = 0;
    vector_copy(n * n, p->dense, h);
    solve_in_ball(n, h, g, radius, s);
    for (size_t i = 0; i < (size_t)n; i++)
        psi += s[i] * (g[i] + vector_dot(n, p->dense + i * n, s) / 2);
    vector_step(n, x, 1, s, trial);
    double rho = (ridges_evaluate(p, trial, g) - f) / psi;
    if (rho <= 0.25)
        return rho < 0 ? radius / 16 : fmax(radius / 16, vector_norm(n, s) / 2);
    vector_copy(n, trial, x);
    return rho >= 0.75 ? fmax(radius, 2 * vector_norm(n, s)) : radius;
}

static void without_bounds_each_algorithm_is_algorithm_0(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int k = 0; k < PROBLEMS; k++) {
        Ridges *p = random_problem(&seed, false);
        Solver *solver = started(p, settings_for((Method)(METHOD_PRACTICAL + k % 3)));
        double x[MOST] = {0}, radius = 1;
        vector_copy(p->n, p->start, x);
        for (const Trial *trial; (trial = solver_step(solver));) {
            for (int i = 0; i < p->n; i++)
                assert_near(trial->model->x[i], x[i], 1e-8);
            assert_near(trial->radius, radius, 1e-8);
            radius = algorithm_0(p, x, radius);
        }
        assert_true(solver_result(solver).iterations >= 3);
        solver_free(solver);
        ridges_free(p);
    }
}

/* (x − y)⁴ + z³ for z ≥ −1: a singular minimum and an inflection, so the verdict has to probe. */
static Ridges *flat_problem(void) {
    Ridges *p = ridges_new(3);
    vector_copy(2, (double[]){1, -1}, ridges_add(p, RIDGE_QUARTIC, 1, 0));
    ridges_add(p, RIDGE_CUBE, 1, 0)[2] = 1;
    p->lower[2] = -1;
    return p;
}

static void the_counts_are_those_of_the_callbacks(void **state) {
    (void)state;
    uint64_t seed = 6;
    for (int k = 0; k < 2 * PROBLEMS; k++) {
        Ridges *p = k % 5 ? random_problem(&seed, true) : flat_problem();
        Settings settings = settings_for((Method)(k % 3));
        settings.hessian = k % 2 ? HESSIAN_BFGS : HESSIAN_AUTO;
        Solver *solver = solved(p, settings);
        Counts counts = solver_result(solver).counts;
        assert_int_equal(counts.f, p->f_calls);
        assert_int_equal(counts.g, p->g_calls);
        assert_int_equal(counts.h, p->h_calls);
        solver_free(solver);
        ridges_free(p);
    }
}

/* The start is exactly stationary, with f = 0 and one direction of negative curvature. */
static void saddles_are_left_by_every_method_and_solver(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int k = 0; k < 9 * 4; k++) {
        int n = k < 18 ? 6 : 300;
        Ridges *p = ridges_new(n);
        double *along = ridges_add(p, RIDGE_SQUARE, -9.0 / n, 0), frequency = uniform(&seed, 1, 2);
        for (int i = 0; i < n; i++) {
            along[i] = sin(frequency * (i + 1));
            ridges_add(p, RIDGE_SQUARE, 1, 0)[i] = 1;
            ridges_add(p, RIDGE_QUARTIC, 1, 0)[i] = 1;
            p->lower[i] = -1;
            p->upper[i] = 2;
        }
        Settings settings = settings_for((Method)(k % 3));
        settings.subproblem = (SubproblemKind)(SUBPROBLEM_DENSE + k / 3 % 3);
        Solver *solver = solved(p, settings);
        Result result = solver_result(solver);
        assert_int_equal(result.status, STATUS_CONVERGED);
        assert_int_equal(result.second_order, ORDER_STRICT);
        assert_true(result.f < -0.01 * n);
        solver_free(solver);
        ridges_free(p);
    }
}

/* The minimum is (1, 2, 3), where the first variable is at its bound with multiplier 1. */
static Ridges *regular_problem(uint64_t *seed) {
    Ridges *p = ridges_new(3);
    double offset = uniform(seed, 0.2, 0.6), coupling = uniform(seed, -0.4, 0.4);
    ridges_add(p, RIDGE_LINEAR, 1, 1)[0] = 1;
    for (int i = 0; i < 3; i++) {
        double *a = ridges_add(p, RIDGE_EXP, 1, 0);
        a[i] = 1;
        a[(i + 1) % 3] = coupling;
        p->centre[i] = i + 1;
        p->start[i] = i + 1 + offset;
    }
    p->lower[0] = 1;
    p->upper[0] = 9;
    p->upper[1] = 7;
    return p;
}

static void convergence_is_quadratic(void **state) {
    (void)state;
    uint64_t seed = 4;
    for (int k = 0; k < PROBLEMS; k++) {
        Ridges *p = regular_problem(&seed);
        Settings settings = settings_for((Method)(k % 3));
        settings.tolerance = k % 3 ? 1e-15 : NAN;
        Solver *solver = started(p, settings);
        int checked = 0;
        double before = INFINITY;
        for (bool running = true; running;) {
            const Trial *trial = solver_step(solver);
            running = trial != NULL;
            const double *x = running ? trial->model->x : solver_result(solver).x;
            double error = hypot(x[0] - 1, hypot(x[1] - 2, x[2] - 3));
            if (before < 0.03 && before > 1e-7) {
                assert_true(error <= 10 * before * before);
                checked++;
            }
            before = error;
        }
        assert_true(checked > 0);
        solver_free(solver);
        ridges_free(p);
    }
}

/* Variable i of a convex quadratic whose minimum is the centre. Its bound is active, degenerate,
   slack or absent; true if it is active. */
static bool plant_variable(Ridges *p, uint64_t *seed, int i, double scale) {
    enum { ACTIVE, DEGENERATE, SLACK, ABSENT, KINDS };
    double unit = p->unit[i] = pow(10, pick(seed, 19) - 9), side = pick(seed, 2) ? 1 : -1;
    double answer = p->centre[i] =
        unit * uniform(seed, -1, 1) * pow(10, pick(seed, 5)) * (pick(seed, 6) > 0);
    int kind = pick(seed, KINDS);
    double slack = kind == SLACK ? uniform(seed, 0.01, 2) : 0;
    double near = answer - side * unit * (kind == ABSENT ? INFINITY : slack);
    double far = answer + side * unit * (pick(seed, 2) ? uniform(seed, 0.5, 9) : INFINITY);
    ridges_add(p, RIDGE_SQUARE, 0.1 * scale, 0)[i] = 1;
    if (kind == ACTIVE)
        ridges_add(p, RIDGE_LINEAR, scale * side * uniform(seed, 0.1, 3), 0)[i] = 1;
    double *a = ridges_add(p, RIDGE_SQUARE, scale, 0);
    for (int j = 0; j < p->n; j++)
        a[j] = uniform(seed, -2, 2);
    p->lower[i] = fmin(near, far);
    p->upper[i] = fmax(near, far);
    p->start[i] = answer + unit * uniform(seed, -3, 3);
    return kind == ACTIVE;
}

static void planted_quadratics_come_out_right_at_any_scale(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int k = 0; k < 10 * PROBLEMS; k++) {
        Ridges *p = ridges_new(1 + pick(&seed, MOST));
        double scale = pow(10, pick(&seed, 41) - 20);
        bool active[MOST] = {0};
        for (int i = 0; i < p->n; i++)
            active[i] = plant_variable(p, &seed, i, scale);
        if (pick(&seed, 2)) /* a constant */
            ridges_add(p, RIDGE_LINEAR, scale, pow(10, pick(&seed, 10)));
        Solver *solver = solved(p, settings_default());
        Result result = solver_result(solver);
        for (int i = 0; i < p->n; i++)
            if (result.status != STATUS_CONVERGED || result.second_order != ORDER_STRICT ||
                !(fabs(result.x[i] - p->centre[i]) <= (active[i] ? 0 : 1e-9 * p->unit[i])))
                fail_msg("problem %d: x[%d] is %.17g, not %.17g, with status %d and order %d", k, i,
                         result.x[i], p->centre[i], result.status, result.second_order);
        solver_free(solver);
        ridges_free(p);
    }
}

int test_theorems(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(iterates_stay_inside_and_steps_earn_their_decrease),
        cmocka_unit_test(without_bounds_each_algorithm_is_algorithm_0),
        cmocka_unit_test(the_counts_are_those_of_the_callbacks),
        cmocka_unit_test(saddles_are_left_by_every_method_and_solver),
        cmocka_unit_test(convergence_is_quadratic),
        cmocka_unit_test(planted_quadratics_come_out_right_at_any_scale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
