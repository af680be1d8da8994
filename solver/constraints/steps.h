/* The steps that keep the linear rows, on a model of Φ. The workspace has that model's minimum. */
#ifndef SOLVER_CONSTRAINTS_STEPS_H
#define SOLVER_CONSTRAINTS_STEPS_H

#include "solver/constraints/outer.h"

/* The Coleman–Li model of Φ, in z. */
typedef struct {
    Model model;
    double *z;
    double *g; /* Φ's gradient, less what the multipliers of the linear rows balance */
    Hessian b;
} Ellipse;

/* ellipse.c */
Ellipse ellipse_new(Arena *arena, const SlackForm *form);
void ellipse_update(Ellipse *e, const SlackForm *form, const Merit *merit, Workspace *w);
/* Makes the paper's candidates α*[p] and α*[−D⁻²g], and chooses one as `practical` does. */
void propose_within_rows(Ellipse *e, const SlackForm *form, const Merit *merit, Workspace *w,
                         const Settings *settings, Trial *trial);

/* box_step.c: the default's step, which is the model's minimum itself, stopped short of the bounds.
 */
void box_step(const SlackForm *form, const Qp *qp, Workspace *w, double theta, Candidate *step);
/* After a poor step to it->next, whose model `w` has; `other` is used up. True if it has replaced
   that by a point with a lower Φ. */
bool correct_for_bend(const Iterate *it, const SlackForm *form, const Merit *merit,
                      Workspace *other, const Trial *trial);

#endif
