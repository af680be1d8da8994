/* The interior trust-region method of Coleman and Li, one trial at a time. */
#ifndef SOLVER_SOLVER_H
#define SOLVER_SOLVER_H

#include "solver/landmarks.h"
#include "solver/methods/methods.h"

/* Of a problem's constraints. */
typedef struct {
    int count;
    const double *values;
    const double *multipliers; /* the rate at which the least f grows with a constraint's bound */
    const Side *active;        /* an equation is at its lower bound */
    double violation, penalty;
    int outer;
    /* If the status is INFEASIBLE: those that conflict, and whether that is certain or only local.
     */
    const bool *conflicting;
    bool certain;
} ConstraintResult;

/* Where the run stands; the answer, once the status is not RUNNING. */
typedef struct Result {
    Status status;
    Cause cause;
    SecondOrder second_order;
    const double *x, *g;
    double f, gradient_norm;
    const Side *active;
    double radius;
    int iterations;
    Counts counts;
    SubproblemKind subproblem; /* dense, sparse or cg */
    int start_evaluations;     /* of f: more than 1 only if it was undefined at first */
    int tried;                 /* since the last iteration, by the verdict */
    const Attempt *attempts;
    ConstraintResult constraints; /* with any, g is the gradient of the Lagrangian */
} Result;

typedef struct Solver Solver;

/* Evaluates the start. The objective and the bounds must outlive the solver, and there must be
   a double strictly between each pair of bounds. */
Solver *solver_new(const Objective *objective, Box box, const double *start, Settings settings);
/* The same under a client's method, from a start that is strictly inside. */
Solver *solver_new_for(const Client *client, const Objective *objective, Box box,
                       const double *start, Settings settings);
void solver_free(Solver *solver);
/* Makes one trial and returns its record, or NULL if the run is over. */
const Trial *solver_step(Solver *solver);
/* New settings, from this iterate on. A radius that is not NaN replaces the current one. */
void solver_configure(Solver *solver, Settings settings);
/* The model at the current iterate. */
const Model *solver_model(Solver *solver);
Result solver_result(Solver *solver);

#endif
