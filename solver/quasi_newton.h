/* An approximate Hessian B, built from changes in the gradient [AS.2]. */
#ifndef SOLVER_QUASI_NEWTON_H
#define SOLVER_QUASI_NEWTON_H

#include "solver/arena.h"
#include "solver/objective.h"

typedef struct QuasiNewton {
    Hessian b;
    bool scaled;  /* the first update has given B its size */
    bool pending; /* s and y wait to be learnt from */
    double *s, *y, *bs;
} QuasiNewton;

/* B = I. */
QuasiNewton *quasi_newton_new(Arena *arena, int n);
/* Notes a step from x to x₊. B stays as it is, for those who still read this iteration's model. */
void quasi_newton_note(QuasiNewton *q, const double *x, const double *g, const double *next_x, const double *next_g);
/* Makes Bs = y for the step noted, by the SR1 formula or else by BFGS. */
void quasi_newton_update(QuasiNewton *q, bool sr1);

#endif
