/* The covariance of the estimates: s²(JᵀJ)⁻¹ for a fit, and H⁻¹ for a likelihood. */
#ifndef SOLVER_FIT_COVARIANCE_H
#define SOLVER_FIT_COVARIANCE_H

#include "solver/fit/residuals.h"

/* J S = U Σ Vᵀ, where the diagonal S makes the columns of one length. */
typedef struct {
    int n, rank;
    double *scale;   /* S */
    double *values;  /* Σ, falling */
    double *vectors; /* V, one after another */
} Spectrum;

/* From ½H, which for a fit is taken as JᵀJ; variables at a bound are left out. It is quick, but has
   only half the digits. Needs n ≤ MAX_DENSE, and makes one evaluation of H. */
Spectrum spectrum_of_matrix(Arena *arena, const Objective *objective, const Result *result);
/* From these columns of J itself. */
Spectrum spectrum_of_rows(Arena *arena, const Residuals *residuals, const double *x, int columns,
                          const int *which);

typedef struct {
    Arena arena;
    int n, rank;
    double *root;       /* n × n by rows: root·rootᵀ·deviation² is the covariance */
    double *error;      /* NaN at a bound, where undetermined, or with no variance to scale by */
    bool *undetermined; /* other values would fit the data just as well */
    double *flat;       /* the n − rank directions in which they would, one after another */
    double *scale;      /* of the spectrum; 0 at a bound */
    double deviation;   /* of a residual */
    bool doubtful;      /* J itself would give more digits */
} Covariance;

/* For a variance of 1 in each residual. `residuals` may be NULL; then only the matrix is used. */
Covariance covariance_new(const Objective *objective, const Residuals *residuals,
                          const Result *result);
void covariance_rescale(Covariance *c, double variance);
/* NaN where there is none. */
double covariance_correlation(const Covariance *c, int i, int j);
/* The standard error of a function with this gradient; NaN if the data do not determine it. */
double covariance_error(const Covariance *c, const double *gradient);

#endif
