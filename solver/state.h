/* All that a run keeps from one iteration to the next; private to the four files of the loop. */
#ifndef SOLVER_STATE_H
#define SOLVER_STATE_H

#include "solver/constraints/constraints.h"
#include "solver/solver.h"

struct Solver {
    Arena arena;
    Box box;
    Settings asked, settings; /* as they were given, and with the defaults filled in */
    const MethodFunctions *method;
    const MethodFunctions *steps; /* the same, or those of the constraints once they have a say */
    Iterate iterate;              /* what the method sees of the rest */
    Oracle oracle;
    Point current, next;
    QuasiNewton *quasi_newton; /* NULL unless B is one */
    Scales scales;
    Model model;
    double radius;
    Trial trial, last;
    Course course;
    Examiner examiner;
    Verdict verdict;
    const Point *answer; /* once it has converged */
    double milestone;    /* f at the last multiple of the usual limit on iterations */
    int start_evaluations;
};

static inline bool constraints_have_say(const Solver *s) {
    return s->steps == &constrained_steps;
}

/* setup.c */
double first_radius(const Solver *s);
/* After a point has met a constraint that had no say so far. */
void hand_over_to_constraints(Solver *s);

/* endings.c */
/* False if there is a verdict, or the user has asked to stop. */
bool is_running(Solver *s);
/* A stall may be the fault of something that can be renewed. True if it has been, to try again. */
bool remedy_stall(Solver *s);
bool is_out_of_iterations(Solver *s);

#endif
