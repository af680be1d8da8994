/* LDLᵀ factors of a symmetric indefinite matrix, and their inertia. */
#ifndef SOLVER_CONSTRAINTS_FACTOR_H
#define SOLVER_CONSTRAINTS_FACTOR_H

#include "solver/algebra/algebra.h"

/* The entries on one side of the diagonal and on it, each once. The first `order` are the diagonal.
 */
typedef struct {
    int order, count;
    int *row, *column;
    double *value;
} Entries;

typedef struct Factor Factor;

/* The rows from `variables` on are constraints, whose diagonal is all but 0. NULL if the factors
   would be too large. */
Factor *factor_new(const Entries *matrix, int variables, Interrupt interrupt);
void factor_free(Factor *factor);
bool factor_is_dense(const Factor *factor);
/* Returns the number of negative eigenvalues; the order, if it fails or is interrupted. */
int factor_compute(Factor *factor, const Entries *matrix);
void factor_solve(Factor *factor, double *x);

/* dense_ldl.c and sparse_ldl.c: the same in each of the two ways. */
typedef struct DenseLdl DenseLdl;
typedef struct SparseLdl SparseLdl;

DenseLdl *dense_ldl_new(Arena *arena, const Entries *matrix, int variables);
/* The order of the matrix that is left for LAPACK, at best. */
int dense_ldl_least_order(const DenseLdl *ldl);
int dense_ldl_compute(DenseLdl *ldl, const Entries *matrix);
void dense_ldl_solve(DenseLdl *ldl, double *x);

typedef struct {
    double entries, operations;
} FactorSize;

/* Only analyses the pattern. */
SparseLdl *sparse_ldl_new(Arena *arena, const Entries *matrix, int variables, FactorSize *size);
int sparse_ldl_compute(SparseLdl *ldl, const Entries *matrix, Interrupt interrupt);
void sparse_ldl_solve(SparseLdl *ldl, double *x);

#endif
