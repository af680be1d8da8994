/* How far each variable moves in a difference. Too short a step is lost in rounding, and too long a
   one averages over what is to be measured. √precision of the variable's size balances the two. */
#ifndef SOLVER_LIBRARY_SPACING_H
#define SOLVER_LIBRARY_SPACING_H

#include "solver/library/callbacks.h"

typedef struct {
    Callbacks *cb;
    double *least_size; /* of each variable, however near 0 it comes */
    double *first_size; /* at the start */
    double *shown_size; /* by rounding, when that was last measured */
    double *size;       /* at the last point */
    double *step;       /* there; it points away from the nearer bound */
    double *length;     /* of that */
    bool calibrated;
    Outputs moved; /* workspace, also for the users of the steps */
} Spacing;

Spacing spacing_new(Arena *arena, Callbacks *cb);
/* Sets `size`, `step` and `length` for this point. */
void spacing_choose(Spacing *s, const Outputs *at, Weights weights);
/* A variable near 0 may yet be added to large terms. This learns so from the rounding error of the
   gradient and from the Hessian's diagonal. */
void spacing_learn(Spacing *s, const double *gradient_error, const double *diagonal);

#endif
