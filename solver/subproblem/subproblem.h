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

/* How a step came about. */
typedef enum {
    ENDING_EXACT,
    ENDING_NEWTON,    /* dogleg, subspace: the Newton point lies in the region */
    ENDING_MINIMUM,   /* cauchy: the model's minimum along −ĝ does */
    ENDING_EDGE,      /* cauchy, steihaug, the dogleg's first leg: it runs into the edge */
    ENDING_CURVATURE, /* cauchy, steihaug, subspace: to the edge, where curvature is not positive */
    ENDING_SECOND_LEG, /* dogleg: the way on to the Newton point meets the edge */
    ENDING_NO_NEWTON,  /* dogleg, subspace: there is no Newton point, so it is the Cauchy point */
    ENDING_RESIDUAL,   /* steihaug: the residual is small enough */
    ENDING_LIMIT,      /* steihaug: rounding has kept it from becoming so */
    ENDING_PLANE,      /* subspace: the best in the plane of ĝ and M̂⁻¹ĝ */
    ENDING_SHIFTED,    /* subspace: M̂ is indefinite, so that of ĝ and (M̂ + αI)⁻¹ĝ */
} Ending;

typedef struct {
    double lambda; /* (M̂ + λI) w = −ĝ; 0 for a Newton step; NaN for a step that has none */
    double lowest; /* M̂'s least eigenvalue if that is known to be negative, else 0 */
    bool hard;     /* the hard case: an eigenvector was added to reach the edge */
    bool on_edge;  /* set by subproblem_step, as are the next two */
    Ending ending;
    int inner; /* iterations of Steihaug's method */
} Solution;

/* Up to here a dense factorisation takes well under a millisecond. */
enum { ALWAYS_DENSE = 200 };

typedef struct Subproblem Subproblem;

Subproblem *subproblem_new(const Hessian *pattern, const Settings *settings);
void subproblem_free(Subproblem *subproblem);
/* Never AUTO. */
SubproblemKind subproblem_kind(const Subproblem *subproblem);
/* Is it too large to be solved exactly? */
bool subproblem_is_iterative(const Subproblem *subproblem);
/* An estimate of all its work so far, in products with the matrix. */
double subproblem_work(const Subproblem *subproblem);
/* Minimises over ‖w‖ ≤ radius. The iterative solvers stop at this relative accuracy; given 0,
   they also search for negative curvature that the gradient does not lead to. */
Solution subproblem_solve(Subproblem *subproblem, Quadratic q, double radius, double accuracy,
                          double *s);

/* The same by the solver or the approximation that `kind` names. */
Solution subproblem_step(Subproblem *subproblem, SubproblemKind kind, Quadratic q, double radius,
                         double accuracy, double *s);

/* box_minimum.c: minimises gᵀs + ½ sᵀBs over a finite box around 0. Where that turns out not to be
   convex it stops early; false if that was at once. */
bool subproblem_box_minimum(Subproblem *subproblem, const Hessian *b, const double *g, Box box,
                            double *s);

typedef enum { DEFINITE, SINGULAR, INDEFINITE, DEFINITENESS_UNKNOWN } Definiteness;

/* For an iterative one: of H on the variables for which `free` is not 0. Unless that is definite,
   `direction` is the one of least curvature that was met. */
Definiteness subproblem_definiteness(Subproblem *subproblem, const Hessian *h, const double *free,
                                     double *direction);

#endif
