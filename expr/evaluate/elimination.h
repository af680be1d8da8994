/* The chain rule across slots. W has the second derivatives with the inner slots taken as
   variables, and row s of P is the gradient of slot s; then H = PᵀWP.

   A slot with a long gradient would make H dense. It is kept as a variable, and its gradient
   becomes a row of G in the Hessian's low-rank part. */
#ifndef EXPR_EVALUATE_ELIMINATION_H
#define EXPR_EVALUATE_ELIMINATION_H

#include "expr/expand/expand.h"
#include "solver/objective.h"

typedef struct Elimination Elimination;

/* `row` gives each slot's row of W, or -1; `curved` says which inner slots have a diagonal
   entry; `off` is the pattern of the rest. NULL if the Hessian passes its limit. */
Elimination *elimination_new(const Program *program, int n, const int *row, const bool *curved,
                             Sparse off);
void elimination_free(Elimination *e);
Hessian elimination_pattern(const Elimination *e);
void elimination_keep_slope(Elimination *e, int block, int input, Column slope);
/* Where the values of W go, on the way to h. */
Hessian elimination_input(const Elimination *e, const Hessian *h);
void elimination_run(Elimination *e, Hessian *h);

#endif
