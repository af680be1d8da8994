/* What the constraints keep from one iteration to the next; private to this folder. */
#ifndef SOLVER_CONSTRAINTS_BOOKKEEPING_H
#define SOLVER_CONSTRAINTS_BOOKKEEPING_H

#include "solver/constraints/constraints.h"
#include "solver/constraints/feasible.h"
#include "solver/constraints/report.h"
#include "solver/constraints/steps.h"

/* The run tries to finish once its step is this fraction of the sizes. */
#define SHORT_STEP 1e-3

struct Constraints {
    Arena arena;
    const Constrained *problem;
    Scales *scales;
    Report report;
    bool has_say; /* the rest is there only then */

    SlackForm form;
    Workspace w, other; /* for the iteration's model, and for those that follow from it */
    Outer outer;
    Ellipse ellipse;
    double finish_at;   /* the length of a step */
    int next_finish;    /* the first iteration at which a level Φ is reason enough */
    int level_failures; /* such tries in a row that have failed */
    bool has_successor; /* the next iterate is known without a step: it is it->next */
    int restorations, renewals;
    bool started_again;
    double *first_x; /* the first iterate at which they had a say, and the sizes there */
    Units first_units;
    double *weights; /* of the rows in a conflict */
    bool certain;    /* that conflict is among linear rows */
};

static inline Verdict stalled_by(Cause cause) {
    return (Verdict){STATUS_STALLED, cause, ORDER_UNKNOWN};
}

/* taking_over.c */
/* Gives a point its derivatives, and first its values unless it has been `evaluated`. */
void sample_point(Constraints *c, const Iterate *it, Point *p, bool evaluated);
/* Moves it onto the linear rows. RUNNING if it is then fit to be an iterate. */
Verdict project_point(Constraints *c, const Iterate *it, Point *p);
void begin_outer_iterations(Constraints *c, const Iterate *it, Point *p, double penalty);

/* stopping_rules.c: as `stop` in MethodFunctions. */
Verdict constraints_stop(const Iterate *it, const Trial *trial, const Point **answer);

#endif
