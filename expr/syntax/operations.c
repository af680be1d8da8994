#include "expr/syntax/operations.h"

#include "expr/syntax/special.h"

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
static double normcdf(double a) { return erfc(-a / G_SQRT2) / 2; }
static double besselj(double n, double a) { return fabs(n) < G_MAXINT ? jn((int)n, a) : NAN; }
static double signum(double a) { return a == 0 || isnan(a) ? a : sign(a); }
static double modulo(double a, double b) { double r = fmod(a, b); return r * b < 0 ? r + b : r; }

static const struct {
    const char *name;
    double (*unary)(double);
    double (*binary)(double, double);
} operations[OP_COUNT] = {
    [OP_ADD] = {"+", NULL, op_add},           [OP_SUBTRACT] = {"-", NULL, op_subtract},
    [OP_MULTIPLY] = {"*", NULL, op_multiply}, [OP_DIVIDE] = {"/", NULL, op_divide},
    [OP_NEGATE] = {"-", op_negate, NULL},     [OP_TIMES] = {"times", NULL, op_times},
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
    [OP_ACSCH] = {"acsch", acsch, NULL},      [OP_MIN] = {"min", NULL, op_min},
    [OP_MAX] = {"max", NULL, op_max},         [OP_MOD] = {"mod", NULL, modulo},
    [OP_FLOOR] = {"floor", floor, NULL},      [OP_CEIL] = {"ceil", ceil, NULL},
    [OP_GAMMA] = {"gamma", tgamma, NULL},     [OP_LGAMMA] = {"lgamma", lgamma, NULL},
    [OP_DIGAMMA] = {"digamma", digamma, NULL}, [OP_TRIGAMMA] = {"trigamma", trigamma, NULL},
    [OP_POLYGAMMA] = {"polygamma", NULL, polygamma},
    [OP_ERFC] = {"erfc", erfc, NULL},         [OP_NORMCDF] = {"normcdf", normcdf, NULL},
    [OP_BESSELJ] = {"besselj", NULL, besselj}, [OP_LAMBERTW] = {"lambertw", lambert_w, NULL},
    [OP_CBRT] = {"cbrt", cbrt, NULL},         [OP_SIGNUM] = {"sign", signum, NULL},
};
/* clang-format on */

const char *op_name(Op op) {
    return operations[op].name;
}

int op_arity(Op op) {
    if (operations[op].binary)
        return 2;
    return operations[op].unary ? 1 : 0;
}

Op op_find(const char *name, Op first) {
    static const char *const aliases[][2] = {
        {"ln", "log"},      {"power", "pow"},   {"fabs", "abs"},       {"sgn", "sign"},
        {"minimum", "min"}, {"maximum", "max"}, {"gammaln", "lgamma"}, {"loggamma", "lgamma"}};
    for (size_t k = 0; k < G_N_ELEMENTS(aliases); k++)
        if (g_ascii_strcasecmp(name, aliases[k][0]) == 0)
            name = aliases[k][1];
    for (Op op = OP_ATAN2; op <= OP_ACSCH && g_ascii_strncasecmp(name, "arc", 3) == 0; op++)
        if (operations[op].name[0] == 'a' &&
            g_ascii_strcasecmp(name + 3, operations[op].name + 1) == 0)
            return op;
    Op op = first;
    while (op < OP_COUNT && g_ascii_strcasecmp(name, operations[op].name) != 0)
        op++;
    return op;
}

double op_value(Op op, double a, double b) {
    return operations[op].binary ? operations[op].binary(a, b) : operations[op].unary(a);
}
