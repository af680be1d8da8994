/* The interior trust-region method of Coleman and Li, one trial at a time. */
#ifndef SOLVER_SOLVER_H
#define SOLVER_SOLVER_H

#include "solver/landmarks.h"
#include "solver/methods/methods.h"
#include "solver/result.h"

typedef struct Solver Solver;

/* Evaluates the start. The objective and the bounds must outlive the solver, and there must be
   a double strictly between each pair of bounds. */
Solver *solver_new(const Objective *objective, Box box, const double *start, Settings settings);
/* The same with constraints. `objective` is f alone, or NULL. If it is given, the run is that of
   solver_new until a step reaches a constraint. From then on, or from the start without it, the
   method is `tuned` or else `practical`, with the Lagrangian's Hessian. */
Solver *solver_new_constrained(const Objective *objective, const Constrained *constraints, Box box,
                               const double *start, Settings settings);

/* What a run hands to an inner one, which works on a part of its problem. */
typedef struct {
    const double *size;   /* of each variable */
    const Course *course; /* of the outer run, if f is the same; else NULL */
    double f_unit;        /* with `course`: how much counts as a large change in f */
    int max_iterations;
    Interrupt interrupt;
} Inner;

/* The default method, from a start that may lie on a bound. */
Solver *solver_new_inner(const Objective *objective, Box box, const double *start, Inner inner);
void solver_free(Solver *solver);
/* Makes one trial and returns its record, or NULL if the run is over. */
const Trial *solver_step(Solver *solver);
/* New settings, from this iterate on. A radius that is not NaN replaces the current one. */
void solver_configure(Solver *solver, Settings settings);
/* The model at the current iterate. */
const Model *solver_model(Solver *solver);
Result solver_result(Solver *solver);

#endif
