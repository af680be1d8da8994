/* The interval form of each operation, forwards and backwards. */
#ifndef EXPR_ENCLOSE_RANGES_H
#define EXPR_ENCLOSE_RANGES_H

#include "expr/syntax/syntax.h"
#include "solver/global/enclosure.h"

/* Is there an interval form? */
bool op_encloses(Op op);
/* op(a, b); pass a as b for one argument. */
Enclosed op_enclose(Op op, Enclosed a, Enclosed b);
/* Narrows a and b, perhaps to nothing, but keeps all pairs at which op(a, b) is in y. With
   `same`, a and b are one number. */
void op_narrow(Op op, Interval y, Interval *a, Interval *b, bool same);

/* The range alone, for operands of which no more is known. */
static inline Interval op_range(Op op, Interval a, Interval b) {
    return op_enclose(op, (Enclosed){a, SMOOTH}, (Enclosed){b, SMOOTH}).range;
}

static inline Regularity weaker(Regularity a, Regularity b) {
    return a < b ? a : b;
}

#endif
