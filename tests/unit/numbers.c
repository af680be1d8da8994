/* Numbers in and out, and the operations' values and errors. */
#include "expr/evaluate/evaluate.h"
#include "expr/syntax/syntax.h"
#include "repl/data/cells.h"
#include "tests/unit/support.h"

#include <float.h>
#include <string.h>

static double any_double(uint64_t *seed, double decades) {
    return uniform(seed, -1, 1) * pow(10, uniform(seed, -decades, decades));
}

static void written_numbers_read_back(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int k = 0; k < 200000; k++) {
        double x = any_double(&seed, k % 10 ? 17 : 300);
        if (k % 7 == 0) /* at and beside powers of ten and of two */
            x = nextafter(pow(k % 2 ? 10 : 2, pick(&seed, 80) - 40),
                          k % 3 - 1.0 + (k % 3 == 2) * 1e300);
        assert_true(g_ascii_strtod(number_exact_fast(x).text, NULL) == x);
        assert_true(k % 20 || g_ascii_strtod(number_exact(x).text, NULL) == x);
    }
    assert_string_equal(number_exact(0.1).text, "0.1");
    assert_string_equal(number_exact_fast(-1200).text, "-1200");
    assert_string_equal(number_exact_fast(0.0625).text, "0.0625");
    assert_string_equal(number_within(-1.23456e-7, 7).text, "-1.2e-7");
}

static void cells_are_rounded_correctly(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int k = 0; k < 200000; k++) {
        char text[64];
        g_snprintf(text, sizeof text, k % 2 ? "%.*g" : "%.*e", 1 + pick(&seed, 20),
                   any_double(&seed, k % 10 ? 12 : 300));
        double value;
        assert_true(cell_read((Cell){text, (int)strlen(text)}, &value) >= CELL_WHOLE);
        assert_true(value == g_ascii_strtod(text, NULL));
    }
}

static void exp_of_a_block_is_within_an_ulp(void **state) {
    (void)state;
    uint64_t seed = 3;
    double t[BLOCK_SIZE] = {0, -INFINITY, INFINITY, NAN, 709.7, 709.9, -745, -800}, out[BLOCK_SIZE];
    for (int round = 0; round < 500; round++) {
        for (int k = 8; k < BLOCK_SIZE; k++)
            t[k] = uniform(&seed, -1, 1) * (k % 2 ? 700 : 2);
        op_apply(OP_EXP, BLOCK_SIZE, (Column){t, false}, (Column){t, false}, out);
        for (int k = 8; k < BLOCK_SIZE; k++)
            assert_true(fabsl(out[k] - expl(t[k])) <= nextafter(out[k], INFINITY) - out[k]);
    }
    assert_true(out[0] == 1 && out[1] == 0 && out[2] == INFINITY && isnan(out[3]));
    assert_true(isfinite(out[4]) && out[5] == INFINITY && out[6] == exp(-745) && out[7] == 0);
}

static void rounding_bounds_hold_and_are_not_wild(void **state) {
    (void)state;
    Session *session = session_with("minimize x^3 - 3*x^2 + 3*x - 1 + (exp(x - 1) - x)^2");
    const Objective *objective = &session->instance->objective;
    uint64_t seed = 4;
    for (int k = 0; k < 200; k++) {
        double x = 1 + any_double(&seed, 4) * 1e-6, g, g_error;
        long double u = x - 1.0L, r = expm1l(u) - u;
        Rounding rounding = {.g = &g_error};
        objective->rounding(objective->context, &x, &rounding);
        objective->derivatives(objective->context, &x, &g, NULL, false);
        assert_near(objective->value(objective->context, &x), (double)(u * u * u + r * r),
                    rounding.f);
        assert_near(g, (double)(3 * u * u + 2 * r * expm1l(u)), g_error);
        assert_true(rounding.f < 50 * DBL_EPSILON && g_error < 100 * DBL_EPSILON);
    }
    session_free(session);
}

int test_numbers(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(written_numbers_read_back),
        cmocka_unit_test(cells_are_rounded_correctly),
        cmocka_unit_test(exp_of_a_block_is_within_an_ulp),
        cmocka_unit_test(rounding_bounds_hold_and_are_not_wild),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
