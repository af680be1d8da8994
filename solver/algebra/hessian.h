/* Arithmetic with a Hessian that is sparse plus low rank. */
#ifndef SOLVER_ALGEBRA_HESSIAN_H
#define SOLVER_ALGEBRA_HESSIAN_H

#include "solver/algebra/arena.h"
#include "solver/objective.h"

/* Beyond this length, full rows are worth keeping in order: they then need no indices. */
enum { LONG_FULL_ROW = 200 };

/* A matrix with this pattern and its own values, all zero. */
Hessian hessian_like(Arena *arena, const Hessian *pattern);
/* Sets `full` and `full_sums`. Done on a pattern, it serves every matrix that is made like it. */
void hessian_seek_full_rows(Hessian *h);
/* Gives the matrix a copy by diagonals, if that pays. It must be refreshed after each change. */
void hessian_seek_bands(Arena *arena, Hessian *h);
void hessian_refresh(const Hessian *h);
/* The pattern in which every entry is present. */
Hessian hessian_full_pattern(Arena *arena, int n);
bool hessian_finite(const Hessian *h);
/* y = (H + diag(extra)) x; `extra` may be NULL. */
void hessian_multiply(const Hessian *h, const double *extra, const double *x, double *y);
/* The same, and returns xᵀy: the curvature along x. */
double hessian_curvature(const Hessian *h, const double *extra, const double *x, double *y);
/* The diagonal of H itself, but for products of two different long sums. It is put in `buffer` only
   if it has to be computed. */
const double *hessian_diagonal(const Hessian *h, double *buffer);
/* For a pattern without sums. */
void hessian_from_dense(Hessian *h, const double *dense);
/* Are there enough long sums, and full enough, for BLAS to multiply them out? */
bool hessian_has_dense_sums(const Hessian *h);
/* All n × n entries. */
void hessian_to_dense(const Hessian *h, double *dense);

#endif
