/* The subproblem at large scale, solved exactly within a subspace of a few directions, as the
   paper suggests at the end of its section 2. */
#ifndef SOLVER_SUBPROBLEM_ITERATIVE_H
#define SOLVER_SUBPROBLEM_ITERATIVE_H

#include "solver/subproblem/subproblem.h"

typedef struct Iterative Iterative;

Iterative *iterative_new(const Hessian *pattern, const Settings *settings);
void iterative_free(Iterative *sub);
/* As subproblem_solve. */
Solution iterative_solve(Iterative *sub, Quadratic q, double radius, double accuracy, double *s);

/* As subproblem_definiteness. */
Definiteness iterative_definiteness(Iterative *sub, const Hessian *h, const double *free,
                                    double *direction);
double iterative_work(const Iterative *sub);

#endif
