/* libtrustbox, through trustbox.h alone. */
#include "solver/trustbox.h"
#include "tests/unit/support.h"

#include <string.h>

/* Σ stiffness·(xᵢ₊₁ − xᵢ²)² + (1 − xᵢ)², with x measured in `unit`. */
typedef struct {
    double stiffness, unit;
    const double *lower, *upper; /* to check each point against; or NULL */
    long calls;
    long stop_at; /* the call that stops the run; 0 for none */
    trustbox *tb;
} Valley;

static double valley(int n, const double *x, double *g, void *data) {
    Valley *v = data;
    double f = 0;
    for (int i = 0; v->lower && i < n; i++)
        assert_true(x[i] >= v->lower[i] && x[i] <= v->upper[i]);
    for (int i = 0; i + 1 < n; i++) {
        double here = x[i] / v->unit, wall = x[i + 1] / v->unit - here * here;
        f += v->stiffness * wall * wall + (1 - here) * (1 - here);
        g[i] += (-4 * v->stiffness * wall * here - 2 * (1 - here)) / v->unit;
        g[i + 1] += 2 * v->stiffness * wall / v->unit;
    }
    if (++v->calls == v->stop_at)
        trustbox_stop(v->tb);
    return f;
}

/* For each i: the entries (i, i), (i + 1, i) and (i + 1, i + 1). So the diagonal is repeated. */
static void valley_entries(int n, const double *x, double f_weight, const double *weights,
                           double *h, void *data) {
    double k = ((Valley *)data)->stiffness;
    assert_true(f_weight == 1 && !weights);
    for (int i = 0; i + 1 < n; i++, h += 3) {
        h[0] = k * (12 * x[i] * x[i] - 4 * x[i + 1]) + 2;
        h[1] = -4 * k * x[i];
        h[2] = 2 * k;
    }
}

static void valley_dense(int n, const double *x, double f_weight, const double *weights, double *h,
                         void *data) {
    for (int i = 0; i + 1 < n; i++) {
        double entries[3];
        valley_entries(2, x + i, f_weight, weights, entries, data);
        h[i * n + i] += entries[0];
        h[(i + 1) * n + i] = h[i * n + i + 1] = entries[1];
        h[(i + 1) * n + i + 1] += entries[2];
    }
}

static void set_valley_pattern(trustbox *tb, int n) {
    g_autofree int *row = zeroed_array(3 * (size_t)n, sizeof *row);
    g_autofree int *column = zeroed_array(3 * (size_t)n, sizeof *column);
    for (int k = 0; k < 3 * (n - 1); k++) {
        row[k] = k / 3 + (k % 3 > 0);
        column[k] = k / 3 + (k % 3 > 1);
    }
    trustbox_set_hessian_pattern(tb, 3 * (n - 1), row, column);
}

static trustbox *valley_new(int n, Valley *v) {
    v->tb = trustbox_new(n);
    trustbox_set_objective(v->tb, valley, v);
    return v->tb;
}

static double *filled(int n, double value) {
    double *x = zeroed_array(n, sizeof *x);
    for (int i = 0; i < n; i++)
        x[i] = value;
    return x;
}

typedef enum { GRADIENT_ONLY, PATTERN_ONLY, SPARSE_HESSIAN, DENSE_HESSIAN, BY_BFGS, WAYS } Way;

/* One variable is fixed, and one ends on its bound. */
static void every_way_to_give_a_hessian_finds_the_same_minimum(void **state) {
    (void)state;
    for (int n = 6; n <= 150; n *= 25) {
        g_autofree double *first = NULL;
        for (int way = 0; way < WAYS; way++) {
            g_autofree double *x = filled(n, 0.3), *lower = filled(n, 0), *upper = filled(n, 2);
            lower[1] = upper[1] = 0.9;
            upper[3] = 0.5;
            Valley v = {.stiffness = 2, .unit = 1, .lower = lower, .upper = upper};
            trustbox *tb = valley_new(n, &v);
            trustbox_set_bounds(tb, lower, upper);
            if (way == PATTERN_ONLY || way == SPARSE_HESSIAN)
                set_valley_pattern(tb, n);
            if (way == SPARSE_HESSIAN || way == DENSE_HESSIAN)
                trustbox_set_hessian(tb, way == DENSE_HESSIAN ? valley_dense : valley_entries, &v);
            if (way == BY_BFGS)
                assert_int_equal(trustbox_set_choice(tb, "hessian", "bfgs"), TRUSTBOX_OK);
            assert_int_equal(trustbox_solve(tb, x), TRUSTBOX_CONVERGED);
            const trustbox_report *report = trustbox_get_report(tb);
            assert_true(report->strict && x[1] == 0.9 && x[3] == 0.5);
            assert_int_equal(report->evaluations, v.calls);
            assert_int_equal(report->hessian_evaluations > 0,
                             way == SPARSE_HESSIAN || way == DENSE_HESSIAN);
            for (int i = 0; first && i < n; i++)
                assert_near(x[i], first[i], 1e-8);
            first = first ? first : g_memdup2(x, n * sizeof *x);
            trustbox_free(tb);
        }
    }
}

static void units_and_warm_starts_do_not_matter(void **state) {
    (void)state;
    for (int power = -12; power <= 12; power += 3)
        for (int warm = 0; warm < 2; warm++) {
            Valley v = {.stiffness = 100, .unit = pow(10, power)};
            double start = warm && power == 0 ? 1e-17 : 0.5 + warm;
            double x[] = {start * v.unit, start * v.unit, start * v.unit};
            trustbox *tb = valley_new(3, &v);
            assert_int_equal(trustbox_solve(tb, x), TRUSTBOX_CONVERGED);
            assert_true(trustbox_get_report(tb)->strict);
            for (int i = 0; i < 3; i++)
                assert_near(x[i] / v.unit, 1, 1e-8);
            trustbox_free(tb);
        }
}

/* A chain in which every variable is also tied to the first, and pairs that are far apart meet only
   once they have passed 1. */
static double tied_chain(int n, const double *x, double *g, void *data) {
    (void)data;
    double f = 0;
    for (int i = 1; i < n; i++) {
        int far = 1 + (i + n / 2) % (n - 1);
        double link = x[i] - x[i - 1], tie = x[i] - x[0], excess = fmax(x[i] + x[far] - 2, 0);
        f += link * link + tie * tie + (x[i] - 5) * (x[i] - 5) + excess * excess;
        g[i] += 2 * (link + tie + x[i] - 5 + excess);
        g[i - 1] -= 2 * link;
        g[0] -= 2 * tie;
        g[far] += 2 * excess;
    }
    return f;
}

static void a_sparse_hessian_is_found_with_its_full_rows_and_late_entries(void **state) {
    (void)state;
    enum { N = 5000 }; /* too many for a dense matrix */
    g_autofree double *x = filled(N, 0);
    trustbox *tb = trustbox_new(N);
    trustbox_set_objective(tb, tied_chain, NULL);
    assert_int_equal(trustbox_solve(tb, x), TRUSTBOX_CONVERGED);
    for (int i = 0; i < N; i++)
        assert_near(x[i], 1.8, 1e-9); /* where (t − 5)² + (2t − 2)² is least */
    assert_true(trustbox_get_report(tb)->evaluations < N);
    trustbox_free(tb);
}

static double formula(int n, const double *x, double *g, void *data) {
    (void)n;
    const Objective *objective = data;
    return objective->value_and_gradient(objective->context, x, g);
}

/* Differences make an inflection look convex, and a kink look like great curvature. */
static void differences_claim_no_more_than_they_show(void **state) {
    (void)state;
    static const struct {
        const char *problem;
        double f; /* NaN if it must not converge */
        bool strict;
    } cases[] = {
        {"x^3 + 10*x^4", -27.0 / 256e3, true},
        {"10*x^4 - x^3", -27.0 / 256e3, true},
        {"x^2 - y^2 + y^4", -0.25, true},
        {"exp(x) - x + (y - 1)^2; start x = 1", 1, true},
        {"x*log(x) + 20*x; bound x >= 0", -2.061153622438558e-9 / G_E, true},
        {"x^4 + y^2; start x = 1, y = 1", 0, false},
        {"(x*y - 1)^2; start x = 3, y = 2", 0, false},
        {"x^3; start x = 1", NAN, false},
        {"exp(-x^2); start x = 40", NAN, false},
        {"log(1 + exp(x)) - x", NAN, false},
        {"(x - y)^2 + 1 + exp(-x - y)", NAN, false},
        {"10*abs(x - y) + (x + y - 2)^2 + 1; start x = 5, y = 3", 1, false},
        {"sum(i = 1..7, log(1 + exp(a + b*i))) + sum(i = 8..10, log(1 + exp(a + b*i)) - a - b*i)",
         NAN, false},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        Session *session = session_with("minimize %s", cases[k].problem);
        Instance *in = session->instance;
        trustbox *tb = trustbox_new(in->n);
        trustbox_set_objective(tb, formula, &in->objective);
        trustbox_set_bounds(tb, in->box.lower, in->box.upper);
        bool converged = trustbox_solve(tb, in->free_start) == TRUSTBOX_CONVERGED;
        const trustbox_report *report = trustbox_get_report(tb);
        bool right = fabs(report->f - cases[k].f) <= 1e-9 * fabs(cases[k].f) + 1e-20;
        bool may_stall = isnan(cases[k].f) || strstr(cases[k].problem, "abs");
        if (converged ? !right || report->strict != cases[k].strict : !may_stall)
            fail_msg("%s: f = %g. %s", cases[k].problem, report->f, trustbox_message(tb));
        trustbox_free(tb);
        session_free(session);
    }
}

static double wrong_bowl(int n, const double *x, double *g, void *slip) {
    (void)n;
    g[0] = 2 * (x[0] - 1);
    g[1] = 2 * (x[1] - 2) + *(double *)slip;
    return (x[0] - 1) * (x[0] - 1) + (x[1] - 2) * (x[1] - 2);
}

static void wrong_line(int n, const double *x, int m, double *c, double *jacobian, void *data) {
    (void)n, (void)m, (void)data;
    c[0] = x[0] + x[1];
    jacobian[0] = 1;
    jacobian[1] = 1.1;
}

static void a_wrong_derivative_is_named_and_gives_no_minimum(void **state) {
    (void)state;
    static const double slips[] = {0.2, -0.2, 1e-4, 0};
    for (size_t k = 0; k < G_N_ELEMENTS(slips); k++) {
        double slip = slips[k];
        trustbox *tb = trustbox_new(2);
        trustbox_set_objective(tb, wrong_bowl, &slip);
        if (slip == 0)
            trustbox_set_constraints(tb, 1, wrong_line, NULL, (double[]){1}, NULL);
        assert_int_equal(trustbox_solve(tb, (double[]){0, 0}), TRUSTBOX_STALLED);
        assert_non_null(
            strstr(trustbox_message(tb), slip ? "f does not" : "constraint 0 does not"));
        trustbox_free(tb);
    }
}

static double in_floats(int n, const double *x, double *g, void *data) {
    (void)data;
    float f = 0;
    for (int i = 0; i < n; i++) {
        f += expf((float)x[i]) - (float)(i + 2) * (float)x[i];
        g[i] = expf((float)x[i]) - (float)(i + 2);
    }
    return f;
}

static double float_errors(int n, const double *x, const double *weights, double *gradient_error,
                           double *constraint_error, void *calls) {
    (void)weights, (void)constraint_error;
    ++*(int *)calls;
    for (int i = 0; i < n; i++)
        gradient_error[i] = 4e-7 * exp(x[i]);
    return 1e-5;
}

static void functions_in_single_precision_converge_if_that_is_said(void **state) {
    (void)state;
    for (int with_bounds = 0; with_bounds < 2; with_bounds++) {
        double x[] = {0, 0, 0};
        int calls = 0;
        trustbox *tb = trustbox_new(3);
        trustbox_set_objective(tb, in_floats, NULL);
        trustbox_set_number(tb, "precision", 1.2e-7);
        trustbox_set_rounding(tb, with_bounds ? float_errors : NULL, &calls);
        assert_int_equal(trustbox_solve(tb, x), TRUSTBOX_CONVERGED);
        assert_int_equal(calls > 0, with_bounds);
        for (int i = 0; i < 3; i++)
            assert_near(x[i], log(i + 2), 1e-5);
        trustbox_free(tb);
    }
}

/* x + y + z, and x² + y² + z². */
static void plane_and_ball(int n, const double *x, int m, double *c, double *jacobian, void *data) {
    (void)m;
    const int *order = data; /* of the pattern's entries */
    for (int j = 0; j < n; j++) {
        c[0] += x[j];
        c[1] += x[j] * x[j];
        jacobian[order ? order[j] : j] = 1;
        jacobian[order ? order[n + j] : n + j] = 2 * x[j];
    }
}

static double first_variable(int n, const double *x, double *g, void *data) {
    (void)n, (void)data;
    g[0] = 1;
    return x[0];
}

static void ball_hessian(int n, const double *x, double f_weight, const double *weights, double *h,
                         void *data) {
    (void)x, (void)f_weight, (void)data;
    for (int j = 0; j < n; j++)
        h[j * n + j] = 2 * weights[1];
}

/* The least x on the plane, within a ball of radius² b, is −√(2b/3). */
static void constraints_give_multipliers_or_are_infeasible(void **state) {
    (void)state;
    int order[] = {5, 3, 1, 4, 2, 0}, row[] = {1, 0, 1, 0, 1, 0}, column[] = {2, 2, 1, 1, 0, 0};
    for (int way = 0; way < 8; way++) {
        double x[] = {1, 2, 3};
        trustbox *tb = trustbox_new(3);
        trustbox_set_objective(tb, first_variable, NULL);
        trustbox_set_constraints(tb, 2, plane_and_ball, (double[]){0, -INFINITY}, (double[]){0, 6},
                                 way & 1 ? order : NULL);
        if (way & 1)
            trustbox_set_jacobian_pattern(tb, 6, row, column);
        trustbox_set_linear(tb, way & 2 ? 1 : 0);
        trustbox_set_hessian(tb, way & 4 ? ball_hessian : NULL, NULL);
        assert_int_equal(trustbox_solve(tb, x), TRUSTBOX_CONVERGED);
        const trustbox_report *report = trustbox_get_report(tb);
        assert_near(x[0], -2, 1e-8);
        assert_near(report->constraints[1], 6, 1e-8);
        assert_near(report->multipliers[0], 1.0 / 3, 1e-7);
        assert_near(report->multipliers[1], -1.0 / 6, 1e-7);
        trustbox_set_bounds(tb, (double[]){3, -INFINITY, -INFINITY}, NULL);
        assert_int_equal(trustbox_solve(tb, x), TRUSTBOX_INFEASIBLE);
        trustbox_free(tb);
    }
}

static double bowl(int n, const double *x, double *g, void *data) {
    (void)data;
    double f = 0;
    for (int j = 0; j < n; j++) {
        f += (x[j] - 0.5) * (x[j] - 0.5);
        g[j] = 2 * (x[j] - 0.5);
    }
    return f;
}

static void bowl_and_ball_hessian(int n, const double *x, double f_weight, const double *weights,
                                  double *h, void *data) {
    (void)x, (void)data;
    for (int j = 0; j < n; j++)
        h[j * n + j] = 2 * f_weight + 2 * weights[1];
}

/* From a feasible start the solver first asks about f alone. */
static void constraints_that_are_met_late_or_never(void **state) {
    (void)state;
    for (int way = 0; way < 4; way++) {
        double x[] = {0.1, 0, -0.1}, ball = way & 1 ? 0.12 : 9;
        trustbox *tb = trustbox_new(3);
        trustbox_set_objective(tb, bowl, NULL);
        trustbox_set_constraints(tb, 2, plane_and_ball, NULL, (double[]){9, ball}, NULL);
        trustbox_set_hessian(tb, way & 2 ? bowl_and_ball_hessian : NULL, NULL);
        assert_int_equal(trustbox_solve(tb, x), TRUSTBOX_CONVERGED);
        assert_near(x[2], way & 1 ? 0.2 : 0.5, 1e-8);
        assert_near(trustbox_get_report(tb)->constraints[0], 3 * x[2], 1e-7);
        assert_near(trustbox_get_report(tb)->multipliers[1], way & 1 ? -1.5 : 0, 1e-7);
        trustbox_free(tb);
    }
}

/* a + b·t + c·t, less y; so b and c cannot be told apart. */
static void line(int n, const double *p, int m, double *r, double *jacobian, void *data) {
    for (int t = 0; t < m; t++) {
        r[t] = p[0] + (p[1] + p[2]) * t - ((const double *)data)[t];
        memcpy(jacobian + (size_t)t * n, (double[]){1, t, t}, 3 * sizeof(double));
    }
}

static void a_fit_takes_constraints(void **state) {
    (void)state;
    double y[] = {1, 3, 4, 8};
    for (int feasible = 0; feasible < 2; feasible++) {
        double p[] = {feasible ? 0 : 5, 0, 0};
        trustbox *tb = trustbox_new(3);
        trustbox_set_residuals(tb, 4, line, y);
        trustbox_set_bounds(tb, (double[]){-9, 0, -9}, (double[]){9, 0, 9});
        trustbox_set_constraints(tb, 2, plane_and_ball, NULL, (double[]){2, INFINITY}, NULL);
        assert_int_equal(trustbox_solve(tb, p), TRUSTBOX_CONVERGED);
        assert_near(p[2], 2.5, 1e-8); /* y − 2 against t − 1, through the origin */
        assert_near(p[0], -0.5, 1e-8);
        trustbox_free(tb);
    }
}

static void a_fit_has_the_standard_errors_that_the_data_determine(void **state) {
    (void)state;
    double y[] = {1, 3, 4, 8}, p[] = {1, 1, 1}, errors[3];
    trustbox *tb = trustbox_new(3);
    trustbox_set_residuals(tb, 4, line, y);
    assert_int_equal(trustbox_standard_errors(tb, errors), TRUSTBOX_BAD_ARGUMENT);
    assert_int_equal(trustbox_solve(tb, p), TRUSTBOX_CONVERGED);
    assert_int_equal(trustbox_standard_errors(tb, errors), TRUSTBOX_OK);
    assert_false(trustbox_get_report(tb)->strict);
    assert_true(isnan(errors[1]) && isnan(errors[2]));
    trustbox_set_bounds(tb, (double[]){-9, 0, -9}, (double[]){9, 0, 9});
    assert_int_equal(trustbox_solve(tb, p), TRUSTBOX_CONVERGED);
    assert_int_equal(trustbox_standard_errors(tb, errors), TRUSTBOX_OK);
    assert_near(p[2], 2.2, 1e-10);
    assert_near(errors[0], sqrt(0.9 * 0.7), 1e-10); /* s² = 0.9, and Σ(t − mean)² = 5 */
    assert_near(errors[2], sqrt(0.9 / 5), 1e-10);
    trustbox_free(tb);
}

static void assert_refused(trustbox *tb, double *x, trustbox_status status, const char *words) {
    assert_int_equal(trustbox_solve(tb, x), status);
    assert_int_equal(trustbox_step(tb), status);
    assert_int_equal(trustbox_get_report(tb)->status, status);
    if (!strstr(trustbox_message(tb), words))
        fail_msg("%s", trustbox_message(tb));
}

static void mistakes_are_errors_that_can_be_mended(void **state) {
    (void)state;
    double x[] = {0, NAN};
    Valley v = {.stiffness = 1, .unit = 1};
    trustbox *tb = trustbox_new(2), *empty = trustbox_new(-1);
    trustbox_set_bounds(NULL, x, x);
    assert_refused(NULL, x, TRUSTBOX_NO_MEMORY, "memory");
    trustbox_set_bounds(empty, x, x);
    assert_refused(empty, x, TRUSTBOX_BAD_ARGUMENT, "at least 1");
    assert_int_equal(trustbox_step(tb), TRUSTBOX_BAD_START);
    assert_refused(tb, x, TRUSTBOX_NO_CALLBACK, "no objective");
    trustbox_set_objective(tb, valley, &v);
    assert_refused(tb, NULL, TRUSTBOX_BAD_START, "NULL");
    assert_refused(tb, x, TRUSTBOX_BAD_START, "variable 1");
    x[1] = 0;
    trustbox_set_bounds(tb, (double[]){0, 2}, (double[]){1, 1});
    assert_refused(tb, x, TRUSTBOX_BAD_BOUNDS, "variable 1: lower is 2, and upper is 1");
    trustbox_set_bounds(tb, (double[]){NAN, 0}, NULL);
    assert_refused(tb, x, TRUSTBOX_BAD_BOUNDS, "variable 0");
    trustbox_set_bounds(tb, NULL, NULL);
    trustbox_set_constraints(tb, 1, NULL, NULL, NULL, NULL);
    assert_refused(tb, x, TRUSTBOX_NO_CALLBACK, "constraints");
    trustbox_set_constraints(tb, 0, NULL, NULL, NULL, NULL);
    trustbox_set_hessian_pattern(tb, 1, (int[]){2}, (int[]){0});
    assert_refused(tb, x, TRUSTBOX_BAD_ARGUMENT, "outside");
    trustbox_set_hessian_pattern(tb, 1, (int[]){0}, (int[]){1});
    assert_refused(tb, x, TRUSTBOX_BAD_ARGUMENT, "above the diagonal");
    set_valley_pattern(tb, 2);
    assert_int_equal(trustbox_set_number(tb, "maxiter", 0.5), TRUSTBOX_BAD_OPTION);
    assert_int_equal(trustbox_set_number(tb, NULL, 1), TRUSTBOX_BAD_OPTION);
    assert_int_equal(trustbox_set_choice(tb, "method", "best"), TRUSTBOX_BAD_OPTION);
    assert_non_null(strstr(trustbox_message(tb), "tuned practical double"));
    assert_int_equal(v.calls, 0);
    assert_int_equal(trustbox_solve(tb, x), TRUSTBOX_CONVERGED);
    assert_int_equal(trustbox_start(tb, trustbox_get_report(tb)->x), TRUSTBOX_RUNNING);
    trustbox_set_bounds(tb, (double[]){2, 4}, (double[]){2, 4});
    assert_int_equal(trustbox_solve(tb, x), TRUSTBOX_CONVERGED);
    assert_true(x[0] == 2 && trustbox_get_report(tb)->f == 1);
    v.unit = NAN;
    assert_int_equal(trustbox_solve(tb, x), TRUSTBOX_UNDEFINED);
    trustbox_free(tb);
    trustbox_free(empty);
}

static void steps_are_the_rows_of_the_program(void **state) {
    (void)state;
    Session *session = session_with("minimize 100*(y - x^2)^2 + (1 - x)^2; x <= 0.5; start x = "
                                    "-1.2, y = 1; set method practical; solve");
    Valley v = {.stiffness = 100, .unit = 1};
    trustbox *tb = valley_new(2, &v);
    trustbox_set_hessian(tb, valley_dense, &v);
    trustbox_set_bounds(tb, NULL, (double[]){0.5, INFINITY});
    trustbox_set_choice(tb, "method", "practical");
    const trustbox_report *now = trustbox_get_report(tb);
    trustbox_start(tb, (double[]){-1.2, 1});
    for (int k = 1; k <= 15; k++) {
        const Row *row = run_row(session->run, k);
        assert_near(now->f, row->f, 1e-8);
        assert_near(now->scaled_gradient_norm, row->gradient_norm, 1e-7);
        assert_near(now->next_radius, row->radius, 1e-8);
        assert_int_equal(trustbox_step(tb), TRUSTBOX_RUNNING);
        assert_true(now->iterations == k && now->accepted == row->accepted);
        assert_near(now->radius, row->radius, 1e-8);
        assert_near(now->rho, row->rho, 1e-7);
    }
    trustbox_free(tb);
    session_free(session);
}

static int stop_after_two(const trustbox_report *report, void *tb) {
    assert_int_equal(trustbox_step(tb), TRUSTBOX_BAD_ARGUMENT);
    return report->iterations == 2;
}

static void a_run_stops_at_once_wherever_it_is_asked_to(void **state) {
    (void)state;
    Valley v = {.stiffness = 100, .unit = 1};
    trustbox *tb = valley_new(3, &v);
    trustbox_solve(tb, (double[]){-1, 2, 1});
    for (long all = v.calls, k = 1; k < all; k++) {
        double x[] = {-1, 2, 1}, g[3] = {0};
        v.calls = 0;
        v.stop_at = k;
        assert_int_equal(trustbox_solve(tb, x), TRUSTBOX_INTERRUPTED);
        assert_int_equal(v.calls, k);
        double f = trustbox_get_report(tb)->f; /* unknown until the start has been examined */
        assert_true(isnan(f) ? x[0] == -1 : f == valley(3, x, g, &v));
    }
    v.stop_at = 0;
    trustbox_set_choice(tb, "method", "practical");
    trustbox_set_monitor(tb, stop_after_two, tb);
    assert_int_equal(trustbox_solve(tb, (double[]){-1, 2, 1}), TRUSTBOX_INTERRUPTED);
    assert_int_equal(trustbox_get_report(tb)->iterations, 2);
    trustbox_free(tb);
}

enum { RACED = 300 };

static void *solve_valley(void *answer) {
    double *x = answer;
    Valley v = {.stiffness = x[0], .unit = 1};
    trustbox *tb = valley_new(RACED, &v);
    for (int round = 0; round < 5; round++) {
        for (int i = 0; i < RACED; i++)
            x[i] = 2;
        if (trustbox_solve(tb, x) != TRUSTBOX_CONVERGED)
            x[0] = NAN;
    }
    trustbox_free(tb);
    return NULL;
}

static void two_threads_get_what_each_would_alone(void **state) {
    (void)state;
    double together[2][RACED] = {{1}, {9}}, alone[2][RACED] = {{1}, {9}};
    GThread *other = g_thread_new(NULL, solve_valley, together[0]);
    solve_valley(together[1]);
    g_thread_join(other);
    for (int k = 0; k < 2; k++) {
        solve_valley(alone[k]);
        assert_near(alone[k][0], 1, 1e-8);
    }
    assert_memory_equal(together, alone, sizeof alone);
}

/* (t − 3)², plus the least of a valley whose first variable is fixed at t, which is (1 − t)². */
static double outer(int n, const double *t, double *g, void *data) {
    (void)n;
    double x[] = {0, 0};
    trustbox_set_bounds(data, (double[]){*t, -INFINITY}, (double[]){*t, INFINITY});
    assert_int_equal(trustbox_solve(data, x), TRUSTBOX_CONVERGED);
    *g = 2 * (*t - 3) - 2 * (1 - *t);
    return (*t - 3) * (*t - 3) + trustbox_get_report(data)->f;
}

static void a_callback_may_solve_another_problem(void **state) {
    (void)state;
    Valley v = {.stiffness = 1, .unit = 1};
    trustbox *tb = trustbox_new(1), *inner = valley_new(2, &v);
    double t = 0.5;
    trustbox_set_objective(tb, outer, inner);
    assert_int_equal(trustbox_solve(tb, &t), TRUSTBOX_CONVERGED);
    assert_near(t, 2, 1e-9);
    trustbox_free(inner);
    trustbox_free(tb);
}

int test_library(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_to_give_a_hessian_finds_the_same_minimum),
        cmocka_unit_test(units_and_warm_starts_do_not_matter),
        cmocka_unit_test(a_sparse_hessian_is_found_with_its_full_rows_and_late_entries),
        cmocka_unit_test(differences_claim_no_more_than_they_show),
        cmocka_unit_test(a_wrong_derivative_is_named_and_gives_no_minimum),
        cmocka_unit_test(functions_in_single_precision_converge_if_that_is_said),
        cmocka_unit_test(constraints_give_multipliers_or_are_infeasible),
        cmocka_unit_test(constraints_that_are_met_late_or_never),
        cmocka_unit_test(a_fit_has_the_standard_errors_that_the_data_determine),
        cmocka_unit_test(a_fit_takes_constraints),
        cmocka_unit_test(mistakes_are_errors_that_can_be_mended),
        cmocka_unit_test(steps_are_the_rows_of_the_program),
        cmocka_unit_test(a_run_stops_at_once_wherever_it_is_asked_to),
        cmocka_unit_test(two_threads_get_what_each_would_alone),
        cmocka_unit_test(a_callback_may_solve_another_problem),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
