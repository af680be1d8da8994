/* Every operation that a formula is made of: its name and its value. */
#ifndef EXPR_SYNTAX_OPERATIONS_H
#define EXPR_SYNTAX_OPERATIONS_H

#include <math.h>

/* clang-format off */
typedef enum {
    /* Leaves: a literal, a placeholder for a number, a placeholder for a variable. */
    OP_NUMBER, OP_CONSTANT, OP_INPUT,
    OP_ADD, OP_SUBTRACT, OP_MULTIPLY, OP_DIVIDE, OP_NEGATE,
    /* Functions that only derivatives and rewritten formulas use. */
    OP_TIMES, OP_SIGN, OP_EXPREL1, OP_EXPREL2, OP_SOFTPLUS, OP_LOGISTIC,
    /* Functions that users can call, from here to the end. */
    OP_POW, OP_EXP, OP_LOG, OP_LOG10, OP_LOG2, OP_SQRT, OP_ABS, OP_ERF, OP_EXPM1, OP_LOG1P,
    OP_STEP, OP_EXPREL, OP_ATAN2, OP_HYPOT,
    OP_SIN, OP_COS, OP_TAN, OP_COT, OP_SEC, OP_CSC,
    OP_SINH, OP_COSH, OP_TANH, OP_COTH, OP_SECH, OP_CSCH,
    OP_ASIN, OP_ACOS, OP_ATAN, OP_ACOT, OP_ASEC, OP_ACSC,
    OP_ASINH, OP_ACOSH, OP_ATANH, OP_ACOTH, OP_ASECH, OP_ACSCH,
    OP_GAMMA, OP_LGAMMA, OP_DIGAMMA, OP_TRIGAMMA, OP_POLYGAMMA,
    OP_ERFC, OP_NORMCDF, OP_BESSELJ, OP_LAMBERTW, OP_CBRT,
    OP_SIGNUM, /* 0 at 0, where OP_SIGN, the slope of abs, is 1 */
    OP_MIN, OP_MAX,
    /* Of numbers and indices only. */
    OP_MOD, OP_FLOOR, OP_CEIL,
    OP_COUNT
} Op;
/* clang-format on */

const char *op_name(Op op);
int op_arity(Op op);
/* The operation with this name or another common one, such as arctan, in any letter case, from
 * `first` on; OP_COUNT if there is none. */
Op op_find(const char *name, Op first);
double op_value(Op op, double a, double b);

/* The cheapest operations, for loops to inline. */
/* clang-format off */
static inline double op_add(double a, double b) { return a + b; }
static inline double op_subtract(double a, double b) { return a - b; }
static inline double op_multiply(double a, double b) { return a * b; }
static inline double op_divide(double a, double b) { return a / b; }
static inline double op_negate(double a) { return -a; }
/* A product in which zero wins over infinity. */
static inline double op_times(double a, double b) { double r = a * b; return ((a == 0) | (b == 0)) ? 0 : r; }
/* Unlike fmin and fmax, these do not hide a NaN. */
static inline double op_min(double a, double b) { return a < b || isnan(a) ? a : b; }
static inline double op_max(double a, double b) { return a > b || isnan(a) ? a : b; }
/* clang-format on */

#endif
