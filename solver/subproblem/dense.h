/* The trust-region subproblem with a dense matrix, solved exactly through LAPACK. */
#ifndef SOLVER_SUBPROBLEM_DENSE_H
#define SOLVER_SUBPROBLEM_DENSE_H

#include "solver/algebra/algebra.h"

#include <stdbool.h>

typedef struct {
    double lambda; /* (M + λI) w = −g; 0 for a Newton step, inside the region */
    double lowest; /* M's least eigenvalue if that is negative, else 0 */
    bool hard;     /* the hard case: an eigenvector was added to reach the edge */
} Solution;

typedef struct {
    double *matrix, *gradient; /* the caller fills these: M, of order n, and g */
    double *factor, *values, *work;
} Dense;

Dense dense_new(Arena *arena, int capacity);
/* min gᵀw + ½ wᵀMw with ‖w‖ ≤ radius. With an infinite radius and no minimum, w is not finite. */
Solution dense_solve(const Dense *dense, int n, double radius, double *w);
/* Overwrites a symmetric matrix with its eigenvectors, one after another, by rising eigenvalue. */
void dense_eigen(int n, double *matrix, double *values);
/* Scales a symmetric matrix to S M S, in which the largest entry of each row is about 1. */
void dense_equilibrate(int n, double *matrix, double *scale);

#endif
