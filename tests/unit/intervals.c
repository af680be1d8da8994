/* Every interval operation against MPFI's ranges, and against MPFR's values at points. */
#include "expr/enclose/ranges.h"
#include "tests/unit/support.h"

#include <mpfi.h>

enum { PRECISION = 192, TRIALS = 200, POINTS = 5 };

/* Where domains end, functions turn or leap, and doubles run out; each also with a minus. */
static const double edges[] = {0,
                               0x1p-1074,
                               DBL_MIN,
                               1e-160,
                               1e-9,
                               0.36787944117144233,
                               0.5,
                               1,
                               1.4616321449683623,
                               G_PI / 2,
                               2,
                               3,
                               G_PI,
                               3 * G_PI / 2,
                               2 * G_PI,
                               27.3,
                               171.62,
                               709.8,
                               745.2,
                               1e15,
                               1e160,
                               DBL_MAX,
                               INFINITY};

static double random_end(uint64_t *seed) {
    double edge = edges[pick(seed, G_N_ELEMENTS(edges))], sign = pick(seed, 3) ? 1 : -1;
    switch (pick(seed, 5)) {
    case 0:
        return sign * edge;
    case 1:
        return sign * nextafter(edge, pick(seed, 2) ? INFINITY : -1);
    case 2:
        return sign * pow(10, uniform(seed, -20, 4));
    default:
        return sign * uniform(seed, 0, pick(seed, 2) ? 1.2 : 14);
    }
}

static Interval random_interval(uint64_t *seed) {
    double a = random_end(seed), b = random_end(seed);
    if (pick(seed, 2) && isfinite(a))
        b = pick(seed, 3) ? a + pow(10, uniform(seed, -12, 0.5)) : a;
    return interval_hull(interval_point(a), interval_point(b));
}

static double random_point(uint64_t *seed, Interval a, int k) {
    double x = k == 0 ? a.lo : a.hi;
    if (k >= 2)
        x = k % 2 ? random_end(seed) : a.lo + random_uniform(seed) * interval_width(a);
    return isfinite(x) && interval_holds(a, x) ? x : interval_middle(a);
}

typedef int Unary(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);
typedef int Binary(mpfr_ptr, mpfr_srcptr, mpfr_srcptr, mpfr_rnd_t);

#define BOTH(name) .unary = mpfr_##name, .unary_range = mpfi_##name
#define BOTH_BINARY(name) .binary = mpfr_##name, .binary_range = mpfi_##name
static const struct {
    Unary *unary;
    Binary *binary;
    int (*unary_range)(mpfi_ptr, mpfi_srcptr);
    int (*binary_range)(mpfi_ptr, mpfi_srcptr, mpfi_srcptr);
    bool of_inverse;
} peers[OP_COUNT] = {
    [OP_ADD] = {BOTH_BINARY(add)},
    [OP_SUBTRACT] = {BOTH_BINARY(sub)},
    [OP_MULTIPLY] = {BOTH_BINARY(mul)},
    [OP_TIMES] = {BOTH_BINARY(mul)},
    [OP_DIVIDE] = {BOTH_BINARY(div)},
    [OP_HYPOT] = {BOTH_BINARY(hypot)},
    [OP_POW] = {.binary = mpfr_pow},
    [OP_ATAN2] = {.binary = mpfr_atan2},
    [OP_MIN] = {.binary = mpfr_min},
    [OP_MAX] = {.binary = mpfr_max},
    [OP_NEGATE] = {BOTH(neg)},
    [OP_ABS] = {BOTH(abs)},
    [OP_SQRT] = {BOTH(sqrt)},
    [OP_CBRT] = {BOTH(cbrt)},
    [OP_EXP] = {BOTH(exp)},
    [OP_EXPM1] = {BOTH(expm1)},
    [OP_LOG] = {BOTH(log)},
    [OP_LOG2] = {BOTH(log2)},
    [OP_LOG10] = {BOTH(log10)},
    [OP_LOG1P] = {BOTH(log1p)},
    [OP_SIN] = {BOTH(sin)},
    [OP_COS] = {BOTH(cos)},
    [OP_TAN] = {BOTH(tan)},
    [OP_COT] = {.unary = mpfr_cot},
    [OP_SEC] = {.unary = mpfr_sec},
    [OP_CSC] = {.unary = mpfr_csc},
    [OP_SINH] = {BOTH(sinh)},
    [OP_COSH] = {BOTH(cosh)},
    [OP_TANH] = {BOTH(tanh)},
    [OP_COTH] = {.unary = mpfr_coth},
    [OP_SECH] = {.unary = mpfr_sech},
    [OP_CSCH] = {.unary = mpfr_csch},
    [OP_ASIN] = {BOTH(asin)},
    [OP_ACOS] = {BOTH(acos)},
    [OP_ATAN] = {BOTH(atan)},
    [OP_ASINH] = {BOTH(asinh)},
    [OP_ACOSH] = {BOTH(acosh)},
    [OP_ATANH] = {BOTH(atanh)},
    [OP_ERF] = {.unary = mpfr_erf},
    [OP_ERFC] = {.unary = mpfr_erfc},
    [OP_GAMMA] = {.unary = mpfr_gamma},
    [OP_DIGAMMA] = {.unary = mpfr_digamma},
    [OP_ACOT] = {.unary = mpfr_atan, .of_inverse = true},
    [OP_ASEC] = {.unary = mpfr_acos, .of_inverse = true},
    [OP_ACSC] = {.unary = mpfr_asin, .of_inverse = true},
    [OP_ACOTH] = {.unary = mpfr_atanh, .of_inverse = true},
    [OP_ASECH] = {.unary = mpfr_acosh, .of_inverse = true},
    [OP_ACSCH] = {.unary = mpfr_asinh, .of_inverse = true},
};

/* The k-th derivative of (eᵗ − 1)/t, by its series near 0 and by parts elsewhere. */
static void exact_exprel(mpfr_t y, const mpfr_t t, int k) {
    MPFR_DECL_INIT(part, PRECISION);
    if (mpfr_cmpabs_ui(t, 1) < 0) {
        mpfr_set_ui(y, 0, MPFR_RNDN);
        for (int j = 50; j >= 0; j--) {
            mpfr_mul(y, y, t, MPFR_RNDN);
            mpfr_div_ui(y, y, j + 1, MPFR_RNDN);
            mpfr_set_ui(part, 1, MPFR_RNDN);
            mpfr_div_ui(part, part, j + k + 1, MPFR_RNDN);
            mpfr_add(y, y, part, MPFR_RNDN);
        }
        return;
    }
    mpfr_exp(part, t, MPFR_RNDN);
    mpfr_set_ui(y, 1, MPFR_RNDN);
    for (int j = 0; j <= k; j++) {
        mpfr_mul_ui(y, y, MAX(j, 1), MPFR_RNDN);
        mpfr_sub(y, part, y, MPFR_RNDN);
        mpfr_div(y, y, t, MPFR_RNDN);
    }
}

/* By Newton's method on w − x·e⁻ʷ, from the double. */
static void exact_lambert(mpfr_t w, const mpfr_t x) {
    MPFR_DECL_INIT(part, PRECISION);
    MPFR_DECL_INIT(miss, PRECISION);
    double start = op_value(OP_LAMBERTW, mpfr_get_d(x, MPFR_RNDN), 0);
    mpfr_set_d(w, start > -1 ? start : NAN, MPFR_RNDN);
    for (int step = 0; step < 8; step++) {
        mpfr_neg(part, w, MPFR_RNDN);
        mpfr_exp(part, part, MPFR_RNDN);
        mpfr_mul(part, part, x, MPFR_RNDN);
        mpfr_sub(miss, w, part, MPFR_RNDN);
        mpfr_add_ui(part, part, 1, MPFR_RNDN);
        mpfr_div(miss, miss, part, MPFR_RNDN);
        mpfr_sub(w, w, miss, MPFR_RNDN);
    }
}

/* ψ⁽ⁿ⁾ for n ≤ 2, by differences over a relative 2⁻⁶⁰ of the way to the nearest pole. */
static void exact_polygamma(mpfr_t y, int n, const mpfr_t x) {
    if (n == 0) {
        mpfr_digamma(y, x, MPFR_RNDN);
        return;
    }
    MPFR_DECL_INIT(h, PRECISION);
    MPFR_DECL_INIT(beside, PRECISION);
    MPFR_DECL_INIT(other, PRECISION);
    double at = mpfr_get_d(x, MPFR_RNDN);
    mpfr_set_d(h, at > 0 ? at : fabs(at - round(at)), MPFR_RNDN);
    mpfr_div_2ui(h, h, 60, MPFR_RNDN);
    mpfr_add(beside, x, h, MPFR_RNDN);
    exact_polygamma(other, n - 1, beside);
    exact_polygamma(y, n - 1, x);
    mpfr_sub(y, other, y, MPFR_RNDN);
    mpfr_div(y, y, h, MPFR_RNDN);
}

static void exact_value(mpfr_t y, Op op, double first, double second) {
    MPFR_DECL_INIT(a, PRECISION);
    MPFR_DECL_INIT(b, PRECISION);
    mpfr_set_d(a, first + 0.0, MPFR_RNDN);
    mpfr_set_d(b, second + 0.0, MPFR_RNDN);
    int sign;
    if (peers[op].of_inverse)
        mpfr_ui_div(a, 1, a, MPFR_RNDN);
    if (peers[op].unary) {
        peers[op].unary(y, a, MPFR_RNDN);
    } else if (peers[op].binary) {
        peers[op].binary(y, a, b, MPFR_RNDN);
    } else if (op == OP_STEP || op == OP_SIGN || op == OP_SIGNUM) {
        mpfr_set_d(y, op_value(op, first, 0), MPFR_RNDN);
    } else if (op == OP_EXPREL || op == OP_EXPREL1 || op == OP_EXPREL2) {
        exact_exprel(y, a, op == OP_EXPREL ? 0 : 1 + (op == OP_EXPREL2));
    } else if (op == OP_SOFTPLUS) {
        mpfr_exp(y, a, MPFR_RNDN);
        mpfr_log1p(y, y, MPFR_RNDN);
    } else if (op == OP_LOGISTIC) {
        mpfr_neg(y, a, MPFR_RNDN);
        mpfr_exp(y, y, MPFR_RNDN);
        mpfr_add_ui(y, y, 1, MPFR_RNDN);
        mpfr_ui_div(y, 1, y, MPFR_RNDN);
    } else if (op == OP_NORMCDF) {
        mpfr_sqrt_ui(y, 2, MPFR_RNDN);
        mpfr_d_div(y, -first, y, MPFR_RNDN);
        mpfr_erfc(y, y, MPFR_RNDN);
        mpfr_div_ui(y, y, 2, MPFR_RNDN);
    } else if (op == OP_LGAMMA) {
        mpfr_lgamma(y, &sign, a, MPFR_RNDN);
    } else if (op == OP_BESSELJ) {
        mpfr_set_d(b, first < 0 ? -second : second, MPFR_RNDN); /* MPFR aborts on n < 0 far out */
        mpfr_jn(y, (long)fabs(first), b, MPFR_RNDN);
    } else if (op == OP_LAMBERTW) {
        exact_lambert(y, a);
    } else if (op == OP_TRIGAMMA) {
        exact_polygamma(y, 1, a);
    } else if (op == OP_POLYGAMMA) {
        exact_polygamma(y, (int)first, b);
    } else {
        fail_msg("%s has no reference", op_name(op));
    }
}

static void check(bool holds, const char *what, Op op, Interval a, Interval b, Interval y) {
    if (!holds)
        fail_msg("%s: %s([%a, %a], [%a, %a]) = [%.17g, %.17g]", what, op_name(op), a.lo, a.hi, b.lo,
                 b.hi, y.lo, y.hi);
}

static void check_points(uint64_t *seed, Op op, Enclosed a, Enclosed b) {
    MPFR_DECL_INIT(exact, PRECISION);
    Enclosed y = op_enclose(op, a, b);
    check(y.range.lo <= y.range.hi && y.range.lo < INFINITY && y.range.hi > -INFINITY,
          "no interval", op, a.range, b.range, y.range);
    for (int k = 0; k < POINTS; k++) {
        double first = random_point(seed, a.range, k);
        double second = op_arity(op) == 2 ? random_point(seed, b.range, pick(seed, POINTS)) : first;
        mpfr_clear_flags();
        exact_value(exact, op, first, second);
        if (!mpfr_number_p(exact) || (peers[op].of_inverse && first == 0 && op != OP_ACOT)) {
            check(y.regularity <= DEFINED_PERHAPS || mpfr_overflow_p(), "undefined, unnoticed", op,
                  a.range, b.range, y.range);
            continue;
        }
        Interval rounded = {mpfr_get_d(exact, MPFR_RNDD), mpfr_get_d(exact, MPFR_RNDU)};
        check(y.regularity != DEFINED_NOWHERE && y.range.lo <= rounded.lo &&
                  rounded.hi <= y.range.hi,
              "a value is missed", op, interval_point(first), interval_point(second), y.range);
        if (mpfr_inexflag_p()) /* it may have been rounded to a double */
            rounded = (Interval){nextafter(rounded.lo, -INFINITY), nextafter(rounded.hi, INFINITY)};
        Interval left = a.range, right = b.range;
        op_narrow(op, rounded, &left, &right, op_arity(op) == 1);
        check(interval_holds(left, first) && interval_holds(right, second), "narrowed too far", op,
              interval_point(first), interval_point(second), rounded);
    }
}

static void check_range(Op op, Interval a, Interval b) {
    mpfi_t left, right, exact;
    mpfi_init2(left, PRECISION);
    mpfi_init2(right, PRECISION);
    mpfi_init2(exact, PRECISION);
    mpfi_interv_d(left, a.lo, a.hi);
    mpfi_interv_d(right, b.lo, b.hi);
    if (peers[op].unary_range)
        peers[op].unary_range(exact, left);
    else
        peers[op].binary_range(exact, left, right);
    Interval y = op_range(op, a, b);
    bool holds = !mpfi_bounded_p(exact) ||
                 (mpfr_cmp_d(&exact->left, y.lo) >= 0 && mpfr_cmp_d(&exact->right, y.hi) <= 0);
    mpfi_clear(left);
    mpfi_clear(right);
    mpfi_clear(exact);
    check(holds, "MPFI's range is wider", op, a, b, y);
}

static void every_operation_holds_the_exact_values(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (Op op = OP_ADD; op < OP_MOD; op++) {
        assert_true(op_encloses(op));
        for (int trial = 0; trial < TRIALS * (op_arity(op) == 2 ? 3 : 1); trial++) {
            Enclosed a = {random_interval(&seed), SMOOTH}, b = a;
            if (op_arity(op) == 2)
                b.range = random_interval(&seed);
            if (op == OP_POW && trial % 2)
                b = (Enclosed){interval_point(pick(&seed, 50) / 2.0 - 5), CONSTANT};
            if (op == OP_BESSELJ)
                a = (Enclosed){interval_point(pick(&seed, trial % 8 ? 12 : 200) - 3), CONSTANT};
            if (op == OP_POLYGAMMA)
                a = (Enclosed){interval_point(pick(&seed, 3)), CONSTANT};
            check_points(&seed, op, a, b);
            if ((peers[op].unary_range || peers[op].binary_range) && interval_finite(a.range))
                check_range(op, a.range, b.range);
        }
    }
    mpfr_free_cache();
}

/* The whole line would pass the test above. */
static void ranges_shrink_with_the_interval(void **state) {
    (void)state;
    const double places[] = {-2.7, -0.3, 0.6, 1.3, 5.1}, width = 1e-9;
    for (Op op = OP_ADD; op < OP_MOD; op++) {
        int smooth = 0;
        for (size_t k = 0; k < G_N_ELEMENTS(places); k++) {
            Enclosed a = {{places[k], places[k] + width}, SMOOTH}, other = {{3, 3}, CONSTANT};
            Enclosed y = op == OP_BESSELJ || op == OP_POLYGAMMA
                             ? op_enclose(op, other, a)
                             : op_enclose(op, a, op_arity(op) == 2 ? other : a);
            smooth += y.regularity == SMOOTH;
            check(y.regularity == DEFINED_NOWHERE ||
                      interval_width(y.range) < 100 * width * (1 + interval_magnitude(y.range)),
                  "too wide", op, a.range, other.range, y.range);
        }
        assert_true(smooth > 0);
    }
}

/* Were |x| smooth on [0, 1] and on [−1, 0], both would go for being monotone. */
static void a_flaw_at_the_end_of_an_interval_is_seen(void **state) {
    (void)state;
    const Op flawed_at_zero[] = {OP_ABS, OP_SQRT, OP_CBRT,  OP_STEP,  OP_SIGNUM, OP_LOG, OP_ACOT,
                                 OP_MIN, OP_MAX,  OP_HYPOT, OP_ATAN2, OP_GAMMA,  OP_CSC, OP_COTH};
    for (size_t k = 0; k < G_N_ELEMENTS(flawed_at_zero); k++)
        for (int side = -1; side <= 0; side++) {
            Op op = flawed_at_zero[k];
            Enclosed a = {{side, side + 1}, SMOOTH}, zero = {{0, 0}, CONSTANT};
            assert_true(op_enclose(op, a, op_arity(op) == 2 ? zero : a).regularity < SMOOTH);
        }
    assert_false(op_encloses(OP_MOD));
}

int test_intervals(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_operation_holds_the_exact_values),
        cmocka_unit_test(ranges_shrink_with_the_interval),
        cmocka_unit_test(a_flaw_at_the_end_of_an_interval_is_seen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
