/* The ways to a point that meets the constraints, or to evidence that there is none. */
#ifndef SOLVER_CONSTRAINTS_FEASIBLE_H
#define SOLVER_CONSTRAINTS_FEASIBLE_H

#include "solver/constraints/sizes.h"
#include "solver/constraints/workspace.h"

typedef enum {
    FEASIBILITY_UNKNOWN,
    FEASIBILITY_GAINED,   /* the violation is lower */
    FEASIBILITY_MET,      /* it is all but gone */
    FEASIBILITY_CONFLICT, /* `weights` shows which rows take part */
} Feasibility;

/* projection.c: moves a point, which has its derivatives, to the nearest one that meets the linear
   rows strictly inside the box. The sizes follow it. If they conflict, it comes as near as it can.
 */
Feasibility project_on_linear_rows(Oracle *oracle, SlackForm *form, Scales *scales, Workspace *w,
                                   Point *p, double *weights);

/* restoration.c: minimises the violation alone, from one point into another. A conflict is then
   only local: the verdict has found a minimum of the violation that is not 0. */
Feasibility minimise_violation(Oracle *oracle, Box box, const Units *units, Interrupt interrupt,
                               const double *from, Point *to, double *weights);

#endif
