/* The rounding errors of the caller's functions, measured: along a line so short that the true
   functions are straight on it, whatever bends is rounding. */
#ifndef SOLVER_LIBRARY_NOISE_H
#define SOLVER_LIBRARY_NOISE_H

#include "solver/library/spacing.h"

typedef struct {
    Spacing *spacing;
    bool measured;
    double *x;     /* where */
    double *error; /* of the gradient of f + yᵀc, then of c, then of f */
    bool underflow;
} Noise;

Noise noise_new(Arena *arena, Spacing *spacing);
/* Fills the rounding's f, g and underflow, and the errors of any constraints. The spacing has been
   chosen for this point. */
void noise_measure(Noise *noise, const Outputs *at, Weights weights, Rounding *rounding,
                   double *c_error);

/* For a problem without constraints: is f level in some variable here, while its terms underflow?
   It may then be falling, by less than a double can show. */
bool noise_finds_plateau(Noise *noise, const double *x);

#endif
