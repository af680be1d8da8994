/* The equations r(x) = 0 whose roots are sought, on boxes: a problem's own, or ∇f = 0. */
#ifndef SOLVER_GLOBAL_EQUATIONS_H
#define SOLVER_GLOBAL_EQUATIONS_H

#include "solver/global/enclosure.h"

typedef struct {
    const Enclosure *enclosure;
    void *workspace;
    bool stationary; /* they are ∇f = 0 */
    int n, rows;
    Region region;
    /* On the box that was last enclosed: */
    Interval *residual, *jacobian;
    Regularity regularity; /* the least, of the functions that the equations come from */
    /* At its centre, after a Newton step: */
    Interval *centre, *at_centre;
    Interval *trial; /* workspace for a box */
    double *matrix, *inverse, *basis, *unit;
} Equations;

Equations equations_new(Arena *arena, const Enclosure *enclosure, bool stationary);
void equations_close(Equations *e);

/* These three return false if they show that the box holds no root that meets the inequalities. */
/* Cuts off parts of the box by running the formulas backwards. */
bool equations_narrow(Equations *e, Interval *box);
bool equations_enclose(Equations *e, const Interval *box);
/* Shrinks the box that was last enclosed, if it is regular. If `image`, which may be NULL, then
   lies strictly within what the box was, that held exactly one root: Hansen and Sengupta's theorem.
 */
bool equations_contract(Equations *e, Interval *box, Interval *image);

/* Does the Jacobian's range bound how r changes on that box? */
bool equations_are_regular(const Equations *e);
/* Are r and its slopes so near 0 on that box that underflow may be all that is left of them? */
bool equations_underflow(const Equations *e);

/* Newton's method in plain numbers, by least squares. True if x ends as a root, to within rounding.
   Then `rank` is the Jacobian's there, and the last row of e->basis, times e->unit, is the
   direction in which r changes least. */
bool equations_solve_from(Equations *e, double *x, int *rank);

#endif
