/* The trust-region subproblem with a dense matrix, solved exactly through LAPACK. */
#ifndef SOLVER_SUBPROBLEM_DENSE_H
#define SOLVER_SUBPROBLEM_DENSE_H

#include "solver/subproblem/subproblem.h"

typedef struct {
    double *matrix, *gradient; /* the caller fills these: M, of order n, and g */
    double *factor, *values, *work;
} Dense;

Dense dense_new(Arena *arena, int capacity);
/* min gᵀw + ½ wᵀMw with ‖w‖ ≤ radius. With an infinite radius and no minimum, w is not finite. */
Solution dense_solve(const Dense *dense, int n, double radius, double *w);
/* tridiagonal.c: the same, quicker for a large matrix that is not definite. False on a failure. */
bool tridiagonal_solve(const Dense *dense, int n, double radius, double *w, Solution *solution);

#endif
