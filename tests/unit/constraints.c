/* The method for constraints: its linear systems and its models by their residuals, and what it
   promises of the points that it evaluates. */
#include "solver/constraints/qp.h"
#include "tests/unit/support.h"

/* A quadratic with linear rows, of which the last repeats the first. */
typedef struct {
    Session *session;
    Derivatives d;
    Sparse rows;
    Units units;
    Kkt *kkt;
} Fixture;

static double *filled(Arena *arena, int count, double value) {
    double *values = arena_doubles(arena, count);
    for (int k = 0; k < count; k++)
        values[k] = value;
    return values;
}

static double *drawn(Arena *arena, int count, double low, double high, uint64_t *seed) {
    double *values = arena_doubles(arena, count);
    for (int k = 0; k < count; k++)
        values[k] = uniform(seed, low, high);
    return values;
}

/* `first` is the curvature that x[1] gets in addition. */
static void fixture_open(Fixture *q, int n, double first) {
    q->session = session_with(
        "let n = %d; var x[1..n]\n"
        "minimize sum(x^2) + sum(i = 2..n, (x[i] - sin(i)*x[i-1])^2) + sum(x)^2/n + (%g)*x[1]^2\n"
        "subject to 2*x[1] = 0, sum(x) = 0\n"
        "subject to x[i] + cos(i)*x[i+1] - x[i+2] = 0 for i = 2..n-2 by 3\n"
        "subject to 3*x[1] = 0",
        n, first);
    const Instance *in = q->session->instance;
    const Constrained *p = &in->typed.callbacks;
    q->d = derivatives_at(q->session, NULL);
    Arena *arena = &q->d.arena;
    q->rows = p->jacobian;
    q->rows.value = arena_doubles(arena, p->jacobian.start[p->m]);
    p->derivatives(p->context, in->free_start, 1, NULL, q->d.g, q->rows.value, NULL);
    q->units = (Units){n, p->m, filled(arena, n, 1), filled(arena, p->m, 1), 1};
    q->kkt = kkt_new(&in->objective.pattern, &q->rows, &q->units, (Interrupt){0});
}

static void fixture_close(Fixture *q) {
    kkt_free(q->kkt);
    arena_clear(&q->d.arena);
    session_free(q->session);
}

static const int sizes[] = {9, 900}; /* for dense factors and for sparse ones */

static void systems_are_solved_and_their_inertia_is_right(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int k = 0; k < 2; k++) {
        Fixture q;
        int n = sizes[k];
        fixture_open(&q, n, -50);
        assert_int_equal(kkt_is_dense(q.kkt), k == 0);
        Arena *arena = &q.d.arena;
        int m = q.units.m;
        double *extra = drawn(arena, n, 0, 1, &seed), *a = drawn(arena, n, -1, 1, &seed),
               *b = arena_doubles(arena, m), *s = arena_doubles(arena, n),
               *lambda = arena_doubles(arena, m), *left = arena_doubles(arena, n),
               *reached = arena_doubles(arena, m);
        /* It is convex only along the rows, which hold x[1]. */
        assert_false(kkt_factorise(
            q.kkt, (KktMatrix){&q.d.h, &q.rows, filled(arena, m, INFINITY), extra, 0}));
        assert_true(
            kkt_factorise(q.kkt, (KktMatrix){&q.d.h, &q.rows, filled(arena, m, 0), extra, 0}));
        rows_times(&q.rows, NULL, drawn(arena, n, -1, 1, &seed), b);
        kkt_solve(q.kkt, a, b, s, lambda);
        hessian_multiply(&q.d.h, extra, s, left);
        rows_add_weighted(&q.rows, lambda, left);
        rows_times(&q.rows, NULL, s, reached);
        for (int j = 0; j < n; j++)
            assert_near(left[j], a[j], 1e-9);
        for (int i = 0; i < m; i++)
            assert_near(reached[i], b[i], 1e-9);
        fixture_close(&q);
    }
}

static void check_optimal(const Qp *qp, const QpSolution *x, Arena *arena) {
    const double small = 1e-7;
    const Units *u = qp->units;
    double *slope = arena_doubles(arena, u->n), *e = arena_doubles(arena, u->m);
    hessian_multiply(qp->h, NULL, x->s, slope);
    vector_step(u->n, slope, 1, qp->g, slope);
    rows_add_weighted(qp->rows, x->lambda, slope);
    for (int j = 0; j < u->n; j++) {
        assert_true(x->s[j] >= qp->low[j] && x->s[j] <= qp->high[j]);
        assert_true(slope[j] < small || x->s[j] < qp->low[j] + small);
        assert_true(slope[j] > -small || x->s[j] > qp->high[j] - small);
    }
    rows_times(qp->rows, qp->r, x->s, e);
    for (int i = 0; i < u->m; i++)
        assert_near(e[i], qp->softness[i] * (x->lambda[i] - qp->y[i]), small);
}

static void models_meet_their_optimality_conditions(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int k = 0; k < 40; k++) {
        Fixture q;
        int n = sizes[k % 20 == 0];
        fixture_open(&q, n, 0);
        Arena *arena = &q.d.arena;
        int m = q.units.m;
        double *r = arena_doubles(arena, m), *softness = filled(arena, m, 0);
        rows_times(&q.rows, NULL, drawn(arena, n, -0.1, 0.1, &seed), r); /* so that they can hold */
        for (int i = 0; i < m; i++)
            softness[i] = pick(&seed, 2) ? 0 : uniform(&seed, 0.01, 1);
        Qp qp = {.units = &q.units,
                 .h = &q.d.h,
                 .rows = &q.rows,
                 .r = r,
                 .softness = softness,
                 .reach = 1};
        qp.g = drawn(arena, n, -3, 3, &seed);
        qp.y = drawn(arena, m, -1, 1, &seed);
        qp.low = drawn(arena, n, -1, -0.1, &seed);
        qp.high = drawn(arena, n, 0.1, 1, &seed);
        QpSolution x = qp_solution_new(arena, &q.units);
        qp_solve(q.kkt, &qp, &x);
        check_optimal(&qp, &x, arena);
        fixture_close(&q);
    }
}

typedef struct {
    const Constrained *real;
    Box box;
    Counts calls;
} Watch;

static Watch *watched_at(void *context, const double *x) {
    Watch *watch = context;
    for (int j = 0; j < watch->box.n; j++)
        assert_true(x[j] >= watch->box.lower[j] && x[j] <= watch->box.upper[j]);
    return watch;
}

static double watched_values(void *context, const double *x, double *c) {
    Watch *watch = watched_at(context, x);
    watch->calls.f++;
    return watch->real->values(watch->real->context, x, c);
}

static void watched_derivatives(void *context, const double *x, double weight, const double *y,
                                double *g, double *jacobian, Hessian *h) {
    Watch *watch = watched_at(context, x);
    watch->calls.g++;
    watch->calls.h += h != NULL;
    watch->real->derivatives(watch->real->context, x, weight, y, g, jacobian, h);
}

static void watched_rounding(void *context, const double *x, const double *y, Rounding *rounding,
                             double *c_error) {
    Watch *watch = watched_at(context, x);
    watch->calls.g++;
    watch->real->rounding(watch->real->context, x, y, rounding, c_error);
}

static void check_linear_rows(const Constrained *p, const double *x, double *c) {
    p->values(p->context, x, c);
    for (int i = 0; i < p->m; i++)
        assert_true(!p->linear[i] || (c[i] >= p->lower[i] - 1e-9 && c[i] <= p->upper[i] + 1e-9));
}

static void iterates_keep_the_bounds_and_the_linear_rows_and_all_are_counted(void **state) {
    (void)state;
    static const char *const problems[] = {
        "minimize sum(x.*log(x)) s.t. sum(x) = 1, x[1] >= x[2] + 0.1",
        "minimize x[1]*x[4]*sum(x[1..3]) + x[3] s.t. prod(x) >= 1, x'*x = 9, x[1] + x[2] <= 2",
        "minimize norm(x - [1, 2, 3, 9], 1) + sum(x^4)/50 s.t. sum(x) <= 6",
        "minimize (x[1] - 1)^4 + (x[2] - x[3])^4 s.t. x[1]*x[2] <= 9, x[3] = x[4]",
    };
    uint64_t seed = 1;
    for (size_t k = 0; k < 6 * G_N_ELEMENTS(problems); k++) {
        Session *session = session_with("var x[1..4]; %s; bound 0 <= x <= 5", problems[k / 6]);
        const Instance *in = session->instance;
        Arena arena = {0};
        Watch watch = {&in->smooth.callbacks, in->smooth.box, {0}};
        Constrained p = *watch.real;
        p.context = &watch;
        p.values = watched_values;
        p.derivatives = watched_derivatives;
        p.rounding = watched_rounding;
        double *start = instance_smooth_start(in, drawn(&arena, in->n, -1, 6, &seed)),
               *c = arena_doubles(&arena, p.m);
        Solver *solver = solver_new_constrained(NULL, &p, watch.box, start, settings_default());
        for (const Trial *trial; (trial = solver_step(solver));)
            check_linear_rows(watch.real, trial->model->x, c);
        Result result = solver_result(solver);
        assert_int_equal(result.status, STATUS_CONVERGED);
        check_linear_rows(watch.real, result.x, c);
        assert_int_equal(result.counts.f, watch.calls.f);
        assert_int_equal(result.counts.g, watch.calls.g);
        assert_int_equal(result.counts.h, watch.calls.h);
        solver_free(solver);
        g_free(start);
        arena_clear(&arena);
        session_free(session);
    }
}

static bool counts_down(void *context) {
    int *left = context;
    return (*left)-- <= 0;
}

/* Where the run stands, if the user stops it the `asks`-th time that it looks. */
static Result interrupted_run(const Instance *in, int asks) {
    Settings settings = settings_default();
    settings.interrupt = (Interrupt){counts_down, &asks};
    Solver *solver = instance_is_constrained(in)
                         ? solver_new_constrained(&in->objective, &in->smooth.callbacks, in->box,
                                                  in->free_start, settings)
                         : solver_new(&in->objective, in->box, in->free_start, settings);
    while (solver_step(solver))
        continue;
    Result result = solver_result(solver);
    solver_free(solver);
    return (Result){.status = result.status, .f = result.f, .iterations = result.iterations};
}

static void an_interrupt_at_any_moment_makes_no_claim(void **state) {
    (void)state;
    static const char *const problems[] = {
        "minimize y s.t. y >= 15000*x, x + z >= 1, z <= 0",
        "minimize 2*pi*r^2 + 2*pi*r*h s.t. pi*r^2*h = 330, r >= 0, h >= 0",
        "minimize (x - y)^4 s.t. x^2 + y^2 + z^2 = 3, x + z >= 1",
    };
    for (size_t k = 0; k < G_N_ELEMENTS(problems); k++) {
        Session *session = session_with("%s", problems[k]);
        Result result = {.status = STATUS_INTERRUPTED};
        int asks = 0;
        while (result.status == STATUS_INTERRUPTED)
            result = interrupted_run(session->instance, asks++);
        assert_int_equal(result.status, STATUS_CONVERGED);
        assert_true(asks > 5);
        session_free(session);
    }
}

static void an_interrupted_descent_reports_how_far_it_came(void **state) {
    (void)state;
    Session *session = session_with("var x[1..300]; start x[i] = sin(i) for i = 1..300\n"
                                    "minimize sum(i = 1..300, j = 1..i-1, cos(x[i]*x[j] + i))");
    Result start = interrupted_run(session->instance, 0),
           later = interrupted_run(session->instance, 12);
    assert_int_equal(later.status, STATUS_INTERRUPTED);
    assert_int_equal(later.iterations, 0);
    assert_true(later.f < start.f);
    session_free(session);
}

int test_constraints(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(systems_are_solved_and_their_inertia_is_right),
        cmocka_unit_test(models_meet_their_optimality_conditions),
        cmocka_unit_test(iterates_keep_the_bounds_and_the_linear_rows_and_all_are_counted),
        cmocka_unit_test(an_interrupt_at_any_moment_makes_no_claim),
        cmocka_unit_test(an_interrupted_descent_reports_how_far_it_came),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
