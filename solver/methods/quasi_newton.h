/* An approximate Hessian B, built from changes in the gradient [AS.2]. */
#ifndef SOLVER_METHODS_QUASI_NEWTON_H
#define SOLVER_METHODS_QUASI_NEWTON_H

#include "solver/algebra/algebra.h"
#include "solver/trial.h"

typedef struct QuasiNewton {
    Hessian b;
    double first_curvature, first_change; /* ‖y‖/‖s‖ and ‖y‖ at B's first update; 0 before it */
    bool pending;                         /* s and y are noted, but B is not yet updated */
    double restart_f;                     /* f when B was last made I */
    bool blank;                           /* B is I, and has not been used */
    double *size;                         /* of each variable, for the norms */
    double *s, *y, *bs;
    MatrixUpdate update; /* since the last report */
} QuasiNewton;

/* B = I. */
QuasiNewton *quasi_newton_new(Arena *arena, int n);
/* B = I again; false, with nothing done, unless f is lower than it was the last time. */
bool quasi_newton_restart(QuasiNewton *q, double f);
/* Gives a blank B the problem's units: its first step then changes x by about these sizes. */
void quasi_newton_scale(QuasiNewton *q, const double *size, const double *g);
/* Notes a step from x to x₊. B changes only later, since views still read this iteration's model.
 */
void quasi_newton_note(QuasiNewton *q, const double *x, const double *g, const double *next_x,
                       const double *next_g);
/* Makes Bs = y for the step noted, by the settings' formula. */
void quasi_newton_update(QuasiNewton *q, const Settings *settings);
/* What has happened to B since the last call. */
MatrixUpdate quasi_newton_report(QuasiNewton *q);

#endif
