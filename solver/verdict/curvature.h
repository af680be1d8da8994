/* The second-order test: where is the Hessian of the free variables not safely positive? */
#ifndef SOLVER_VERDICT_CURVATURE_H
#define SOLVER_VERDICT_CURVATURE_H

#include "solver/subproblem/subproblem.h"

typedef struct {
    bool known;    /* false if an iterative test could not tell */
    bool negative; /* along the first direction */
    int count;     /* of the directions of negative, zero or unsteady curvature */
    double *directions;
} Curvature;

/* `free` is 1 for the variables to look at and 0 for the others. `nearby`, which may be NULL, is
   the Hessian at a point that might just as well be the minimiser: curvature that differs there
   cannot be trusted, as with x³ just right of 0. */
Curvature curvature_examine(Arena *arena, Subproblem *sub, const Hessian *h, const Hessian *nearby,
                            const double *free);

#endif
