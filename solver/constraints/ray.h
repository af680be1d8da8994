/* The search for a ray that shows a quadratic programme to be unbounded. */
#ifndef SOLVER_CONSTRAINTS_RAY_H
#define SOLVER_CONSTRAINTS_RAY_H

#include "solver/constraints/workspace.h"

/* From the iterate, and a step `s` that only the radius has ended. `far` is a spare point. */
bool find_ray(Oracle *oracle, const SlackForm *form, Workspace *w, Point *p, const double *s,
              Point *far);

#endif
