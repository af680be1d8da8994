/* What the parts of the method for constraints share; private to this folder. */
#ifndef SOLVER_CONSTRAINTS_PARTS_H
#define SOLVER_CONSTRAINTS_PARTS_H

#include "solver/constraints/lagrangian.h"

/* Room to solve models in. */
typedef struct {
    Kkt *kkt;
    QpSolution x;
    double *low, *high, *r, *softness, *g;
} Workspace;

Workspace workspace_new(Arena *arena, const Units *units, Kkt *kkt);

/* feasible.c: moves x, and sets its slacks, to satisfy the linear rows strictly inside the box. `s`
   is the sample at x. False if they conflict; x then comes as near as it can. */
bool satisfy_linear_rows(Lagrangian *l, Workspace *w, Sample *s, double *x);
/* Of the marked rows, keeps those that the point is far from satisfying. */
void mark_conflict(const Lagrangian *l, const Sample *s, bool *conflicting);

/* ellipse.c: the paper's two steps, within the linear rows. The model is set up for the gradient
   that their multipliers leave, which goes into `reduced`. */
void propose_within_rows(const Iterate *it, Lagrangian *l, Workspace *w, Model *model,
                         double *reduced, Trial *trial);

/* outer.c */
typedef struct {
    int count;
    double residual; /* scaled, that the last one aimed at */
    double greatest; /* scaled violation that an iterate may have */
    bool infeasible;
} Outer;

/* Solves the model at the iterate into w->x; first with new multipliers or a new penalty, if they
   are due. True if the radius limits that step. */
bool solve_outer_model(const Iterate *it, Lagrangian *l, Workspace *w, Outer *outer, double radius);
void raise_penalty(Lagrangian *l, Outer *outer, Point *p);

/* finish.c: Newton's method on the optimality conditions, from the iterate and w->x. If it
   converges, the answer is it->next or the iterate, with its multipliers in w->x; with SADDLE,
   it->next is lower. */
Verdict finish(const Iterate *it, Lagrangian *l, Workspace *w, const Point **answer);
/* The errors of f, of the Lagrangian's gradient and of c, at a point. */
typedef struct {
    Rounding of_f;
    double *c;
} Errors;

/* curvature.c: the verdict on a feasible, stationary point with the multipliers w->x. It is only
   `nearly` so after slow convergence. With SADDLE, the examiner's probe is lower. */
Verdict examine_along_rows(const Iterate *it, Lagrangian *l, Workspace *w, const Point *p,
                           const Errors *errors, bool nearly);

#endif
