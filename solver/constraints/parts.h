/* What the parts of the method for constraints share; private to this folder. */
#ifndef SOLVER_CONSTRAINTS_PARTS_H
#define SOLVER_CONSTRAINTS_PARTS_H

#include "solver/constraints/workspace.h"

/* feasible.c: moves x, and sets its slacks, to satisfy the linear rows strictly inside the box. `s`
   is the sample at x. False if they conflict; x then comes as near as it can. */
bool satisfy_linear_rows(Lagrangian *l, Workspace *w, Sample *s, double *x);

/* ellipse.c: the paper's two steps, within the linear rows. The model is set up for the gradient
   that their multipliers leave, which goes into `reduced`. */
void propose_within_rows(const Iterate *it, Lagrangian *l, Workspace *w, Model *model,
                         double *reduced, Trial *trial);

/* outer.c */
typedef struct {
    int count, steps; /* that have ended, and in this one */
    int reliefs;
    double residual; /* scaled, that the last one aimed at */
    double greatest; /* scaled violation that an iterate may have */
    bool infeasible;
} Outer;

/* Solves the model at the iterate into w->x; first with new multipliers or a new penalty, if they
   are due. True if the radius limits that step. */
bool solve_outer_model(const Iterate *it, Lagrangian *l, Workspace *w, Outer *outer, double radius);
/* The first multipliers of the equations: those that leave the least of the gradient. */
void estimate_multipliers(Lagrangian *l, Workspace *w, const Sample *s);
void raise_penalty(Lagrangian *l, Outer *outer, Point *p);

/* escape.c: at a stationary point of the violation, looks for less. True if it->next is such a
   point. */
bool find_less_violation(const Iterate *it, Lagrangian *l, Kkt *kkt);

/* finish.c: Newton's method on the optimality conditions, from the iterate and w->x. If it
   converges, the answer is it->next or the iterate, with its multipliers in w->x; with SADDLE,
   it->next is lower. */
Verdict finish(const Iterate *it, Lagrangian *l, Workspace *w, const Point **answer);

/* The errors of f, of the Lagrangian's gradient and of c, at a point. */
typedef struct {
    Rounding of_f;
    double *c;
} Errors;

/* What is left of the Lagrangian's gradient at a point that is taken to be stationary. */
typedef struct {
    double *slope, *doubt; /* of each variable; a slope within its doubt is 0 */
    double total;          /* of the others, each times its size, where no bound holds */
    int *drifting, count;  /* the variables with a slope, and no curvature of their own to end it */
} Remainder;

/* probes.c: the verdict on a feasible, stationary point with the multipliers w->x. It is `singular`
   after slow convergence. With SADDLE, the examiner's probe is lower. */
Verdict examine_along_rows(const Iterate *it, Lagrangian *l, Workspace *w, const Point *p,
                           const Errors *errors, const Remainder *remainder, bool singular);

/* result.c: the result in the problem's own terms. */
typedef struct {
    double *multipliers, *gradient, *free_slope;
    Side *rows, *bounds;
    bool *conflicting;
} Report;

Report report_new(Arena *arena, const Units *units);
/* `x` has the multipliers at the sample. With `certain`, the linear rows are known to conflict. */
void report_result(Report *report, const Lagrangian *l, const Sample *s, const QpSolution *x,
                   bool certain, Result *result);

/* step.c */
/* Adds the model's minimum to the trial's candidates, and chooses it unless one of the paper's is
 * far better. */
void add_box_step(const Iterate *it, const Lagrangian *l, const double *s, Trial *trial);
/* After a poor step to it->next. True if it has replaced that by a point with a lower Φ. */
bool correct_for_bend(const Iterate *it, Lagrangian *l, Workspace *w, const Trial *trial);

#endif
