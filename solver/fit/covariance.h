/* The covariance of the estimates: s²(JᵀJ)⁻¹ for a fit, and H⁻¹ for a likelihood. */
#ifndef SOLVER_FIT_COVARIANCE_H
#define SOLVER_FIT_COVARIANCE_H

#include "solver/fit/spectrum.h"

typedef struct {
    Arena arena;
    int n, rank;
    double *root;        /* n × n by rows: root·rootᵀ·deviation² is the covariance */
    double *root_length; /* of each of its rows; 0 for a parameter that constraints fix */
    double *error;       /* NaN at a bound, where undetermined, or with no variance to scale by */
    bool *undetermined;  /* other values would fit the data just as well */
    double *flat;        /* the n − rank directions in which they would, one after another */
    double *scale;       /* of the spectrum; 0 at a bound */
    double deviation;    /* of a residual */
    bool doubtful;       /* JᵀJ is so badly conditioned that J itself should be used */
} Covariance;

/* For a variance of 1 in each residual. Without constraints `residuals` may be NULL; then only the
   matrix is used. */
Covariance covariance_new(const Objective *objective, const Residuals *residuals,
                          const Result *result, Normals normals);
void covariance_rescale(Covariance *c, double variance);
/* These give NaN where there is none. */
double covariance_correlation(const Covariance *c, int i, int j);
double covariance_entry(const Covariance *c, int i, int j);
/* The standard error of a function with this gradient; NaN if the data do not determine it. */
double covariance_error(const Covariance *c, const double *gradient);

#endif
