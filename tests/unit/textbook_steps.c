/* The textbook's steps and methods, on seeded random input. */
#include "tests/unit/support.h"

enum { N = 5, MODELS = 300 };

static double psi_of(const Model *m, const double *s) {
    double product[N] = {0};
    return vector_dot(N, m->g, s) + hessian_curvature(m->b, NULL, s, product) / 2;
}

/* A convex quadratic, or with `shift` perhaps not. */
static Session *random_quadratic(uint64_t *seed, double shift) {
    return session_with("var x[1..%d]; minimize sum(j = 1..9, (sum(i = 1..%d, "
                        "sin(%.4f*i*j*j)*x[i]) - cos(j))^2) - %g*x[1]^2 + x[2]^2/9",
                        N, N, uniform(seed, 1, 3), shift);
}

static void each_step_is_at_least_as_good_as_the_simpler_ones(void **state) {
    (void)state;
    static const SubproblemKind rising[] = {SUBPROBLEM_CAUCHY, SUBPROBLEM_DOGLEG,
                                            SUBPROBLEM_SUBSPACE, SUBPROBLEM_DENSE};
    uint64_t seed = 1;
    for (int k = 0; k < MODELS; k++) {
        Session *session = random_quadratic(&seed, k % 2 ? 9 : 0);
        Derivatives d = derivatives_at(session, NULL);
        Model m = model_new(&d.arena, session->instance->box);
        model_form(&m, session->instance->free_start, d.g, &d.h);
        double radius = pow(10, uniform(&seed, -2, 1)), s[N] = {0}, before = 0, values[N], parts[N];
        Solution solution;
        for (size_t j = 0; j < G_N_ELEMENTS(rising); j++) {
            solution = model_step(&m, rising[j], radius, s);
            assert_true(psi_of(&m, s) <= before * (1 - 1e-9) && psi_of(&m, s) < 0);
            assert_true(vector_norm(N, s) <= radius * (1 + 1e-9));
            assert_int_equal(solution.on_edge, vector_norm(N, s) > radius * (1 - 1e-9));
            before = psi_of(&m, s);
        }
        model_spectrum(&m, values, parts);
        assert_near(secular_length(N, values, parts, solution.lambda), vector_norm(N, s),
                    1e-6 * radius);
        model_step(&m, SUBPROBLEM_CAUCHY, radius, s);
        before = psi_of(&m, s);
        model_step(&m, SUBPROBLEM_STEIHAUG, radius, s);
        assert_true(psi_of(&m, s) <= before * (1 - 1e-9) &&
                    vector_norm(N, s) <= radius * (1 + 1e-9));
        arena_clear(&d.arena);
        session_free(session);
    }
}

static void check_run(const Session *session, Settings settings, double x) {
    const Instance *in = session->instance;
    Solver *solver = solver_new(&in->objective, in->box, in->free_start, settings);
    int tried = 0;
    for (const Trial *trial; (trial = solver_step(solver));) {
        int taken = 0;
        for (int k = 0; k < trial->tried; k++)
            taken += trial->attempts[k].taken;
        assert_int_equal(taken, trial->accepted);
        tried += trial->tried;
    }
    Result result = solver_result(solver);
    assert_int_equal(result.status, STATUS_CONVERGED);
    assert_near(result.x[0], x, 1e-5);
    assert_int_equal(result.start_evaluations + tried + result.tried, result.counts.f);
    solver_free(solver);
}

static void every_method_converges_and_records_every_point(void **state) {
    (void)state;
    for (int bounded = 0; bounded < 2; bounded++) {
        Session *session =
            session_with("minimize 3*(y - x^2)^2 + (1 - x)^2; start x = -1.2, y = 3; bound x <= %s",
                         bounded ? "0.5" : "inf");
        Settings settings = settings_default();
        for (settings.method = METHOD_TUNED; settings.method <= METHOD_STEEPEST; settings.method++)
            for (settings.subproblem = SUBPROBLEM_AUTO; settings.subproblem <= SUBPROBLEM_SUBSPACE;
                 settings.subproblem++)
                if (!bounded ||
                    (settings.method != METHOD_CLASSIC && settings.method != METHOD_TEXTBOOK))
                    check_run(session, settings, bounded ? 0.5 : 1);
        session_free(session);
    }
}

int test_textbook_steps(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_step_is_at_least_as_good_as_the_simpler_ones),
        cmocka_unit_test(every_method_converges_and_records_every_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
