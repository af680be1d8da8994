/* The linear algebra, checked by residuals. */
#include "solver/box.h"
#include "solver/global/global.h"
#include "solver/methods/limited_memory.h"
#include "solver/methods/quasi_newton.h"
#include "solver/subproblem/cg.h"
#include "solver/subproblem/dense.h"
#include "solver/subproblem/iterative.h"
#include "solver/subproblem/multigrid.h"
#include "tests/unit/support.h"

#include <signal.h>

enum { N = 8 };

/* M = Q diag(λ) Qᵀ. In the hard case g has no part along the lowest eigenvector. */
static double plant_subproblem(const Dense *dense, uint64_t *seed, int kind) {
    double q[N * N], values[N];
    for (int k = 0; k < N * N; k++)
        q[k] = uniform(seed, -1, 1);
    dense_eigen(N, q, values);
    vector_zero(N * N, dense->matrix);
    vector_zero(N, dense->gradient);
    double lowest = kind < 2 ? 0.1 * (1 - kind) : -1;
    for (size_t k = 0; k < N; k++) {
        double value = lowest + (k == 0 || (k == 1 && kind == 5) ? 0 : uniform(seed, 0.01, 5));
        double part = kind == 6 ? 0 : uniform(seed, -1, 1);
        if (k < 2 && kind >= 3)
            part = (kind == 4) * 1e-12;
        for (size_t i = 0; i < N; i++)
            vector_step(N, dense->matrix + i * N, value * q[k * N + i], q + k * N,
                        dense->matrix + i * N);
        vector_step(N, dense->gradient, part, q + k * N, dense->gradient);
    }
    return lowest;
}

/* (M + λI) w = −g, with M + λI semidefinite and λ(Δ − ‖w‖) = 0, is necessary and sufficient. */
static void the_dense_subproblem_is_solved_exactly(void **state) {
    (void)state;
    Arena arena = {0};
    Dense dense = dense_new(&arena, N);
    uint64_t seed = 1;
    for (int k = 0; k < 1400; k++) {
        double lowest = plant_subproblem(&dense, &seed, k % 7),
               radius = pow(10, uniform(&seed, -3, 3)), w[N];
        Solution solution = dense_solve(&dense, N, radius, w);
        for (size_t i = 0; i < N; i++)
            assert_near(vector_dot(N, dense.matrix + i * N, w) + solution.lambda * w[i],
                        -dense.gradient[i], 1e-10 * (1 + radius));
        assert_true(solution.lambda >= fmax(0, -lowest - 1e-12));
        assert_true(vector_norm(N, w) <= radius * (1 + 1e-10));
        assert_near(solution.lambda * (vector_norm(N, w) / radius - 1), 0, 1e-10 * solution.lambda);
    }
    arena_clear(&arena);
}

static Session *grid(double shift) {
    return session_with("let n = 40; var u[0..n, 0..n]; bound u = 0; bound -inf <= u[i, j] <= inf "
                        "for i = 1..n-1, j = 1..n-1\n"
                        "minimize sum(i = 1..n, j = 1..n, ((u[i, j] - u[i-1, j])^2 + (u[i, j] - "
                        "u[i, j-1])^2 + %.17g*u[i, j]^2)/2 - sin(i*j)*u[i, j])",
                        shift);
}

static void conjugate_gradients_with_each_preconditioner(void **state) {
    (void)state;
    Session *session = grid(0);
    Derivatives d = derivatives_at(session, NULL);
    int n = d.h.n;
    double *x = arena_doubles(&d.arena, n), *extra = arena_doubles(&d.arena, n),
           *product = arena_doubles(&d.arena, n);
    for (SubproblemKind kind = SUBPROBLEM_SPARSE; kind <= SUBPROBLEM_CG; kind++) {
        Cg *cg = cg_new(&d.h, &(Settings){.subproblem = kind});
        for (int held = 0; held < 300; held += 100) { /* later solves start from an old factor */
            for (int i = 0; i < n; i++)
                extra[i] = i < held ? HELD : 0;
            assert_int_equal(cg_solve(cg, (System){&d.h, extra, d.g, held ? d.g : NULL, 1e-11}, x),
                             CG_CONVERGED);
            vector_zero(held, x);
            hessian_multiply(&d.h, NULL, x, product);
            for (int i = held; i < n; i++)
                assert_near(product[i], d.g[i], 1e-8);
        }
        cg_free(cg);
    }
    arena_clear(&d.arena);
    session_free(session);
}

static void multigrid_is_symmetric_and_contracts(void **state) {
    (void)state;
    Session *session = grid(0);
    Derivatives d = derivatives_at(session, NULL);
    int n = d.h.n;
    double *error = arena_doubles(&d.arena, n), *r = arena_doubles(&d.arena, n),
           *z = arena_doubles(&d.arena, n);
    Multigrid *multigrid = multigrid_new(&d.h, d.h.diagonal);
    multigrid_update(multigrid, &d.h, d.h.diagonal);
    for (int i = 0; i < n; i++)
        error[i] = 1;
    multigrid_apply(multigrid, error, r);
    multigrid_apply(multigrid, d.g, z);
    assert_near(vector_dot(n, r, d.g), vector_dot(n, z, error), 1e-10 * vector_norm(n, r));
    for (int k = 0; k < 20; k++) { /* Jacobi's method alone would leave nine tenths of it */
        hessian_multiply(&d.h, NULL, error, r);
        multigrid_apply(multigrid, r, z);
        vector_step(n, error, -1, z, error);
    }
    assert_true(vector_norm(n, error) < 1e-3 * sqrt(n));
    multigrid_free(multigrid);
    arena_clear(&d.arena);
    session_free(session);
}

static void the_iterative_test_sees_the_lowest_eigenvalue(void **state) {
    (void)state;
    double lowest = 8 * pow(sin(G_PI / 80), 2);
    const double shifts[] = {-0.999 * lowest, -lowest, -1.001 * lowest};
    const Definiteness wanted[] = {DEFINITE, SINGULAR, INDEFINITE};
    for (int k = 0; k < 6; k++) {
        Session *session = grid(shifts[k / 2]);
        Derivatives d = derivatives_at(session, NULL);
        double *free = arena_doubles(&d.arena, d.h.n), *direction = arena_doubles(&d.arena, d.h.n);
        for (int i = 0; i < d.h.n; i++)
            free[i] = 1;
        Iterative *iterative = iterative_new(
            &d.h, &(Settings){.subproblem = k % 2 ? SUBPROBLEM_CG : SUBPROBLEM_SPARSE});
        assert_int_equal(iterative_definiteness(iterative, &d.h, free, direction), wanted[k / 2]);
        iterative_free(iterative);
        arena_clear(&d.arena);
        session_free(session);
    }
}

static void quasi_newton_updates_meet_the_secant_condition(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int sr1 = 0; sr1 < 2; sr1++) {
        Arena arena = {0};
        QuasiNewton *q = quasi_newton_new(&arena, N);
        for (int k = 0; k < 5; k++) {
            double zero[N] = {0}, s[N], y[N], product[N];
            for (int i = 0; i < N; i++) {
                s[i] = uniform(&seed, -1, 1);
                y[i] = (2 + 0.2 * i) * s[i];
            }
            quasi_newton_note(q, zero, zero, s, y);
            quasi_newton_update(q, &(Settings){.hessian = sr1 ? HESSIAN_SR1 : HESSIAN_BFGS});
            hessian_multiply(&q->b, NULL, s, product);
            for (int i = 0; i < N; i++)
                assert_near(product[i], y[i], 1e-10);
        }
        arena_clear(&arena);
    }
}

static void starts_fill_every_cell_of_every_axis(void **state) {
    (void)state;
    enum { COUNT = 37 };
    Box box = {2, (double[]){0, -COUNT}, (double[]){COUNT, 0}};
    int cells[2][COUNT] = {{0}};
    for (int k = 0; k < COUNT; k++) {
        double x[2];
        assert_false(spread_start(box, (double[]){0, 0}, 1, COUNT, k, x));
        for (int i = 0; i < 2; i++)
            assert_int_equal(cells[i][(int)(x[i] - box.lower[i])]++, 0);
    }
}

static void limited_memory_descends_to_the_minimum_in_a_box(void **state) {
    (void)state;
    uint64_t seed = 7;
    for (int round = 0; round < 5; round++) {
        Session *session =
            session_with("var x[1..60]; bound -0.2 <= x <= 0.3; minimize sum(i = 1..59, "
                         "i*(x[i] - x[i+1]/2 - sin(%g*i^2))^2) + sum(exp(x))",
                         uniform(&seed, 1, 2));
        Box box = session->instance->box;
        Arena arena = {0};
        Oracle oracle = oracle_new(&arena, &session->instance->objective, NULL);
        Point p = point_new(&arena, &oracle), next = point_new(&arena, &oracle);
        double *size = arena_doubles(&arena, box.n);
        FOR_EACH(i, box.n, size[i] = 1);
        point_evaluate(&oracle, &p, STEP_PROBE);
        point_exact_hessian(&oracle, &p);
        LimitedMemory *memory = limited_memory_new(&arena, box);
        limited_memory_begin(memory, &p, size);
        for (int k = 0; k < 100 && limited_memory_step(memory, &oracle, &p, &next); k++) {
            assert_true(next.f < p.f);
            point_swap(&p, &next);
        }
        for (int i = 0; i < box.n; i++) {
            assert_true(box.lower[i] < p.x[i] && p.x[i] < box.upper[i]);
            assert_near(p.g[i] * box_gap(box, i, p.x[i], side_ahead(p.g[i])), 0, 1e-4);
        }
        arena_clear(&arena);
        session_free(session);
    }
}

/* f = Σ exp(aᵢᵀx) has g = Σ eᵢaᵢ and H = Σ eᵢaᵢaᵢᵀ. The larger sizes take both lanes, several
   panels and strips, and a full Hessian. x[1] is fixed. */
static void dense_rows_give_their_derivatives(void **state) {
    (void)state;
    for (int size = 70; size < 400; size += 300) {
        int rows = 2 * size, n = size - 1;
        Session *session = session_with("var x[1..%d]; start x = 0.01; bound x[1] = 0.01; minimize "
                                        "sum(i = 1..%d, exp(sum(j = 1..%d, sin(i*j)*x[j])))",
                                        size, rows, size);
        Derivatives d = derivatives_at(session, NULL);
        double *a = arena_doubles(&d.arena, size), *v = arena_doubles(&d.arena, n),
               *product = arena_doubles(&d.arena, n);
        FOR_EACH(j, n, v[j] = cos(j));
        hessian_multiply(&d.h, NULL, v, product);
        for (int j = 0; j < n; j++)
            assert_near(vector_dot(n, d.dense + (size_t)j * n, v), product[j], 1e-9);
        for (int i = 1; i <= rows; i++) {
            FOR_EACH(j, size, a[j] = sin(i * (j + 1.0)));
            double e = exp(0.01 * vector_sum(size, a));
            d.f -= e;
            vector_step(n, d.g, -e, a + 1, d.g);
            vector_step(n, product, -e * vector_dot(n, a + 1, v), a + 1, product);
        }
        assert_near(d.f, 0, 1e-9);
        assert_near(vector_norm(n, d.g), 0, 1e-9);
        assert_near(vector_norm(n, product), 0, 1e-7);
        arena_clear(&d.arena);
        session_free(session);
    }
}

/* A library that borrows a signal puts the handler back by signal(), which loses its flags. */
static void ordering_a_large_factor_leaves_signals_alone(void **state) {
    (void)state;
    Session *session =
        session_with("var u[0..36, 0..36, 0..36]; minimize sum(i = 1..36, j = 1..36, k = 1..36, "
                     "u[i,j,k]*(u[i-1,j,k] + u[i,j-1,k] + u[i,j,k-1]))");
    const Objective *objective = &session->instance->objective;
    Arena arena = {0};
    Hessian h = hessian_like(&arena, &objective->pattern); /* all 0, so the factor fails at once */
    struct sigaction usual, marked = {.sa_handler = SIG_DFL, .sa_flags = SA_NODEFER}, after;
    sigaction(SIGTERM, &marked, &usual);
    sigaction(SIGTERM, NULL, &marked);
    Cholesky *factor = cholesky_new(h.n, &h.off);
    double cost = cholesky_cost(factor);
    assert_false(cholesky_factorise(factor, &h.off, h.diagonal));
    sigaction(SIGTERM, &usual, &after);
    assert_true(cholesky_cost(factor) < cost); /* it has been ordered again */
    assert_int_equal(after.sa_flags, marked.sa_flags);
    cholesky_free(factor);
    arena_clear(&arena);
    session_free(session);
}

int test_linear_algebra(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_dense_subproblem_is_solved_exactly),
        cmocka_unit_test(conjugate_gradients_with_each_preconditioner),
        cmocka_unit_test(ordering_a_large_factor_leaves_signals_alone),
        cmocka_unit_test(multigrid_is_symmetric_and_contracts),
        cmocka_unit_test(the_iterative_test_sees_the_lowest_eigenvalue),
        cmocka_unit_test(quasi_newton_updates_meet_the_secant_condition),
        cmocka_unit_test(limited_memory_descends_to_the_minimum_in_a_box),
        cmocka_unit_test(dense_rows_give_their_derivatives),
        cmocka_unit_test(starts_fill_every_cell_of_every_axis),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
