/* Room to solve models in, and what several parts do there; private to this folder. */
#ifndef SOLVER_CONSTRAINTS_WORKSPACE_H
#define SOLVER_CONSTRAINTS_WORKSPACE_H

#include "solver/constraints/lagrangian.h"

typedef struct {
    Kkt *kkt;
    QpSolution x;
    double *low, *high, *r, *softness, *g;
} Workspace;

Workspace workspace_new(Arena *arena, const Units *units, Kkt *kkt);
/* Makes another solution the first guess of this workspace. */
void workspace_guess(Workspace *w, const Units *units, const QpSolution *x);
/* Sets its softness to keep the linear rows exactly, and to leave the others out. */
void keep_linear_rows(const Lagrangian *l, Workspace *w);
/* The largest scaled entry of r + As among the linear rows; r may be NULL. */
double linear_residual(const Lagrangian *l, Workspace *w, const Sparse *rows, const double *r,
                       const double *s);
/* Solves the model, and sets `to` to the end of its step, within the box. */
void move_by_model(const Lagrangian *l, Workspace *w, Qp qp, const double *from, double *to);
/* The model of the step nearest to `target`, in units of the variables' sizes, after which the
   rows' slopes say that they hold. Its gradient is w->g. A target of NULL is 0. */
Qp nearest_step_model(Lagrangian *l, Workspace *w, const Sample *from, const double *target);

#endif
