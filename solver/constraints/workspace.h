/* Memory to solve the quadratic models in. */
#ifndef SOLVER_CONSTRAINTS_WORKSPACE_H
#define SOLVER_CONSTRAINTS_WORKSPACE_H

#include "solver/constraints/slack_form.h"

typedef struct {
    Kkt *kkt;
    Interrupt interrupt;
    Linearisation at;
    QpSolution x;
    double *low, *high, *softness, *no_multipliers;
    double *g, *r; /* free for any use, as long as z and as the rows */
} Workspace;

Workspace workspace_new(Arena *arena, const SlackForm *form, Kkt *kkt, Interrupt interrupt);
/* Makes another solution the first guess of this workspace. */
void workspace_guess(Workspace *w, const Units *units, const QpSolution *x);
/* The model at w->at with every admitted row kept exactly, within the box and within `radius` times
   each variable's size. */
Qp workspace_model(Workspace *w, const SlackForm *form, double radius);
/* Sets w->softness to this for the linear rows, in their units, and leaves the others out. */
void keep_linear_rows(Workspace *w, const SlackForm *form, double softness);
/* The largest entry of r + As among the linear rows, in their units; r may be NULL. */
double linear_residual(Workspace *w, const SlackForm *form, const double *r, const double *s);
/* The length of a step in the variables: the largest change, relative to the variable's size. */
double step_length(const SlackForm *form, const double *s);

#endif
