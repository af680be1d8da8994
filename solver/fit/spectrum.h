/* The singular values of a fit's Jacobian. */
#ifndef SOLVER_FIT_SPECTRUM_H
#define SOLVER_FIT_SPECTRUM_H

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
/* From these columns of J itself. `active` may be NULL. */
Spectrum spectrum_of_rows(Arena *arena, const Residuals *residuals, const double *x, int columns,
                          const int *which, const Side *active);

/* The gradients of the active constraints, one after another, with 0 for a variable at a bound. */
typedef struct {
    int count;
    const double *rows;
} Normals;

/* For the steps that keep the constraints. The vectors for the other directions are 0. */
Spectrum spectrum_along(Arena *arena, Spectrum whole, Normals normals);

#endif
