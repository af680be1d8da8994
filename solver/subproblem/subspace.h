/* The subproblem at large scale, solved exactly within a subspace of a few directions, as the
   paper suggests at the end of its section 2. */
#ifndef SOLVER_SUBPROBLEM_SUBSPACE_H
#define SOLVER_SUBPROBLEM_SUBSPACE_H

#include "solver/subproblem/subproblem.h"

typedef struct Subspace Subspace;

Subspace *subspace_new(const Hessian *pattern, const Settings *settings);
void subspace_free(Subspace *subspace);
/* As subproblem_solve. */
Solution subspace_solve(Subspace *subspace, Quadratic q, double radius, double accuracy, double *s);

/* As subproblem_definiteness. */
Definiteness subspace_definiteness(Subspace *subspace, const Hessian *h, const double *free,
                                   double *direction);

#endif
