/* Running bounds on rounding errors. */
#ifndef EXPR_EVALUATE_ROUNDING_H
#define EXPR_EVALUATE_ROUNDING_H

#include "expr/expand/expand.h"

/* A value with a bound on its error. The error is uniform only if the value is. */
typedef struct {
    Column value, error;
} Bounded;

/* The error of values that are exact. */
Column no_error(Column value);

/* The error of r = op(a, b): what the errors of a and b cause, and the rounding of r. NaN
   where no bound would mean anything. */
Column op_error(Op op, int count, Bounded a, Bounded b, Column r, double *out);

/* Did some r = op(a, b) underflow: is it subnormal, or 0 where the exact result is not? This is
   read from the values, since WebAssembly has no floating-point flags. */
bool op_underflows(Op op, int count, Column a, Column b, Column r);

#endif
