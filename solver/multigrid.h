/* A preconditioner for matrices like those of grids: multigrid by aggregation. Jacobi's method
   removes the rough part of an error; the smooth part is removed on a coarser level, where each
   few neighbours are one variable. */
#ifndef SOLVER_MULTIGRID_H
#define SOLVER_MULTIGRID_H

#include "solver/objective.h"

typedef struct Multigrid Multigrid;

/* Chooses the levels from the first n rows and columns of a matrix. NULL if its variables are
   not coupled in the way that this needs. */
Multigrid *multigrid_new(int n, const Sparse *off, const double *diagonal);
void multigrid_free(Multigrid *multigrid);
/* Takes new values. `diagonal` is positive, and is `own` plus what holds a variable in place.
   The arrays must last while it is applied. */
void multigrid_update(Multigrid *multigrid, const Sparse *off, const double *own, const double *diagonal);
/* x ≈ A⁻¹b, by a symmetric linear map. */
void multigrid_apply(Multigrid *multigrid, const double *b, double *x);

#endif
