/* The end of a run: Newton's method to the last digits, and then the verdict. */
#ifndef SOLVER_CONSTRAINTS_FINISH_H
#define SOLVER_CONSTRAINTS_FINISH_H

#include "solver/constraints/workspace.h"
#include "solver/methods/methods.h"

/* landing.c: Newton's method on the optimality conditions, from the iterate and the guess in w->x.
   `reached` becomes the iterate or it->next, and w->x has its multipliers and its active set. True
   if the steps have died away. */
bool land_on_constraints(const Iterate *it, const SlackForm *form, Workspace *w, Point **reached);

/* finish.c: lands, and asks for the verdict; if it `insists`, even where the landing has failed.
   The verdict is on `reached`. With SADDLE, that is a lower point to go on from. */
Verdict finish_on_constraints(const Iterate *it, const SlackForm *form, Workspace *w, bool insists,
                              Point **reached);

#endif
