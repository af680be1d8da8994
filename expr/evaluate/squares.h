/* Sums of squares, Σ w r², and their Gauss–Newton matrix Σ 2w ∇r ∇rᵀ. */
#ifndef EXPR_EVALUATE_SQUARES_H
#define EXPR_EVALUATE_SQUARES_H

#include "expr/expand/expand.h"

/* For each block, whether it adds squares to the objective, as opposed to computing part of a
   residual. NULL unless the objective is a constant plus squares with weights that are not
   negative. To be freed. */
bool *blocks_of_squares(const Program *program);
/* For a shape of such a block: the lower triangle of the matrix, by rows. To be freed. */
const Graph **gauss_newton_matrix(Pool *pool, const Shape *shape);

#endif
