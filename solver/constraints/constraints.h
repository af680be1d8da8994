/* Constraints, as an ingredient of the loop in solver.c. Once one of them has a say, they supply
   the steps and the function Φ that ρ measures. The radius rules, the counts and the verdict stay
   the loop's own. */
#ifndef SOLVER_CONSTRAINTS_CONSTRAINTS_H
#define SOLVER_CONSTRAINTS_CONSTRAINTS_H

#include "solver/methods/methods.h"
#include "solver/result.h"

typedef struct Constraints Constraints;

/* `scales` are the loop's, and are kept up to date by the constraints once they have a say. */
Constraints *constraints_new(const Constrained *problem, Scales *scales);
void constraints_free(Constraints *constraints);

/* These two give the constraints their say, and return the verdict if the run cannot go on. The
   first makes the iterate from a start. The second keeps it, after a step to it->next was blocked.
 */
Verdict constraints_start(const Iterate *it, const double *start);
Verdict constraints_take_over(const Iterate *it);
/* False if the first of those has found no iterate. */
bool constraints_have_started(const Constraints *constraints);

/* They have no rule for Δ. */
extern const MethodFunctions constrained_steps;
/* To be called at each new iterate. */
void constraints_update(const Iterate *it);
/* A stall may be the fault of sizes that lag behind the point. True if it has changed them. */
bool constraints_renew_sizes(const Iterate *it);
double constraints_first_radius(const Constraints *constraints);
/* The model at the iterate, in the variables and the slacks. */
const Model *constraints_model(const Iterate *it);
/* Completes a result at this point. */
void constraints_report(Constraints *constraints, const Point *p, Result *result);

#endif
