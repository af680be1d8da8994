/* The chain rule across sums and other cuts, and the sparse and low-rank forms that it gives. */
#include "tests/unit/support.h"

#include <omp.h>

static const char *const formulas[] = {
    "sum(i = 1..n-1, 100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2)",
    "sum(i = 1..n, x[i]*x[mod(3*i, n) + 1]*x[n + 1 - i])",
    "(sum(i = 1..n, sin(x[i])) - 3)^2 + sum(i = 1..n, x[i]^4)",
    "sum(i = 1..n, (x[i] - mean)^2*y)",
    "sum(i = 1..n, x[i]^2)/sum(i = 1..n, exp(x[i] - mean))",
    "sum(i = 1..n, cos(sum(j = max(1, i-3)..min(n, i+1) if j != i, x[i]*x[j])))",
    "sum(i = 1..n by 20, log(1 + sum(j = i..n, x[j]^2)))",
    "prod(i = 1..n, 1 + x[i]/n) + sum(i = 1..n, prod(j = i..min(n, i + mod(i, 4) - 1), x[j]))",
    "sum(i = 1..n, if(i > 1 and mod(i, 2) == 0 or i == n, x[i-1]*x[i], y^2)^2)",
    "sum(i = 2..n, wave(x[i]*x[i-1], mod(i, 3)))",
    "sum(i = 1..2, pair[i]^2) + nested(6)",
};

static Session *session_for(const char *formula, int n) {
    return session_with(
        "let n = %d; var x[1..n]; let mean = sum(i = 1..n, x[i])/n; let pair = [x[1]*y, x[2] - 1]\n"
        "let wave(t, m) = sum(k = 0..m, sin(k*t))^2; let nested(k) = if(k == 0, y, sin(x[k] + "
        "nested(k - 1)*nested(k - 1)))\n"
        "minimize %s + y^2; start x[i] = 0.7*cos(i^2) for i = 1..n; start y = 0.4; bound x[5] = "
        "0.3",
        n, formula);
}

/* Along a random direction: g against differences of f, and H, in both forms, against those of g.
 */
static void check_along(const Session *session, const Derivatives *d, uint64_t *seed) {
    int n = session->instance->n;
    Arena arena = {0};
    double *direction = arena_doubles(&arena, n), *x = arena_doubles(&arena, n),
           *product = arena_doubles(&arena, n);
    const double h = 1e-6;
    for (int i = 0; i < n; i++)
        direction[i] = uniform(seed, -1, 1);
    vector_step(n, session->instance->free_start, h, direction, x);
    Derivatives ahead = derivatives_at(session, x);
    vector_step(n, x, -2 * h, direction, x);
    Derivatives behind = derivatives_at(session, x);
    assert_near(vector_dot(n, d->g, direction), (ahead.f - behind.f) / (2 * h),
                1e-7 * (1 + fabs(d->f)));
    hessian_multiply(&d->h, NULL, direction, product);
    double size = 1 + vector_norm(n, product);
    for (int i = 0; i < n; i++) {
        assert_near(product[i], (ahead.g[i] - behind.g[i]) / (2 * h), 1e-7 * size);
        assert_near(product[i], vector_dot(n, d->dense + (size_t)i * n, direction), 1e-13 * size);
    }
    arena_clear(&ahead.arena);
    arena_clear(&behind.arena);
    arena_clear(&arena);
}

static void sparse_and_dense_hessians_agree_with_differences(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (size_t k = 0; k < 2 * G_N_ELEMENTS(formulas); k++) {
        Session *session = session_for(formulas[k / 2], k % 2 ? 700 : 13);
        Derivatives d = derivatives_at(session, NULL);
        check_along(session, &d, &seed);
        hessian_seek_bands(&d.arena, &d.h);
        hessian_refresh(&d.h);
        check_along(session, &d, &seed);
        arena_clear(&d.arena);
        session_free(session);
    }
}

static void a_long_sum_is_low_rank_and_a_chain_banded(void **state) {
    (void)state;
    enum { N = 50000 };
    Session *session = session_with(
        "var x[1..%d]; minimize (sum(i = 1..%d, x[i]) - 1)^2 + sum(i = 2..%d, (x[i] - x[i-1])^4)",
        N, N, N);
    Hessian pattern = session->instance->objective.pattern;
    assert_int_equal(pattern.sums.rows, 1);
    assert_int_equal(pattern.off.start[pattern.off.rows], 2 * (N - 1));
    session_free(session);
}

static void results_do_not_depend_on_the_threads(void **state) {
    (void)state;
    Session *session =
        session_with("let n = 160; var u[0..n, 0..n]\nminimize sum(i = 1..n, j = 1..n, sqrt(1 + "
                     "(u[i, j] - u[i-1, j])^2 + (u[i, j] - u[i, j-1])^2) + 0.001*(u[i, j] - "
                     "sin(i/9)*cos(j/7))^2) + sum(i = 0..n, u[i, 0]^2); bound u <= 0.02");
    const Instance *in = session->instance;
    int threads = omp_get_max_threads();
    Run *runs[2];
    for (int k = 0; k < 2; k++) {
        omp_set_num_threads(1 + 2 * k);
        runs[k] = run_new(in, in->free_start, settings_default());
        run_to_end(runs[k]);
    }
    omp_set_num_threads(threads);
    assert_int_equal(run_result(runs[0]).status, STATUS_CONVERGED);
    assert_memory_equal(run_result(runs[0]).x, run_result(runs[1]).x, in->n * sizeof(double));
    run_free(runs[0]);
    run_free(runs[1]);
    session_free(session);
}

int test_structure(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sparse_and_dense_hessians_agree_with_differences),
        cmocka_unit_test(a_long_sum_is_low_rank_and_a_chain_banded),
        cmocka_unit_test(results_do_not_depend_on_the_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
