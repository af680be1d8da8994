/* Gradients and Hessians of random formulas, against differences of an evaluator of the test's
   own, in extended precision. */
#include "tests/unit/support.h"

#include <float.h>
#include <string.h>

typedef long double Real;

enum { VARIABLES = 3, MOST_NODES = 64, FORMULAS = 1500 };

/* By bisection on w·eʷ = a. */
static Real lambert(Real a) {
    if (a == 0)
        return 0;
    Real low = -1, high = 50;
    for (int k = 0; k < 80; k++) {
        Real w = (low + high) / 2;
        *(w * expl(w) < a ? &low : &high) = w;
    }
    return a > -expl(-1) && high < 50 ? low : NAN;
}

/* ψ⁽ⁿ⁾ for n ≤ 2, by ψ(a) = ψ(a + 1) − 1/a and the asymptotic series. */
static Real psi(int n, Real a) {
    const Real factorial[] = {1, 1, 2};
    if (!(a > -1000))
        return NAN;
    Real sum = 0;
    while (a < 500) {
        sum -= factorial[n] / (Real[]){a, a * a, a * a * a}[n] * (n == 1 ? -1 : 1);
        a += 1;
    }
    Real u = 1 / a, v = u * u;
    const Real series[] = {logl(a) - u / 2 - v / 12 + v * v / 120 - v * v * v / 252,
                           u + v / 2 + u * v / 6 - u * v * v / 30 + u * v * v * v / 42,
                           -v - u * v - v * v / 2 + v * v * v / 6 - v * v * v * v / 6};
    return sum + series[n];
}

static bool has_order(Op op) {
    return op == OP_BESSELJ || op == OP_POLYGAMMA;
}

/* The functions that have an order take 2 for it. */
static Real reference(const char *name, Real a, Real b) {
    const struct {
        const char *name;
        Real value;
    } values[] = {{"+", a + b},
                  {"-", a - b},
                  {"*", a * b},
                  {"/", a / b},
                  {"^", powl(a, b)},
                  {"pow", powl(a, b)},
                  {"exp", expl(a)},
                  {"log", logl(a)},
                  {"ln", logl(a)},
                  {"log10", log10l(a)},
                  {"log2", log2l(a)},
                  {"sqrt", sqrtl(a)},
                  {"abs", fabsl(a)},
                  {"erf", erfl(a)},
                  {"expm1", expm1l(a)},
                  {"log1p", log1pl(a)},
                  {"step", a >= 0},
                  {"exprel", expm1l(a) / a},
                  {"atan2", atan2l(a, b)},
                  {"hypot", hypotl(a, b)},
                  {"sin", sinl(a)},
                  {"cos", cosl(a)},
                  {"tan", tanl(a)},
                  {"cot", 1 / tanl(a)},
                  {"sec", 1 / cosl(a)},
                  {"csc", 1 / sinl(a)},
                  {"sinh", sinhl(a)},
                  {"cosh", coshl(a)},
                  {"tanh", tanhl(a)},
                  {"coth", 1 / tanhl(a)},
                  {"sech", 1 / coshl(a)},
                  {"csch", 1 / sinhl(a)},
                  {"asin", asinl(a)},
                  {"acos", acosl(a)},
                  {"atan", atanl(a)},
                  {"acot", atanl(1 / a)},
                  {"asec", acosl(1 / a)},
                  {"acsc", asinl(1 / a)},
                  {"asinh", asinhl(a)},
                  {"acosh", acoshl(a)},
                  {"atanh", atanhl(a)},
                  {"acoth", atanhl(1 / a)},
                  {"asech", acoshl(1 / a)},
                  {"acsch", asinhl(1 / a)},
                  {"gamma", tgammal(a)},
                  {"lgamma", lgammal(a)},
                  {"digamma", g_str_equal(name, "digamma") ? psi(0, a) : 0},
                  {"trigamma", g_str_equal(name, "trigamma") ? psi(1, a) : 0},
                  {"polygamma", g_str_equal(name, "polygamma") ? psi(2, a) : 0},
                  {"erfc", erfcl(a)},
                  {"normcdf", erfcl(-a / sqrtl(2)) / 2},
                  {"besselj", jnl(2, a)},
                  {"lambertw", g_str_equal(name, "lambertw") ? lambert(a) : 0},
                  {"cbrt", cbrtl(a)},
                  {"sign", (a > 0) - (a < 0)},
                  {"min", fminl(a, b)},
                  {"max", fmaxl(a, b)}};
    size_t k = 0;
    while (k + 1 < G_N_ELEMENTS(values) && strcmp(values[k].name, name) != 0)
        k++;
    assert_string_equal(values[k].name, name);
    return isfinite(a + b) ? values[k].value : NAN;
}

typedef struct Tree {
    const char *name; /* NULL for a leaf */
    int variable;     /* or -1 for a number */
    double number;
    const struct Tree *a, *b;
} Tree;

typedef struct {
    uint64_t seed;
    Tree nodes[MOST_NODES];
    int count;
    GString *text;
} Grower;

static const Tree *grow(Grower *g, int depth, Op forced) {
    static const char *const operators[] = {"+", "-", "*", "/", "^"};
    Tree *tree = &g->nodes[g->count++];
    *tree = (Tree){.variable = pick(&g->seed, VARIABLES + 1) - 1};
    if (depth == 0) {
        tree->number = pick(&g->seed, 2) ? pick(&g->seed, 4) + 1 : uniform(&g->seed, 0.1, 2);
        if (tree->variable < 0)
            g_string_append_printf(g->text, "%.17g", tree->number);
        else
            g_string_append_c(g->text, "xyz"[tree->variable]);
        return tree;
    }
    Op op = forced;
    if (!forced)
        op = pick(&g->seed, 3) ? OP_NUMBER : (Op)(OP_POW + pick(&g->seed, OP_MOD - OP_POW));
    tree->name = op ? op_name(op) : operators[pick(&g->seed, 5)];
    g_string_append_printf(g->text, "%s(", op ? tree->name : "");
    g_string_append(g->text, has_order(op) ? "2, " : "");
    tree->a = grow(g, depth - 1, OP_NUMBER);
    if (!op || (op_arity(op) == 2 && !has_order(op))) {
        g_string_append(g->text, op ? ", " : tree->name);
        tree->b = grow(g, pick(&g->seed, depth), OP_NUMBER);
    }
    g_string_append_c(g->text, ')');
    return tree;
}

static Real value(const Tree *tree, const Real *x) {
    if (!tree->name)
        return tree->variable < 0 ? tree->number : x[tree->variable];
    return reference(tree->name, value(tree->a, x), tree->b ? value(tree->b, x) : 1);
}

/* ∂²/∂i∂j by central differences; with j < 0, ∂/∂i. */
static Real difference(const Tree *tree, const double *at, int i, int j, Real h) {
    Real sum = 0;
    for (int si = -1; si <= 1; si += 2)
        for (int sj = j < 0 ? 1 : -1; sj <= 1; sj += 2) {
            Real x[VARIABLES] = {at[0], at[1], at[2]};
            x[i] += si * h;
            x[MAX(j, 0)] += j < 0 ? 0 : sj * h;
            sum += si * sj * value(tree, x);
        }
    return sum / (j < 0 ? 2 * h : 4 * h * h);
}

/* Richardson's extrapolation. NaN near a kink, a pole or the edge of the domain. */
static double derivative(const Tree *tree, const double *at, int i, int j) {
    Real h = 2 * powl(LDBL_EPSILON, 0.2L);
    Real coarse = difference(tree, at, i, j, 2 * h), fine = difference(tree, at, i, j, h);
    return fabsl(coarse - fine) < 1e-4 * (1 + fabsl(fine)) ? (double)(fine + (fine - coarse) / 3)
                                                           : NAN;
}

/* False if the reference is of no use at this point. */
static bool compare_at(const Tree *tree, const char *text, const double *at) {
    double f = (double)value(tree, (Real[]){at[0], at[1], at[2]}), wanted[VARIABLES][VARIABLES + 1];
    for (int i = 0; i < VARIABLES; i++)
        for (int j = -1; j <= i; j++) {
            wanted[i][j + 1] = fabs(f) < 100 ? derivative(tree, at, i, j) : NAN;
            if (isnan(wanted[i][j + 1]))
                return false;
        }
    Session *session = session_with("minimize %s + 0*x*y*z", text);
    Derivatives d = derivatives_at(session, at);
    bool usable = vector_finite(VARIABLES * VARIABLES, d.dense); /* not so for sqrt(x - x) */
    for (int i = 0; usable && i < VARIABLES; i++)
        for (int j = -1; j <= i; j++) {
            double got = j < 0 ? d.g[i] : d.dense[i * VARIABLES + j];
            if (!(fabs(got - wanted[i][j + 1]) <= 1e-6 * (1 + fabs(got))) ||
                !(fabs(d.f - f) < 1e-9))
                fail_msg("%s at %g, %g, %g: derivative %d, %d is %g, not %g", text, at[0], at[1],
                         at[2], i, j, got, wanted[i][j + 1]);
        }
    arena_clear(&d.arena);
    session_free(session);
    return usable;
}

static void random_formulas_over_every_function(void **state) {
    (void)state;
    int compared[OP_COUNT] = {0};
    Grower g = {.seed = 1, .text = g_string_new(NULL)};
    for (int k = 0; k < FORMULAS; k++) {
        Op op = (Op)(OP_POW + k % (OP_MOD - OP_POW));
        g.count = 0;
        g_string_truncate(g.text, 0);
        const Tree *tree = grow(&g, 1 + pick(&g.seed, 4), op);
        bool done = false;
        for (int attempt = 0; attempt < 4 && !done; attempt++)
            done = compare_at(tree, g.text->str,
                              (double[]){uniform(&g.seed, -2, 2), uniform(&g.seed, -1, 2),
                                         uniform(&g.seed, 0, 1)});
        compared[op] += done;
    }
    g_string_free(g.text, TRUE);
    for (int op = OP_POW; op < OP_MOD; op++)
        assert_true(compared[op] >= 8);
}

/* Where libmatheval by itself is wrong, or gives NaN. */
static void traps_have_the_right_values(void **state) {
    (void)state;
    const struct {
        const char *formula;
        double x, f, g, h;
    } rows[] = {
        {"x²+1", 3, 10, 6, 2},
        {"2^3^2*x", 1, 512, 512, 0},
        {"asinh(x)", 2, asinh(2), 1 / sqrt(5), -2 / pow(5, 1.5)},
        {"acoth(x)", 2, atanh(0.5), -1.0 / 3, 4.0 / 9},
        {"x^three", -2, -8, 12, -12},
        {"x^(three - 1)", 0, 0, 0, 2},
        {"x^1.23456789", 2, pow(2, 1.23456789), 1.23456789 * pow(2, 0.23456789),
         1.23456789 * 0.23456789 * pow(2, -0.76543211)},
        {"0^x", 2, 0, 0, 0},
        {"x^2 + sqrt(two - 2)", 3, 9, 6, 2},
        {"sqrt(0*x) + (0*x)^0.3", 3, 0, 0, 0},
        {"abs(x)^(7/3)", 0, 0, 0, 0},
        {"abs(x)^2", 0, 0, 0, 2},
        {"tanh(x)", 800, 1, 0, 0},
        {"sech(x)", 400, 2 * exp(-400), -2 * exp(-400), 2 * exp(-400)},
        {"log(1 + exp(x))", 400, 400, 1, exp(-400)},
        {"log(2 + exp(x))", 400, 400, 1, 0},
        {"1/(1 + exp(x))", 800, 0, 0, 0},
        {"1/x", 1e-100, 1e100, -1e200, 2e300},
        {"2^x", 1, 2, 2 * G_LN2, 2 * G_LN2 * G_LN2},
        {"0.123456789012345*x^2", 1, 0.123456789012345, 0.24691357802469, 0.24691357802469},
        {"delta*ln2*x", 1, 35, 35, 0},
        {"erf(x)", 0, 0, 2 / sqrt(G_PI), 0},
        {"exprel(x)", 0, 1, 0.5, 1.0 / 3},
        {"exprel(x)", 1e-9, 1 + 0.5e-9, 0.5 + 1e-9 / 3, 1.0 / 3 + 0.25e-9},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(rows); k++) {
        Session *session = session_with(
            "let three = 3; minimize %s + 0*(two + delta + ln2); bound two = 2, delta = 5, ln2 = 7",
            rows[k].formula);
        Derivatives d = derivatives_at(session, &rows[k].x);
        assert_near(d.f, rows[k].f, 4e-15 * fabs(rows[k].f));
        assert_near(d.g[0], rows[k].g, 4e-15 * fabs(rows[k].g));
        assert_near(d.dense[0], rows[k].h, 4e-15 * fabs(rows[k].h));
        arena_clear(&d.arena);
        session_free(session);
    }
}

static bool underflows_at(const char *formula, double x) {
    Session *session = session_with("minimize %s", formula);
    const Objective *objective = &session->instance->objective;
    double g_error;
    Rounding rounding = {.g = &g_error};
    objective->rounding(objective->context, &x, &rounding);
    bool underflow = rounding.underflow;
    x = 1.5; /* what is found at one point is not remembered at the next */
    objective->rounding(objective->context, &x, &rounding);
    assert_false(rounding.underflow);
    session_free(session);
    return underflow;
}

static void underflow_is_reported_for_values_and_slopes(void **state) {
    (void)state;
    static const struct {
        const char *formula;
        double x;
        bool underflows;
    } rows[] = {
        {"exp(-x)", 700, false},
        {"exp(-x)", 720, true},
        {"exp(-x)", 800, true},
        {"tanh(x)", 1000, true},
        {"erf(x)", 30, true},
        {"atan(x)", 1e154, true},
        {"1/(1 + exp(x))", 800, true},
        {"1e-200*(x - 1)^4", 1, false},
        {"1e-200*x^4", 1e-40, true},
        {"log(x)^2 + sin(x - 1)^2", 1, false},
        {"sqrt(1 + sum(i = 1..3, exp(-i*x)))", 300, true},
        {"sum(i = 1..100000, exp(-x*i/1000))", 7, false},
        {"sum(i = 1..100000, exp(-x*i/1000))", 8, true},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(rows); k++) {
        if (underflows_at(rows[k].formula, rows[k].x) != rows[k].underflows)
            fail_msg("%s at %g", rows[k].formula, rows[k].x);
    }
}

static Real wide_value(Op op, Real a, Real b) {
    if (op == OP_MULTIPLY || op == OP_TIMES || op == OP_DIVIDE)
        return op == OP_DIVIDE ? a / b : a * b;
    if (op == OP_SOFTPLUS || op == OP_LOGISTIC)
        return op == OP_SOFTPLUS ? log1pl(expl(a)) : 1 / (1 + expl(-a));
    return op >= OP_POW ? reference(op_name(op), has_order(op) ? b : a, b) : NAN;
}

/* Long doubles have a wider range, so they tell a true 0 from a tiny number. */
static void underflow_is_found_in_every_operation(void **state) {
    (void)state;
    static const double arguments[] = {0,    1,   -1,   2,      0.5,    30,    -40,  720,
                                       -720, 800, -800, -200.5, 1e-200, 1e200, 1e308};
    int found = 0;
    for (Op op = OP_MULTIPLY; op < OP_MOD; op++)
        for (size_t k = 0; k < G_N_ELEMENTS(arguments) * G_N_ELEMENTS(arguments); k++) {
            double a = has_order(op) ? 2 : arguments[k % G_N_ELEMENTS(arguments)];
            double b = op_arity(op) == 2 ? arguments[k / G_N_ELEMENTS(arguments)] : a;
            double r = op_value(op, a, b);
            Real exact = wide_value(op, a, b);
            if (isnan(exact) || isnan(r) || (exact == 0 && fmax(fabs(a), fabs(b)) > 2))
                continue; /* a 0 far out may be an underflow of long doubles too */
            bool seen =
                op_underflows(op, 1, (Column){&a, true}, (Column){&b, true}, (Column){&r, true});
            if (seen != (exact != 0 && fabs(r) < DBL_MIN))
                fail_msg("%s(%g, %g) = %g", op_name(op), a, b, r);
            found += seen;
        }
    assert_true(found > 100);
}

/* What `diff` prints for the first or the second derivative of the session's objective. */
static char *printed_derivative(Session *session, const char *by, const char *and_by) {
    Source *nodes = source_without_text();
    Span span = session->problem.goal.span;
    const Node *first = node_name(nodes, span, name_intern(session->name_table, by));
    const Node *second =
        and_by ? node_name(nodes, span, name_intern(session->name_table, and_by)) : NULL;
    char *text = symbolic_partial(&session->problem.definitions, session->problem.goal.formula,
                                  first, second);
    source_free(nodes);
    return text;
}

/* Typed back in, it is accepted, and has the value that the solver gets for that derivative. */
static void what_diff_prints_can_be_typed(void **state) {
    (void)state;
    static const char *const names[] = {"x", "y", "z"};
    int compared = 0;
    Grower g = {.seed = 2, .text = g_string_new(NULL)};
    for (int k = 0; k < FORMULAS; k++) {
        g.count = 0;
        g_string_truncate(g.text, 0);
        const Tree *tree = grow(&g, 1 + pick(&g.seed, 3), (Op)(OP_POW + k % (OP_MOD - OP_POW)));
        double at[] = {uniform(&g.seed, -2, 2), uniform(&g.seed, -1, 2), uniform(&g.seed, 0, 1)};
        int i = pick(&g.seed, VARIABLES), j = pick(&g.seed, 2) ? pick(&g.seed, VARIABLES) : -1;
        Session *session = session_with("minimize %s + 0*x*y*z", g.text->str);
        g_autofree char *text = printed_derivative(session, names[i], j < 0 ? NULL : names[j]);
        session_free(session);
        if (!text) /* too long to print */
            continue;
        session = session_with("minimize %s + 0*x*y*z", text);
        Derivatives typed = derivatives_at(session, at);
        double wanted = fabsl(value(tree, (Real[]){at[0], at[1], at[2]})) < 100
                            ? derivative(tree, at, i, j)
                            : NAN;
        bool comparable = isfinite(wanted) && isfinite(typed.f); /* not so for sqrt(x - x) */
        if (comparable && fabs(typed.f - wanted) > 1e-6 * (1 + fabs(wanted)))
            fail_msg("%s by %d, %d: %s is %g, not %g", g.text->str, i, j, text, typed.f, wanted);
        compared += comparable;
        arena_clear(&typed.arena);
        session_free(session);
    }
    g_string_free(g.text, TRUE);
    assert_true(compared > FORMULAS / 2);
}

int test_derivatives(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_formulas_over_every_function),
        cmocka_unit_test(what_diff_prints_can_be_typed),
        cmocka_unit_test(traps_have_the_right_values),
        cmocka_unit_test(underflow_is_reported_for_values_and_slopes),
        cmocka_unit_test(underflow_is_found_in_every_operation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
