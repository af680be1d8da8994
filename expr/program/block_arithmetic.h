/* Arithmetic on a block of instances at a time. */
#ifndef EXPR_PROGRAM_BLOCK_ARITHMETIC_H
#define EXPR_PROGRAM_BLOCK_ARITHMETIC_H

#include "expr/syntax/syntax.h"

/* Instances in a block: enough to hide the cost of an instruction, and few enough that the
   registers stay in the first-level cache. */
enum { BLOCK_SIZE = 320 };

/* The values of one quantity over the instances of a term. */
typedef struct {
    const double *values;
    bool uniform; /* one value for all */
} Column;

static inline double column_at(Column column, int k) {
    return column.values[column.uniform ? 0 : k];
}

void column_copy(Column column, int count, double *out);
/* out[k] = op(a[k], b[k]). Pass a as b for one argument. `out` overlaps neither, and gets a
   single value if both are uniform. */
Column op_apply(Op op, int count, Column a, Column b, double *out);
/* Does that take it several values at a time? A leaf counts, too. */
bool op_is_vectorised(Op op);

#endif
