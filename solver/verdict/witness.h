/* The witnesses that claims about constraints need. Each is checked against the problem's own
   numbers, whatever method found it, and relative to its own terms, so in no particular unit. */
#ifndef SOLVER_VERDICT_WITNESS_H
#define SOLVER_VERDICT_WITNESS_H

#include "solver/box.h"
#include "solver/oracle.h"

/* Σⱼ |Jᵢⱼxⱼ|: what cᵢ would change by, if each variable changed by its own value. */
double row_terms(const Point *p, int i);
/* Is row i violated by no more than rounding, or than this fraction of its terms? The point has its
   Jacobian and its rounding errors. */
bool row_is_met(const Constrained *problem, const Point *p, int i, double tolerance);
bool rows_are_met(const Constrained *problem, const Point *p, double tolerance);

/* Farkas's lemma: no point of the box meets the linear rows, if their sum with the weights y is an
   inequality that none meets. yᵢ is positive for an upper bound, and 0 for a nonlinear row. */
bool rows_conflict(const Constrained *problem, Box box, const Point *p, const double *y);

/* Does p + t·direction stay in the box and the linear rows for all t > 0? */
bool ray_is_feasible(const Constrained *problem, Box box, const Point *p, const double *direction);
/* Does a quadratic f fall without limit along it? The point has f's Hessian, and rounding errors
   that are up to date or 0. The direction is about as long as x is. */
bool ray_descends(const Point *p, const double *direction);

#endif
