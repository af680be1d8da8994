/* The chain rule, forwards across the slots: ∇s = Σ slope · ∇input, as sparse rows. This gives the
   Jacobian of the constraints, that of a fit's rows, and the P and G of the Hessian.

   A slot with a long gradient is kept: it counts as one more variable in the gradients of the slots
   that read it. Its own gradient, by the true variables, is a row of G. Those of the others are the
   rows of P, in which column n + j stands for row j of G. */
#ifndef EXPR_EVALUATE_GRADIENTS_H
#define EXPR_EVALUATE_GRADIENTS_H

#include "expr/evaluate/links.h"
#include "expr/evaluate/sparse_rows.h"

typedef struct {
    const Links *links;
    SparseRows p, g;
    bool *needed, *kept; /* each inner slot */
    int *row;            /* of each inner slot, in G if it is kept and else in P */
    RowSum sum;
    bool has_values; /* so those of the affine slots are there for good */
} Gradients;

/* A gradient is long from `long_from` entries on; with 0, all slots are kept. One that is not
   `needed` is empty. NULL if there are more entries than the limit allows. */
Gradients *gradients_new(const Links *links, const bool *needed, int long_from);
void gradients_free(Gradients *d);
/* From the slopes that the links now hold. */
void gradients_update(Gradients *d);
/* Adds weight times the gradient of a node, by the variables and the kept slots, to a row. */
void gradients_add(const Gradients *d, RowSum *sum, double weight, int node);

#endif
