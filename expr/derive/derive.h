/* The gradient and Hessian of a graph, as graphs. */
#ifndef EXPR_DERIVE_DERIVE_H
#define EXPR_DERIVE_DERIVE_H

#include "expr/derive/differentiator.h"
#include "expr/derive/symbolic.h"

/* With respect to inputs 0 to n - 1: the n first partial derivatives, then the second ones,
   packed. The array is to be freed. */
const Graph **derive(Pool *pool, const Graph *graph, int n);

#endif
