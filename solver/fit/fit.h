/* Standard errors of a least-squares fit: the covariance is s²(JᵀJ)⁻¹, with s² the residual
   sum of squares over the degrees of freedom. */
#ifndef SOLVER_FIT_FIT_H
#define SOLVER_FIT_FIT_H

#include "solver/solver.h"

typedef struct {
    Arena arena;
    int freedom;        /* rows, less the rank of J over the parameters that are off their bounds */
    double *error;      /* NaN at a bound, where undetermined, or with no freedom */
    bool *undetermined; /* other values would fit the data just as well */
    double *correlation; /* n × n; NaN where there is none */
} Covariance;

/* Needs n ≤ MAX_DENSE. */
Covariance covariance_of(const Objective *objective, const Result *result, int rows);

#endif
