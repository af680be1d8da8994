/* The subproblem [2.8], by whichever solver suits the size and structure of the Hessian. */
#ifndef SOLVER_SUBPROBLEM_SUBPROBLEM_H
#define SOLVER_SUBPROBLEM_SUBPROBLEM_H

#include "solver/algebra/algebra.h"
#include "solver/settings.h"

/* gᵀs + ½ sᵀBs + ½ Σ cᵢwᵢ², where sᵢ = dᵢwᵢ. A variable with dᵢ = 0 does not move. */
typedef struct {
    const Hessian *b;
    const double *g, *d;
    const double *c;     /* may be NULL */
    const double *guess; /* at s, for the iterative solvers; may be NULL */
} Quadratic;

typedef struct {
    double lambda; /* (M + λI) w = −g; 0 for a Newton step, inside the region */
    double lowest; /* M's least eigenvalue if that is negative, else 0 */
    bool hard;     /* the hard case: an eigenvector was added to reach the edge */
} Solution;

typedef struct Subproblem Subproblem;

Subproblem *subproblem_new(const Hessian *pattern, const Settings *settings);
void subproblem_free(Subproblem *subproblem);
/* Never AUTO. */
SubproblemKind subproblem_kind(const Subproblem *subproblem);
/* Is it too large to be solved exactly? */
bool subproblem_is_iterative(const Subproblem *subproblem);
/* Minimises over ‖w‖ ≤ radius. The iterative solvers stop at this relative accuracy; given 0,
   they also search for negative curvature that the gradient does not lead to. */
Solution subproblem_solve(Subproblem *subproblem, Quadratic q, double radius, double accuracy,
                          double *s);

typedef enum { DEFINITE, SINGULAR, INDEFINITE, DEFINITENESS_UNKNOWN } Definiteness;

/* For an iterative one: of H on the variables for which `free` is not 0. Unless that is definite,
   `direction` is the one of least curvature that was met. */
Definiteness subproblem_definiteness(Subproblem *subproblem, const Hessian *h, const double *free,
                                     double *direction);

#endif
