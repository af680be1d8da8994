/* The result in the problem's own terms: which constraints and bounds are active, their
   multipliers, and which conflict. */
#ifndef SOLVER_CONSTRAINTS_REPORT_H
#define SOLVER_CONSTRAINTS_REPORT_H

#include "solver/constraints/slack_form.h"
#include "solver/result.h"

typedef struct {
    double *multipliers, *gradient, *free_slope;
    Side *rows, *bounds;
    bool *met, *conflicting;
} Report;

Report report_new(Arena *arena, const Constrained *problem);
/* For a point that satisfies every row strictly, in a run on which none has had a say. */
void report_idle_rows(Report *report, const Constrained *problem, const Point *p, Result *result);
/* `x` has the multipliers at the point; `weights` has those of a conflict, if the status says so.
 */
void report_rows(Report *report, const SlackForm *form, const Point *p, const QpSolution *x,
                 const double *weights, Result *result);

#endif
