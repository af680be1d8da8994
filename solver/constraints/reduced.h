/* f along the active constraints, as a function of a few of the variables.

   Those are the coordinates u. Where the constraints leave few directions free, there is one for
   each, and the constraints determine the other variables. Otherwise there is one for each of the
   flattest directions, and f is minimised over the rest. Either way F(u) is a function on a box, so
   the verdict that serves problems without constraints can examine it. */
#ifndef SOLVER_CONSTRAINTS_REDUCED_H
#define SOLVER_CONSTRAINTS_REDUCED_H

#include "solver/constraints/workspace.h"

/* Which variables and slacks stay at their bounds, and which are coordinates. */
typedef struct {
    Side *held;
    int count, *coordinates;
    bool complete;    /* the coordinates span the whole tangent space */
    bool flat_beyond; /* there are flat directions that they leave out */
} Tangents;

/* tangents.c: at w->at, with the multipliers and the active set in w->x. */
Tangents tangents_find(Arena *arena, const SlackForm *form, Workspace *w);
/* The matrix with the held variables and the coordinates fixed. `extra` is as long as z. */
KktMatrix tangents_matrix(const Tangents *t, const SlackForm *form, Workspace *w, double *extra);

typedef struct Reduced Reduced;

/* Near the point `base`, for which `spare` stands in elsewhere. */
Reduced *reduced_new(Arena *arena, Oracle *oracle, const SlackForm *form, Workspace *w,
                     const Tangents *tangents, Point *base, Point *spare);
/* F. It is +∞ where another constraint is violated, and NaN where there is no way back to these. */
Objective reduced_objective(Arena *arena, Reduced *reduced);
/* The point that belongs to u, with its multipliers in w->x; NULL if there is none. */
Point *reduced_point(Reduced *reduced, const double *u);

#endif
