/* Sparse Cholesky factors, by CHOLMOD. */
#ifndef SOLVER_ALGEBRA_CHOLESKY_H
#define SOLVER_ALGEBRA_CHOLESKY_H

#include "solver/objective.h"

typedef struct Cholesky Cholesky;

/* Orders and analyses the first n rows and columns of a pattern. NULL if the factor would be too
   large to be of use. */
Cholesky *cholesky_new(int n, const Sparse *off);
void cholesky_free(Cholesky *cholesky);
/* False if the matrix is not positive definite. */
bool cholesky_factorise(Cholesky *cholesky, const Sparse *off, const double *diagonal);
void cholesky_solve(Cholesky *cholesky, const double *b, double *x);
/* The cost of a factorisation, counted in solves. */
double cholesky_cost(const Cholesky *cholesky);
/* The same, in products with the matrix. */
double cholesky_price(const Cholesky *cholesky);

#endif
