#include "expr/syntax/operations.h"

#include "solver/algebra/algebra.h"

#include <float.h>
#include <glib.h>
#include <math.h>

/* The k-th derivative of (eᵗ − 1)/t, which is ∫₀¹ sᵏ eˢᵗ ds. */
static double exprel_derivative(int k, double t) {
    if (fabs(t) < 1) { /* Σ tʲ / (j! (j + k + 1)), since the closed form cancels */
        double sum = 0;
        for (int j = 20; j >= 0; j--)
            sum = 1.0 / (j + k + 1) + sum * t / (j + 1);
        return sum;
    }
    return k == 0 ? expm1(t) / t : (exp(t) - k * exprel_derivative(k - 1, t)) / t;
}

/* clang-format off */
static double add(double a, double b) { return a + b; }
static double subtract(double a, double b) { return a - b; }
static double multiply(double a, double b) { return a * b; }
static double divide(double a, double b) { return a / b; }
static double negate(double a) { return -a; }
/* A product in which zero wins over infinity. */
static double times(double a, double b) { double r = a * b; return ((a == 0) | (b == 0)) ? 0 : r; }
static double sign(double a) { return a < 0 ? -1 : 1; }
static double step(double a) { return isnan(a) ? a : a >= 0; }
static double exprel(double t) { return t == 0 ? 1 : expm1(t) / t; }
static double exprel1(double t) { return exprel_derivative(1, t); }
static double exprel2(double t) { return exprel_derivative(2, t); }
static double softplus(double t) { return t > 0 ? t + log1p(exp(-t)) : log1p(exp(t)); }
static double logistic(double t) { double e = exp(-fabs(t)); return (t > 0 ? 1 : e) / (1 + e); }
static double cot(double a) { return 1 / tan(a); }
static double sec(double a) { return 1 / cos(a); }
static double csc(double a) { return 1 / sin(a); }
static double coth(double a) { return 1 / tanh(a); }
static double sech(double a) { return 1 / cosh(a); }
static double csch(double a) { return 1 / sinh(a); }
static double acot(double a) { return atan(1 / a); }
static double asec(double a) { return acos(1 / a); }
static double acsc(double a) { return asin(1 / a); }
static double acoth(double a) { return atanh(1 / a); }
static double asech(double a) { return acosh(1 / a); }
static double acsch(double a) { return asinh(1 / a); }
/* Unlike fmin and fmax, these do not hide a NaN. */
static double minimum(double a, double b) { return a < b || isnan(a) ? a : b; }
static double maximum(double a, double b) { return a > b || isnan(a) ? a : b; }
static double modulo(double a, double b) { double r = fmod(a, b); return r * b < 0 ? r + b : r; }

static const struct {
    const char *name;
    double (*unary)(double);
    double (*binary)(double, double);
} operations[OP_COUNT] = {
    [OP_ADD] = {"+", NULL, add},              [OP_SUBTRACT] = {"-", NULL, subtract},
    [OP_MULTIPLY] = {"*", NULL, multiply},    [OP_DIVIDE] = {"/", NULL, divide},
    [OP_NEGATE] = {"-", negate, NULL},        [OP_TIMES] = {"times", NULL, times},
    [OP_SIGN] = {"sign", sign, NULL},         [OP_EXPREL1] = {"exprel1", exprel1, NULL},
    [OP_EXPREL2] = {"exprel2", exprel2, NULL}, [OP_SOFTPLUS] = {"softplus", softplus, NULL},
    [OP_LOGISTIC] = {"logistic", logistic, NULL}, [OP_POW] = {"pow", NULL, pow},
    [OP_EXP] = {"exp", exp, NULL},            [OP_LOG] = {"log", log, NULL},
    [OP_LOG10] = {"log10", log10, NULL},      [OP_LOG2] = {"log2", log2, NULL},
    [OP_SQRT] = {"sqrt", sqrt, NULL},         [OP_ABS] = {"abs", fabs, NULL},
    [OP_ERF] = {"erf", erf, NULL},            [OP_EXPM1] = {"expm1", expm1, NULL},
    [OP_LOG1P] = {"log1p", log1p, NULL},      [OP_STEP] = {"step", step, NULL},
    [OP_EXPREL] = {"exprel", exprel, NULL},   [OP_ATAN2] = {"atan2", NULL, atan2},
    [OP_HYPOT] = {"hypot", NULL, hypot},      [OP_SIN] = {"sin", sin, NULL},
    [OP_COS] = {"cos", cos, NULL},            [OP_TAN] = {"tan", tan, NULL},
    [OP_COT] = {"cot", cot, NULL},            [OP_SEC] = {"sec", sec, NULL},
    [OP_CSC] = {"csc", csc, NULL},            [OP_SINH] = {"sinh", sinh, NULL},
    [OP_COSH] = {"cosh", cosh, NULL},         [OP_TANH] = {"tanh", tanh, NULL},
    [OP_COTH] = {"coth", coth, NULL},         [OP_SECH] = {"sech", sech, NULL},
    [OP_CSCH] = {"csch", csch, NULL},         [OP_ASIN] = {"asin", asin, NULL},
    [OP_ACOS] = {"acos", acos, NULL},         [OP_ATAN] = {"atan", atan, NULL},
    [OP_ACOT] = {"acot", acot, NULL},         [OP_ASEC] = {"asec", asec, NULL},
    [OP_ACSC] = {"acsc", acsc, NULL},         [OP_ASINH] = {"asinh", asinh, NULL},
    [OP_ACOSH] = {"acosh", acosh, NULL},      [OP_ATANH] = {"atanh", atanh, NULL},
    [OP_ACOTH] = {"acoth", acoth, NULL},      [OP_ASECH] = {"asech", asech, NULL},
    [OP_ACSCH] = {"acsch", acsch, NULL},      [OP_MIN] = {"min", NULL, minimum},
    [OP_MAX] = {"max", NULL, maximum},        [OP_MOD] = {"mod", NULL, modulo},
    [OP_FLOOR] = {"floor", floor, NULL},      [OP_CEIL] = {"ceil", ceil, NULL},
};
/* clang-format on */

const char *op_name(Op op) {
    return operations[op].name;
}

int op_arity(Op op) {
    return operations[op].binary ? 2 : operations[op].unary ? 1 : 0;
}

Op op_find(const char *name, Op first) {
    if (g_ascii_strcasecmp(name, "ln") == 0)
        return OP_LOG;
    Op op = first;
    while (op < OP_COUNT && g_ascii_strcasecmp(name, operations[op].name) != 0)
        op++;
    return op;
}

double op_value(Op op, double a, double b) {
    return operations[op].binary ? operations[op].binary(a, b) : operations[op].unary(a);
}

static double power_of_two(double k) {
    union {
        double number;
        guint64 bits;
    } shifted = {k + (0x1p52 + 1023)}; /* leaves the exponent's field in the lowest bits */
    shifted.bits <<= 52;
    return shifted.number;
}

/* exp(t) = 2ᵏ exp(r), with |r| ≤ ½ log 2, to within one unit in the last place. It takes most of
   the time of a large fit; unlike the C library's, this one vectorises. */
static inline double block_exp(double t) {
    const double log2_high = 0x1.62e42feep-1,
                 log2_low = 0x1.a39ef35793c76p-33; /* k × high is exact */
    t = t > 710 ? 710 : t < -746 ? -746 : t;
    double k = t * (1 / G_LN2) + 0x1.8p52 - 0x1.8p52, half = k / 2 + 0x1.8p52 - 0x1.8p52;
    double high = t - k * log2_high, low = k * log2_low, r = high - low;
    double tail = 1; /* Taylor's series, from r²/2 on, over that term */
#pragma GCC unroll 12
    for (int j = 13; j > 2; j--)
        tail = 1 + tail * (r * (1.0 / j));
    return (1 + (high - (low - r * r * tail / 2))) * power_of_two(half) * power_of_two(k - half);
}

/* Inlined with a known function, these become loops that the compiler vectorises. */
#define INLINE static inline __attribute__((always_inline))

INLINE void map1(double (*f)(double), int count, const double *restrict a, double *restrict out) {
    for (int k = 0; k < count; k++)
        out[k] = f(a[k]);
}

INLINE void map2(double (*f)(double, double), int count, Column a, Column b, double *restrict out) {
    const double *restrict x = a.values;
    const double *restrict y = b.values;
    if (a.uniform)
        for (int k = 0; k < count; k++)
            out[k] = f(x[0], y[k]);
    else if (b.uniform)
        for (int k = 0; k < count; k++)
            out[k] = f(x[k], y[0]);
    else
        for (int k = 0; k < count; k++)
            out[k] = f(x[k], y[k]);
}

VECTORISED Column op_apply(Op op, int count, Column a, Column b, double *out) {
    if (a.uniform && b.uniform) {
        out[0] = op_value(op, a.values[0], b.values[0]);
        return (Column){out, true};
    }
    /* clang-format off */
    switch (op) {
    case OP_ADD:      map2(add, count, a, b, out); break;
    case OP_SUBTRACT: map2(subtract, count, a, b, out); break;
    case OP_MULTIPLY: map2(multiply, count, a, b, out); break;
    case OP_DIVIDE:   map2(divide, count, a, b, out); break;
    case OP_TIMES:    map2(times, count, a, b, out); break;
    case OP_MIN:      map2(minimum, count, a, b, out); break;
    case OP_MAX:      map2(maximum, count, a, b, out); break;
    case OP_NEGATE:   map1(negate, count, a.values, out); break;
    case OP_SQRT:     map1(sqrt, count, a.values, out); break;
    case OP_EXP:      map1(block_exp, count, a.values, out); break;
    case OP_ABS:      map1(fabs, count, a.values, out); break;
    default:
        if (operations[op].binary)
            map2(operations[op].binary, count, a, b, out);
        else
            map1(operations[op].unary, count, a.values, out);
    }
    /* clang-format on */
    return (Column){out, false};
}

static const double roundoff = DBL_EPSILON / 2;
/* A divisor with this relative error is next to a pole or a kink, which is not rounding. */
static const double lost = 1e-3;

/* How far a function moves when an argument moves by its error, whichever way is defined. */
static double sensitivity(Op op, double a, double b, double da, double db, double r) {
    if (da == 0 && db == 0)
        return 0;
    /* A change below the spacing of doubles would be lost, so take a larger one and scale. */
    double boost = fmax(1, 8 * DBL_EPSILON * (da > 0 ? fabs(a) / da : fabs(b) / db));
    double change = fabs(op_value(op, a + boost * da, b + boost * db) - r);
    if (!isfinite(change))
        change = fabs(op_value(op, a - boost * da, b - boost * db) - r);
    return isfinite(change) ? change / boost : 0;
}

INLINE double error_of(Op op, double a, double b, double da, double db, double r) {
    double own = roundoff * fabs(r);
    switch (op) {
    case OP_ADD:
    case OP_SUBTRACT:
        return own + da + db;
    case OP_MULTIPLY:
        return own + fabs(a) * db + fabs(b) * da + da * db;
    case OP_TIMES:
        return own + times(fabs(a), db) + times(fabs(b), da);
    case OP_DIVIDE:
        return db > lost * fabs(b) ? NAN : own + (da + fabs(r) * db) / fabs(b);
    case OP_NEGATE:
    case OP_ABS:
        return da;
    case OP_EXP:
        return 2 * own + r * da;
    case OP_SQRT:
        return own + da / (2 * r + sqrt(da) + DBL_MIN);
    case OP_SIGN:
    case OP_STEP:
        return 0; /* a kink is not rounding */
    default:
        if ((op == OP_LOG || (op == OP_POW && b < 0)) && da > lost * fabs(a))
            return NAN;
        return 2 * own + sensitivity(op, a, b, da, 0, r) +
               (operations[op].binary ? sensitivity(op, a, b, 0, db, r) : 0);
    }
}

INLINE void map_error(Op op, int count, Bounded a, Bounded b, Column r, double *restrict out) {
    const double *x = a.value.values, *dx = a.error.values;
    const double *y = b.value.values, *dy = b.error.values;
    if (a.value.uniform)
        for (int k = 0; k < count; k++)
            out[k] = error_of(op, x[0], y[k], dx[0], dy[k], r.values[k]);
    else if (b.value.uniform)
        for (int k = 0; k < count; k++)
            out[k] = error_of(op, x[k], y[0], dx[k], dy[0], r.values[k]);
    else
        for (int k = 0; k < count; k++)
            out[k] = error_of(op, x[k], y[k], dx[k], dy[k], r.values[k]);
}

VECTORISED Column op_error(Op op, int count, Bounded a, Bounded b, Column r, double *out) {
    count = r.uniform ? 1 : count;
    /* clang-format off */
    switch (op) {
    case OP_ADD:
    case OP_SUBTRACT: map_error(OP_ADD, count, a, b, r, out); break;
    case OP_MULTIPLY: map_error(OP_MULTIPLY, count, a, b, r, out); break;
    case OP_TIMES:    map_error(OP_TIMES, count, a, b, r, out); break;
    case OP_DIVIDE:   map_error(OP_DIVIDE, count, a, b, r, out); break;
    case OP_NEGATE:   map_error(OP_NEGATE, count, a, b, r, out); break;
    case OP_EXP:      map_error(OP_EXP, count, a, b, r, out); break;
    case OP_SQRT:     map_error(OP_SQRT, count, a, b, r, out); break;
    default:          map_error(op, count, a, b, r, out);
    }
    /* clang-format on */
    return (Column){out, r.uniform};
}
