/* Small dense systems of any shape and rank, through LAPACK's singular value decomposition. */
#ifndef SOLVER_ALGEBRA_PSEUDO_INVERSE_H
#define SOLVER_ALGEBRA_PSEUDO_INVERSE_H

/* For a matrix A, stored by rows. Its rows are first scaled to length 1, so that their units do not
   matter; then a singular value below `cutoff` times the largest counts as 0. Returns the rank.

   `inverse`, columns × rows, takes b to the shortest x that solves Ax = b, or comes nearest to it.
   `basis`, columns × columns, may be NULL. Its rows are orthonormal, and those from the rank on
   span the null space of A. A matrix that is not finite has the rank 0. */
int dense_pseudo_inverse(int rows, int columns, const double *a, double cutoff, double *inverse,
                         double *basis);

#endif
