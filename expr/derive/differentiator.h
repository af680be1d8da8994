/* The bridge to libmatheval. */
#ifndef EXPR_DERIVE_DIFFERENTIATOR_H
#define EXPR_DERIVE_DIFFERENTIATOR_H

#include "expr/program/program.h"

/* Where entry (i, j) of a symmetric matrix stands, for j <= i, when its triangle is packed. */
static inline int packed(int i, int j) {
    return i * (i + 1) / 2 + j;
}

/* Differentiates a small formula in v0 ... v(n-1), c0, c1, ... twice over. Returns the n first
   partial derivatives, then the second ones, packed. The pool owns the array. */
const Graph *const *differentiate(Pool *pool, const char *text, int n);

#endif
