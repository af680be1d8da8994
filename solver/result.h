/* What a run has found. */
#ifndef SOLVER_RESULT_H
#define SOLVER_RESULT_H

#include "solver/verdict/verdict.h"

/* The state of a problem's constraints. */
typedef struct {
    int count;
    const double *values;
    const double *multipliers; /* the rate at which the least f grows with a constraint's bound */
    const Side *active;        /* an equation that is met is at its lower bound */
    const bool *met;
    double violation, penalty;
    int outer;    /* the outer iteration, from 1; 0 if all constraints are linear */
    bool had_say; /* false if no step ever reached a constraint */
    /* If the status is INFEASIBLE: those that conflict, and whether that is certain or only local.
     */
    const bool *conflicting;
    bool certain;
} ConstraintResult;

/* Where the run stands; the answer, once the status is not RUNNING. */
typedef struct {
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
    int start_evaluations;     /* of f; over 1 only if f was undefined at the start */
    int tried;                 /* points that the verdict has tried since the last iteration */
    const Attempt *attempts;
    ConstraintResult constraints; /* with any, g is the gradient of the Lagrangian */
} Result;

#endif
