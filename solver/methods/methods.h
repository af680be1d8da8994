/* The methods. Each is a few functions, which the loop in solver.c calls. */
#ifndef SOLVER_METHODS_METHODS_H
#define SOLVER_METHODS_METHODS_H

#include "solver/methods/limited_memory.h"
#include "solver/methods/quasi_newton.h"
#include "solver/trial.h"
#include "solver/verdict/verdict.h"

/* The parts of a run that a method may use. */
typedef struct {
    const Settings *settings;
    const Scales *scales;
    Oracle *oracle;
    Subproblem *subproblem;
    Examiner *examiner;
    Point *current;
    Point *next;       /* the trial point, x + s, which `assess` fills */
    const Trial *last; /* the numbers of the iteration before; k is 0 if there was none */
    void *memory;      /* the method's own */
    struct Constraints *constraints; /* or NULL */
} Iterate;

typedef struct {
    /* Makes the method's memory; may be NULL. */
    void *(*begin)(Arena *arena, const Iterate *it);
    /* Finds the candidate steps for the trial's model and radius, and chooses one. */
    void (*propose)(const Iterate *it, Trial *trial);
    /* Is the run over? If it has converged, `answer` may be set to a better point close by. */
    Verdict (*stop)(const Iterate *it, const Trial *trial, const Point **answer);
    /* Evaluates the chosen step, and accepts it or not. */
    void (*assess)(const Iterate *it, Trial *trial);
    /* Sets the next radius, and names the rule, from the trial's record alone. */
    void (*resize)(const Iterate *it, Trial *trial);
} MethodFunctions;

extern const MethodFunctions paper_method, textbook_method, slipped_method, line_search_method,
    tuned_method;

/* line_search.c: puts x + αp, projected on the box, into `point`. Returns the decrease that the
   slope predicts for it, −gᵀ(point − x), which without bounds is −αφ′(0). */
double line_point(const Trial *trial, double alpha, double *point);

/* small_gradient.c: ends the run, whatever the method, once ‖ĝ‖ is within the settings' limit. */
Verdict stop_on_gradient(const Iterate *it);

/* paper.c: the paper's steps, on which the other trust-region methods build. */
/* Solves for p with this kind of subproblem, and makes the candidates α*[p] and α*[−D⁻²g]. If
   `fixed_theta` is 0, θ follows the paper's rule. */
void propose_paper_steps(const Iterate *it, Trial *trial, SubproblemKind kind, double accuracy,
                         double fixed_theta);
void paper_propose(const Iterate *it, Trial *trial);
Verdict paper_stop(const Iterate *it, const Trial *trial, const Point **answer);
void paper_assess(const Iterate *it, Trial *trial);

/* safeguards.c */
/* 1; or, if g is so large that D⁻²g could overflow, a factor that makes it small enough. */
double factor_against_overflow(int n, const double *g);
/* Gives a direction unit length if its own is near the limits of doubles, or if it was made with a
   `factor` below 1. The best step along it stays the same. */
void normalise_if_extreme(int n, double *direction, double factor);
/* True if the chosen step predicts no decrease or leaves x as it is, or if Δ has vanished. */
bool cannot_move(const Trial *trial);
/* Examines the point if the predicted decrease is `small`, and always ends a run that is `stuck`.
   `newton` says that the region does not limit the step. */
Verdict stop_on_decrease(const Iterate *it, bool small, bool stuck, bool newton);

/* records.c */
/* The name of p in the table, from how the subproblem was solved. */
StepKind kind_of_p(SubproblemKind subproblem, Solution solution);
/* Puts the chosen step's length, predicted decrease and ρ into the record of its attempt. */
void record_ratio(const Iterate *it, const Trial *trial);

#endif
