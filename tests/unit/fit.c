/* The parts of a fit: distributions, the rows' Jacobian, and the search's promises. */
#include "repl/session/fitting.h"
#include "tests/unit/support.h"

/* The expected values are SciPy's. */
static void distributions_have_their_tails(void **state) {
    (void)state;
    static const double chi_square[][3] = {
        {0.001, 1, 0.9747728793699604},      {6.9, 6, 0.3301943003773793},
        {50, 7, 1.4444852779215397e-08},     {400, 101, 3.4052257139217733e-37},
        {1001500, 1e6, 0.14443548599534994}, {0, 3, 1}};
    static const double fisher[][4] = {{4, 1, 1, 0.29516723530086664},
                                       {0.2, 3, 10, 0.894018111420721},
                                       {30, 2, 27, 1.38006933433656e-07},
                                       {1.5, 63, 1e6, 0.006251762738881398}};
    static const double student[][3] = {{0.95, 1, 12.706204736432095},
                                        {0.999999, 3, 130.15458935290005},
                                        {0.01, 2, 0.014142842782062582},
                                        {0.99, 1e6, 2.575834220105334},
                                        {0.95, NORMAL_FREEDOM, 1.959963984540054}};
    const double share = 1e-8;
    for (size_t k = 0; k < G_N_ELEMENTS(chi_square); k++) {
        const double *row = chi_square[k];
        assert_near(chi_square_tail(row[0], (int)row[1]), row[2], share * row[2]);
    }
    for (size_t k = 0; k < G_N_ELEMENTS(fisher); k++) {
        const double *row = fisher[k];
        assert_near(fisher_tail(row[0], (int)row[1], (int)row[2]), row[3], share * row[3]);
    }
    for (size_t k = 0; k < G_N_ELEMENTS(student); k++) {
        const double *row = student[k];
        assert_near(student_limit(row[0], (int)row[1]), row[2], share * row[2]);
    }
}

enum { ROWS = 400, MOST_PARAMETERS = 6 };

/* Each with the parameters in which it is linear, in the order of the answer. */
static const struct {
    const char *statements;
    Set linear;
} models[] = {
    {"fit y = a*exp(-k*t) + c; bound -1 <= a <= 0.5, k >= 0.3", 3},
    {"fit y = a*t^p/(1 + q*t) sigma 1 + t", 1},
    {"let w = 2*pi/p; fit y = a*sin(w*t) + b*cos(w*t) + c; bound c = 1, 1 <= p <= 2", 3},
    {"var a[1..2], m[1..2]; fit y = sum(j = 1..2, a[j]/(1 + (t - m[j])^2))", 3},
    {"fit y = if(t < 1, a, b*t) + if(t < m, 0, c*(t - m))", 7},
    {"fit y = a*exp(k*t)/mean(exp(k*t)) + b*(t - mean(t))", 3},
};

static Session *session_of(size_t k) {
    GString *t = g_string_new("0"), *y = g_string_new("1");
    for (int row = 1; row < ROWS; row++) {
        g_string_append_printf(t, ", %g", row / 100.0);
        g_string_append_printf(y, ", %g", exp(-row / 100.0) + sin(row) / 10);
    }
    Session *session =
        session_with("let t = [%s]; let y = [%s]; %s", t->str, y->str, models[k].statements);
    g_string_free(t, TRUE);
    g_string_free(y, TRUE);
    return session;
}

static void rows_add_up_to_the_objective(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (size_t k = 0; k < G_N_ELEMENTS(models); k++) {
        Session *session = session_of(k);
        int n = session->instance->n, backwards[MOST_PARAMETERS];
        double x[MOST_PARAMETERS], r[ROWS], jacobian[MOST_PARAMETERS * ROWS];
        for (int i = 0; i < n; i++) {
            x[i] = uniform(&seed, 1, 2);
            backwards[i] = n - 1 - i;
        }
        RowSample *all = sample_new(session->instance, ROWS);
        assert_true(sample_compile(all, true));
        all->residuals.evaluate(all, x, n, backwards, r, jacobian);
        Derivatives d = derivatives_at(session, x);
        assert_near(vector_dot(ROWS, r, r), d.f, 1e-12 * d.f);
        for (int j = 0; j < n; j++) {
            assert_near(2 * vector_dot(ROWS, r, jacobian + (size_t)j * ROWS), d.g[backwards[j]],
                        1e-11 * d.f);
            assert_int_equal(!(all->residuals.coupling[j] & set_of(j)), models[k].linear >> j & 1);
        }
        arena_clear(&d.arena);
        sample_free(all);
        session_free(session);
    }
}

static void guesses_stay_inside_and_leave_the_rest(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (size_t k = 0; k < G_N_ELEMENTS(models); k++) {
        Session *session = session_of(k);
        Box box = session->instance->box;
        RowSample *sample = sample_new(session->instance, ROWS / 3);
        assert_true(sample_compile(sample, true));
        for (int draw = 0; draw < 500; draw++) {
            double x[MOST_PARAMETERS] = {7, 7, 7, 7, 7, 7};
            Set open = (Set)pick(&seed, 1 << box.n);
            sample->residuals.guess(sample, open, 0, pick(&seed, sample->count), &seed, x);
            for (int i = 0; i < box.n; i++)
                assert_true(open & set_of(i)
                                ? isfinite(x[i]) && x[i] >= box.lower[i] && x[i] <= box.upper[i]
                                : x[i] == 7);
        }
        sample_free(sample);
        session_free(session);
    }
}

static const Residuals *watched;
static int calls;

static void evaluate_counted(void *context, const double *x, int columns, const int *which,
                             double *r, double *jacobian) {
    calls++;
    watched->evaluate(context, x, columns, which, r, jacobian);
}

static void a_search_counts_every_evaluation_and_keeps_to_its_budget(void **state) {
    (void)state;
    const double work = 2e6;
    for (size_t k = 0; k < G_N_ELEMENTS(models); k++) {
        Session *session = session_of(k);
        const Instance *in = session->instance;
        RowSample *all = sample_new(in, ROWS);
        assert_true(sample_compile(all, true));
        Residuals counted = all->residuals;
        counted.evaluate = evaluate_counted;
        watched = &all->residuals;
        calls = 0;
        double x[MOST_PARAMETERS] = {0.4, 1.5, 1.5, 1.5, 1.5, 1.5};
        FitFound found = search_fit(
            &counted, (FitSearch){.box = in->box, .moving = set_of_all(in->n), .work = work}, x);
        assert_int_equal(found.evaluations, calls);
        assert_true(calls < work / counted.cost + 100); /* the last polish may go over */
        assert_near(in->objective.value(in->objective.context, x), found.f, 1e-4 * found.f);
        for (int i = 0; i < in->n; i++)
            assert_true(x[i] > in->box.lower[i] && x[i] < in->box.upper[i]);
        sample_free(all);
        session_free(session);
    }
}

int test_fit(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(distributions_have_their_tails),
        cmocka_unit_test(rows_add_up_to_the_objective),
        cmocka_unit_test(guesses_stay_inside_and_leave_the_rest),
        cmocka_unit_test(a_search_counts_every_evaluation_and_keeps_to_its_budget),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
