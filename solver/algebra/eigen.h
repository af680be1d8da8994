/* Eigenvalues of dense symmetric matrices, through LAPACK. */
#ifndef SOLVER_ALGEBRA_EIGEN_H
#define SOLVER_ALGEBRA_EIGEN_H

#include <stdbool.h>

/* Overwrites a symmetric matrix with its eigenvectors, one after another, by rising eigenvalue. */
void dense_eigen(int n, double *matrix, double *values);
/* Scales a symmetric matrix to S M S, in which the largest entry of each row is about 1. */
void dense_equilibrate(int n, double *matrix, double *scale);
/* Is every eigenvalue above `least`? Destroys the matrix. */
bool dense_exceeds(int n, double *matrix, double least);

#endif
