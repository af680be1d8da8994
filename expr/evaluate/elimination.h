/* The chain rule across slots. W has the second derivatives with the inner slots taken as
   variables, and row s of P is the gradient of slot s; then H = PᵀWP.

   A slot with a long gradient would make H dense. It is kept as a variable, and its gradient
   becomes a row of G in the Hessian's low-rank part. */
#ifndef EXPR_EVALUATE_ELIMINATION_H
#define EXPR_EVALUATE_ELIMINATION_H

#include "expr/evaluate/links.h"
#include "solver/objective.h"

typedef struct Elimination Elimination;

/* W has a row for each node. `curved` says which inner slots have a diagonal entry, and `off` is
   the pattern of the rest. Only the `needed` ones get a gradient. NULL if the Hessian passes its
   limit. */
Elimination *elimination_new(const Links *links, const bool *curved, const bool *needed,
                             Sparse off);
void elimination_free(Elimination *e);
Hessian elimination_pattern(const Elimination *e);
/* The values of G as they were last found. A Hessian that points to them saves a copy. */
double *elimination_sums(const Elimination *e);
/* Where the values of W go, on the way to h. */
Hessian elimination_input(const Elimination *e, const Hessian *h);
void elimination_run(Elimination *e, Hessian *h);

#endif
