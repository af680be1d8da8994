/* All that a run keeps from one iteration to the next; private to the files of the loop. */
#ifndef SOLVER_STATE_H
#define SOLVER_STATE_H

#include "solver/constraints/constraints.h"
#include "solver/solver.h"

struct Solver {
    Arena arena;
    Box box;
    Settings asked, settings; /* as they were given, and with the defaults filled in */
    const MethodFunctions *method;
    const MethodFunctions *steps; /* the same, or those of the constraints once they take over */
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

/* Do the steps take account of constraints? Not while every point tried has satisfied them all
   strictly: until then the run is that of the problem without them. */
static inline bool constraints_have_say(const Solver *s) {
    return s->steps == &constrained_steps;
}

/* setup.c */
double first_radius(const Solver *s);
/* Switches to the constraints' steps, after a trial point has reached or crossed a constraint. */
void hand_over_to_constraints(Solver *s);

/* extensions.c, in the order of an iteration */
/* Records which method and matrix made the step. */
void begin_trial(Solver *s, Trial *trial);
/* Sets the next Δ after an event that ρ does not measure: a probe, or a step that met or strayed
   from the constraints. False if there was none. */
bool resize_without_rho(const Solver *s, Trial *trial);
/* Gives a quasi-Newton matrix the step and the change in g, if g is known at the trial point. */
void note_secant_pair(Solver *s, const Trial *trial);
/* After x has moved: updates the variables' sizes, and the history that verdicts read. */
void note_new_iterate(Solver *s, const Trial *trial);
/* Hands over to the constraints if the step met one, and completes the record. */
void end_trial(Solver *s, Trial *trial);

/* endings.c */
/* False if there is a verdict, or the user has asked to stop. */
bool is_running(Solver *s);
/* True if the run is over already, or ‖ĝ‖ is within `gradtol`. */
bool stops_before_proposal(Solver *s);
/* A stall may be caused by an outdated quasi-Newton matrix or outdated sizes, or by a constraint
   that the steps have ignored. True if that has been put right, and a new step is worth a try. */
bool remedy_stall(Solver *s);
/* True if the stopping test gave a verdict, or the limit on iterations is reached. */
bool stops_after_proposal(Solver *s);

#endif
