/* A preconditioner for matrices like those of grids: multigrid by aggregation. Jacobi's method
   removes the rough part of an error; the smooth part is removed on a coarser level, where each
   few neighbours are one variable. */
#ifndef SOLVER_SUBPROBLEM_MULTIGRID_H
#define SOLVER_SUBPROBLEM_MULTIGRID_H

#include "solver/objective.h"

typedef struct Multigrid Multigrid;

/* Chooses the levels for A: the sparse part of B, with this diagonal in place of its own. NULL if
   the variables are not coupled in the way that this needs. */
Multigrid *multigrid_new(const Hessian *b, double *diagonal);
void multigrid_free(Multigrid *mg);
/* Takes new values, which must last while it is applied. The diagonal is positive. */
void multigrid_update(Multigrid *mg, const Hessian *b, double *diagonal);
/* x ≈ A⁻¹b, by a symmetric linear map. */
void multigrid_apply(Multigrid *mg, const double *b, double *x);

#endif
