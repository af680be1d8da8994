/* The chain rule across sums and other cuts, and the sparse and low-rank forms that it gives. */
#include "tests/unit/support.h"

#include "repl/script.h"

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
    "norm(x[2..n] - x[1..n-1]^2)^3 + max(x)",
    "sum(i = 1..n, if(x[i] < y, (x[i] - y)^3, log(x[i] - y + 1)))",
    /* Dense linear parts: by columns, by rows with an intercept, joined, and times a variable. */
    "sum(i = 1..n, cos(sum(j = 6..min(n, 45), sin(i*j)*x[j])/3))",
    "sum(i = 1..60, cos(y + sum(j = 1..n, sin(i*j)*x[j])/9))",
    "log(sum(i = 1..60, exp(sum(j = 1..n, sin(i*j)*x[j])/9)))",
    "sum(i = 1..min(n, 60), x[i]*sum(j = 1..n, sin(i*j)*x[j]))/9",
    "norm([sin(i*j) for i = 1..3, j = 1..9]*exp([cos(i + j) for i = 1..9, j = 1..n]*x/n) - y)^2",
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

/* Each with how many of its rows are linear; x[5] is fixed. */
static const struct {
    const char *text;
    int rows, linear, hidden;
} constrained[] = {
    {"minimize sum(x^4) s.t. sum(x) = 1, x[2..n] >= x[1..n-1], 2*x[5] <= 1", 301, 301, 0},
    {"minimize norm(x)^3 s.t. x[i]*x[i+1] <= x[i+2] for i = 1..n-2", 298, 2, 0},
    {"let s = sum(sin(x)); minimize s^2 s.t. 0 <= s*y <= 3, s >= y, prod(1 + x/n) = 2", 3, 0, 0},
    {"minimize y s.t. abs(y) = 1, step(y) <= 2, y/x[5] = 1, x[5]/y = 1", 4, 1, 0},
    {"subject to exp(x) = y*x", 300, 1, 0},
    {"minimize norm(x, 1) + sum(x^2) + 2*max(x[1], y^2, 3)", 602, 601, 301},
    {"maximize min(1 - abs(x)) s.t. norm(x - y, inf) <= 2", 1501, 1501, 302},
    {"minimize abs(y)^2 - abs(x[1]) + sum(x) s.t. abs(y) >= 1", 1, 0, 0},
};

typedef struct {
    double f, *c, *g, *jacobian, *lagrangian;
    Hessian h;
} Sample;

/* `lagrangian` is the gradient of f/2 + yᵀc. */
static Sample sample_at(Arena *arena, const Constrained *p, const double *x, const double *y) {
    Sample s = {0,
                arena_doubles(arena, p->m),
                arena_doubles(arena, p->n),
                arena_doubles(arena, p->jacobian.start[p->m]),
                arena_doubles(arena, p->n),
                hessian_like(arena, &p->pattern)};
    s.f = p->values(p->context, x, s.c);
    p->derivatives(p->context, x, 0.5, y, s.g, s.jacobian, &s.h);
    vector_step(p->n, s.lagrangian, 0.5, s.g, s.lagrangian);
    for (int row = 0; row < p->m; row++)
        for (int k = p->jacobian.start[row]; k < p->jacobian.start[row + 1]; k++)
            s.lagrangian[p->jacobian.column[k]] += y[row] * s.jacobian[k];
    return s;
}

static void check_constrained(const Constrained *p, double *x, int typed_rows, uint64_t *seed) {
    const double h = 1e-6;
    Arena arena = {0};
    double *y = arena_doubles(&arena, p->m), *direction = arena_doubles(&arena, p->n),
           *product = arena_doubles(&arena, p->n);
    for (int row = 0; row < p->m; row++)
        y[row] = uniform(seed, -1, 1);
    for (int i = 0; i < p->n; i++)
        direction[i] = uniform(seed, -1, 1);
    Sample here = sample_at(&arena, p, x, y);
    vector_step(p->n, x, h, direction, x);
    Sample ahead = sample_at(&arena, p, x, y);
    vector_step(p->n, x, -2 * h, direction, x);
    Sample behind = sample_at(&arena, p, x, y);
    assert_near(vector_dot(p->n, here.g, direction), (ahead.f - behind.f) / (2 * h),
                1e-7 * (1 + fabs(here.f)));
    for (int row = 0; row < p->m; row++) {
        double slope = 0;
        for (int k = p->jacobian.start[row]; k < p->jacobian.start[row + 1]; k++)
            slope += here.jacobian[k] * direction[p->jacobian.column[k]];
        assert_near(slope, (ahead.c[row] - behind.c[row]) / (2 * h), 1e-7);
        assert_true(row < typed_rows || here.c[row] > 0);
    }
    hessian_multiply(&here.h, NULL, direction, product);
    for (int i = 0; i < p->n; i++)
        assert_near(product[i], (ahead.lagrangian[i] - behind.lagrangian[i]) / (2 * h),
                    1e-7 * (1 + vector_norm(p->n, product)));
    arena_clear(&arena);
}

static void constraints_agree_with_differences(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (size_t k = 0; k < G_N_ELEMENTS(constrained); k++) {
        Session *session = session_with("let n = 300; var x[1..n], y; minimize sum(x) + y; bound "
                                        "x[5] = 0.3\nstart x = [cos(i^2) for i = 1..n], y = 0.4");
        session->problem.goal = (Goal){0};
        assert_true(script_run_text(session, "test", constrained[k].text));
        g_autoptr(Instance) in =
            instance_build(&session->problem, BUILD_TO_SOLVE, NULL, NULL, &session->fault);
        assert_non_null(in);
        const Constrained *p = &in->smooth.callbacks;
        int linear = 0;
        for (int row = 0; row < p->m; row++)
            linear += p->linear[row];
        assert_int_equal(p->m, constrained[k].rows);
        assert_int_equal(linear, constrained[k].linear);
        assert_int_equal(p->n - in->n, constrained[k].hidden);
        g_autofree double *x = instance_smooth_start(in, in->free_start);
        check_constrained(p, x, in->typed.callbacks.m, &seed);
        g_clear_pointer(&in, instance_free);
        session_free(session);
    }
}

int test_chain_rule(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sparse_and_dense_hessians_agree_with_differences),
        cmocka_unit_test(constraints_agree_with_differences),
        cmocka_unit_test(a_long_sum_is_low_rank_and_a_chain_banded),
        cmocka_unit_test(results_do_not_depend_on_the_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
