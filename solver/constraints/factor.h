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

/* The rows from `variables` on are constraints, whose diagonal is all but 0. */
Factor *factor_new(const Entries *matrix, int variables);
void factor_free(Factor *factor);
bool factor_is_dense(const Factor *factor);
/* Returns the number of negative eigenvalues; the order, if it fails. */
int factor_compute(Factor *factor, const Entries *matrix);
void factor_solve(Factor *factor, double *x);

#endif
