/* The paper's theorems, on seeded random problems. */
#include "tests/unit/support.h"

enum { MOST = 8, PROBLEMS = 40 };

static Settings settings_for(Method method) {
    Settings settings = settings_default();
    settings.method = method;
    return settings;
}

/* Smooth, bounded below, not convex; with `bounded`, some sides of each kind. */
static Session *random_problem(uint64_t *seed, bool bounded) {
    int n = 2 + pick(seed, MOST - 1);
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text, "var x[1..%d]; minimize sum(i = 1..%d, x[i]^4/10)", n, n);
    for (int k = 0; k < 2 * n; k++)
        g_string_append_printf(text,
                               k % 2 ? " + %.3f*sin(x[%d] - 2*x[%d] + 1)" : " + %.3f*x[%d]*x[%d]",
                               uniform(seed, -2, 2), 1 + k / 2, 1 + pick(seed, n));
    for (int i = 1; i <= n; i++) {
        int sides = bounded ? pick(seed, 4) : 0;
        g_string_append_printf(text, "\nstart x[%d] = %.3f; bound %g <= x[%d] <= %g", i,
                               uniform(seed, -2, 2), sides & 1 ? uniform(seed, -2, 0) : -INFINITY,
                               i, sides & 2 ? uniform(seed, 0.1, 2) : INFINITY);
    }
    return session_with("%s", text->str);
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
        Session *session = random_problem(&seed, true);
        const Instance *in = session->instance;
        Settings settings = settings_for((Method)(k % 3));
        Solver *solver = solver_new(&in->objective, in->box, in->free_start, settings);
        for (const Trial *trial; (trial = solver_step(solver));)
            check_trial(trial, settings_resolved(settings).beta);
        assert_int_equal(solver_result(solver).status, STATUS_CONVERGED);
        solver_free(solver);
        session_free(session);
    }
}

static Run *solved(const Session *session, Settings settings) {
    Run *run = run_new(session->instance, session->instance->free_start, settings);
    run_to_end(run);
    return run;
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
static double algorithm_0(const Session *session, double *x, double radius) {
    int n = session->instance->n;
    double s[MOST] = {0}, product[MOST] = {0}, trial[MOST] = {0};
    Derivatives here = derivatives_at(session, x);
    solve_in_ball(n, here.dense, here.g, radius, s);
    vector_step(n, x, 1, s, trial);
    Derivatives there = derivatives_at(session, trial);
    double psi = vector_dot(n, here.g, s) + hessian_curvature(&here.h, NULL, s, product) / 2;
    double rho = (there.f - here.f) / psi;
    arena_clear(&here.arena);
    arena_clear(&there.arena);
    if (rho <= 0.25)
        return rho < 0 ? radius / 16 : fmax(radius / 16, vector_norm(n, s) / 2);
    vector_copy(n, trial, x);
    return rho >= 0.75 ? fmax(radius, 2 * vector_norm(n, s)) : radius;
}

static void without_bounds_each_algorithm_is_algorithm_0(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int k = 0; k < PROBLEMS; k++) {
        Session *session = random_problem(&seed, false);
        const Instance *in = session->instance;
        Solver *solver = solver_new(&in->objective, in->box, in->free_start,
                                    settings_for((Method)(METHOD_PRACTICAL + k % 3)));
        double x[MOST] = {0}, radius = 1;
        vector_copy(in->n, in->free_start, x);
        for (const Trial *trial; (trial = solver_step(solver));) {
            for (int i = 0; i < in->n; i++)
                assert_near(trial->model->x[i], x[i], 1e-8);
            assert_near(trial->radius, radius, 1e-8);
            radius = algorithm_0(session, x, radius);
        }
        assert_true(solver_result(solver).iterations >= 3);
        solver_free(solver);
        session_free(session);
    }
}

typedef struct {
    const Objective *inner;
    Counts calls;
} Spy;

static double spy_value(void *context, const double *x) {
    Spy *spy = context;
    spy->calls.f++;
    return spy->inner->value(spy->inner->context, x);
}

static void spy_derivatives(void *context, const double *x, double *g, Hessian *h,
                            bool gauss_newton) {
    Spy *spy = context;
    spy->calls.g++;
    spy->calls.h += h != NULL;
    spy->inner->derivatives(spy->inner->context, x, g, h, gauss_newton);
}

static void spy_rounding(void *context, const double *x, Rounding *rounding) {
    Spy *spy = context;
    spy->calls.g++;
    spy->inner->rounding(spy->inner->context, x, rounding);
}

static void the_counts_are_those_of_the_callbacks(void **state) {
    (void)state;
    uint64_t seed = 6;
    for (int k = 0; k < 2 * PROBLEMS; k++) {
        Session *session = k % 5 ? random_problem(&seed, true)
                                 : session_with("minimize (x - y^2)^4 + z^3; bound z >= -1");
        const Instance *in = session->instance;
        Spy spy = {.inner = &in->objective};
        Objective watched = {.n = in->n,
                             .context = &spy,
                             .pattern = in->objective.pattern,
                             .value = spy_value,
                             .derivatives = spy_derivatives,
                             .rounding = spy_rounding};
        Settings settings = settings_for((Method)(k % 3));
        settings.hessian = k % 2 ? HESSIAN_BFGS : HESSIAN_AUTO;
        Solver *solver = solver_new(&watched, in->box, in->free_start, settings);
        while (solver_step(solver))
            continue;
        Counts counts = solver_result(solver).counts;
        assert_memory_equal(&counts, &spy.calls, sizeof counts);
        solver_free(solver);
        session_free(session);
    }
}

/* The start is exactly stationary, with f = 0 and one direction of negative curvature. */
static void saddles_are_left_by_every_method_and_solver(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int k = 0; k < 9 * 4; k++) {
        int n = k < 18 ? 6 : 300;
        Session *session = session_with("let n = %d; var x[1..n]; let along = sum(i = 1..n, "
                                        "sin(%.3f*i)*x[i]); bound -1 <= x <= 2\n"
                                        "minimize sum(i = 1..n, x[i]^2 + x[i]^4) - 9/n*along^2",
                                        n, uniform(&seed, 1, 2));
        Settings settings = settings_for((Method)(k % 3));
        settings.subproblem = (SubproblemKind)(SUBPROBLEM_DENSE + k / 3 % 3);
        Run *run = solved(session, settings);
        Result result = run_result(run);
        assert_int_equal(result.status, STATUS_CONVERGED);
        assert_int_equal(result.second_order, ORDER_STRICT);
        assert_true(result.f < -0.01 * n);
        run_free(run);
        session_free(session);
    }
}

/* The first variable ends at its bound with multiplier 1; the others end at i. */
static void convergence_is_quadratic(void **state) {
    (void)state;
    uint64_t seed = 4;
    for (int k = 0; k < PROBLEMS; k++) {
        Session *session =
            session_with("var x[1..3]; bound 1 <= x[1] <= 9, x[2] <= 7; start x[i] = i + %.3f for "
                         "i = 1..3; minimize x[1] + sum(i = 1..3, expm1(x[i] - i + %.3f*(x[mod(i, "
                         "3) + 1] - mod(i, 3) - 1))^2)",
                         uniform(&seed, 0.2, 0.6), uniform(&seed, -0.4, 0.4));
        Settings settings = settings_for((Method)(k % 3));
        settings.tolerance = k % 3 ? 1e-15 : NAN;
        Run *run = solved(session, settings);
        int checked = 0;
        double before = INFINITY;
        for (int step = 1; step <= run_position(run) + 1; step++) {
            const double *x = step <= run_position(run) ? run_row(run, step)->x : run_result(run).x;
            double error = hypot(x[0] - 1, hypot(x[1] - 2, x[2] - 3));
            if (before < 0.03 && before > 1e-7) {
                assert_true(error <= 10 * before * before);
                checked++;
            }
            before = error;
        }
        assert_true(checked > 0);
        run_free(run);
        session_free(session);
    }
}

/* A convex quadratic about a planted point, with some bounds active, degenerate or slack. */
typedef struct {
    int n;
    double unit[MOST], answer[MOST];
    bool pressed[MOST];
    GString *text;
} Planted;

static void plant_variable(Planted *p, uint64_t *seed, int i, GString *objective, GString *rest) {
    double unit = p->unit[i] = pow(10, pick(seed, 19) - 9), side = pick(seed, 2) ? 1 : -1;
    double answer = p->answer[i] =
        unit * uniform(seed, -1, 1) * pow(10, pick(seed, 5)) * (pick(seed, 6) > 0);
    int kind = pick(seed, 4); /* pressed, degenerate, slack, free */
    double slack = kind == 2 ? uniform(seed, 0.01, 2) : 0;
    double near = answer - side * unit * (kind == 3 ? INFINITY : slack);
    double far = answer + side * unit * (pick(seed, 2) ? uniform(seed, 0.5, 9) : INFINITY);
    p->pressed[i] = kind == 0;
    g_string_append_printf(p->text, "let d%d = (x%d - %.17g)/%g\n", i, i, answer, unit);
    g_string_append_printf(objective, " + 0.1*d%d^2 + %g*d%d + (0", i,
                           p->pressed[i] ? side * uniform(seed, 0.1, 3) : 0, i);
    for (int j = 0; j < p->n; j++)
        g_string_append_printf(objective, " + %.3f*d%d", uniform(seed, -2, 2), j);
    g_string_append(objective, ")^2");
    g_string_append_printf(rest, "bound %.17g <= x%d <= %.17g; start x%d = %.17g\n",
                           fmin(near, far), i, fmax(near, far), i,
                           answer + unit * uniform(seed, -3, 3));
}

static void planted_quadratics_come_out_right_at_any_scale(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int k = 0; k < 10 * PROBLEMS; k++) {
        Planted p = {.n = 1 + pick(&seed, MOST), .text = g_string_new(NULL)};
        g_autoptr(GString) objective = g_string_new(NULL);
        g_autoptr(GString) rest = g_string_new(NULL);
        for (int i = 0; i < p.n; i++)
            plant_variable(&p, &seed, i, objective, rest);
        g_string_append_printf(p.text, "minimize 1e%d*(%g%s)\n%s", pick(&seed, 41) - 20,
                               pick(&seed, 2) * pow(10, pick(&seed, 10)), objective->str,
                               rest->str);
        Session *session = session_with("%s", p.text->str);
        Run *run = solved(session, settings_default());
        Result result = run_result(run);
        for (int i = 0; i < p.n; i++)
            if (result.status != STATUS_CONVERGED || result.second_order != ORDER_STRICT ||
                !(fabs(result.x[i] - p.answer[i]) <= (p.pressed[i] ? 0 : 1e-9 * p.unit[i])))
                fail_msg("x%d = %.17g, with status %d and order %d, in\n%s", i, result.x[i],
                         result.status, result.second_order, p.text->str);
        run_free(run);
        session_free(session);
        g_string_free(p.text, TRUE);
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
