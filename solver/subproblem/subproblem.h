/* The subproblem [2.8], by whichever solver suits the size and structure of the Hessian. */
#ifndef SOLVER_SUBPROBLEM_SUBPROBLEM_H
#define SOLVER_SUBPROBLEM_SUBPROBLEM_H

#include "solver/objective.h"
#include "solver/settings.h"
#include "solver/subproblem/dense.h"

/* gᵀs + ½ sᵀBs + ½ Σ cᵢwᵢ², where sᵢ = dᵢwᵢ. A variable with dᵢ = 0 does not move. */
typedef struct {
    const Hessian *b;
    const double *g, *d;
    const double *c;     /* may be NULL */
    const double *guess; /* at s, for the iterative solvers; may be NULL */
} Quadratic;

typedef struct {
    Arena arena;
    int n;
    SubproblemKind kind; /* never AUTO */
    Dense dense;
    int *moving;
    double *full, *w;
    struct Subspace *subspace;
} Subproblem;

Subproblem subproblem_new(const Hessian *pattern, const Settings *settings);
void subproblem_clear(Subproblem *subproblem);
/* Minimises over ‖w‖ ≤ radius. The iterative solvers stop at this relative accuracy; given 0,
   they also search for negative curvature that the gradient does not lead to. */
Solution subproblem_solve(Subproblem *subproblem, Quadratic q, double radius, double accuracy,
                          double *s);

#endif
