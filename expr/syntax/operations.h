/* Every operation that a formula is made of: its name, its value and its rounding error. */
#ifndef EXPR_SYNTAX_OPERATIONS_H
#define EXPR_SYNTAX_OPERATIONS_H

#include <stdbool.h>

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
    OP_MIN, OP_MAX,
    /* Of numbers and indices only. */
    OP_MOD, OP_FLOOR, OP_CEIL,
    OP_COUNT
} Op;
/* clang-format on */

const char *op_name(Op op);
int op_arity(Op op);
/* The operation with this name in any letter case, from `first` on; OP_COUNT if there is none. */
Op op_find(const char *name, Op first);
double op_value(Op op, double a, double b);

/* The values of one quantity over the instances of a term. */
typedef struct {
    const double *values;
    bool uniform; /* one value for all */
} Column;

static inline double column_at(Column column, int k) {
    return column.values[column.uniform ? 0 : k];
}

/* out[k] = op(a[k], b[k]). Pass a as b for one argument. `out` overlaps neither, and gets a
   single value if both are uniform. */
Column op_apply(Op op, int count, Column a, Column b, double *out);

/* A value with a bound on its error. The error is uniform only if the value is. */
typedef struct {
    Column value, error;
} Bounded;

/* The error of r = op(a, b): what the errors of a and b cause, and the rounding of r. NaN
   where no bound would mean anything. */
Column op_error(Op op, int count, Bounded a, Bounded b, Column r, double *out);

#endif
