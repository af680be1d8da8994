/* Constraints beyond bounds. Linear ones hold at every iterate; the others go through an augmented
   Lagrangian, whose multipliers and penalty change from one outer iteration to the next. */
#ifndef SOLVER_CONSTRAINTS_CONSTRAINTS_H
#define SOLVER_CONSTRAINTS_CONSTRAINTS_H

#include "solver/solver.h"

/* As solver_new; solver.h then drives it. The records describe f itself, but ρ and the model are of
   the augmented Lagrangian. After the problem's own variables, the model has a slack for each
   inequality. For the methods tuned and practical, with the exact Hessian. */
Solver *solver_new_constrained(const Constrained *problem, Box box, const double *start,
                               Settings settings);

#endif
