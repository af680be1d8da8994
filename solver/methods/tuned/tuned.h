/* What is common to the parts of the default method; private to this folder. */
#ifndef SOLVER_METHODS_TUNED_TUNED_H
#define SOLVER_METHODS_TUNED_TUNED_H

#include "solver/methods/methods.h"

/* candidates.c: the steps that the model at one point offers. */
typedef struct {
    Trial *trial;
    double theta, accuracy; /* of the way to a bound, and of an iterative solve */
    Side *held;             /* at their bounds by the chosen step */
    bool newton;            /* the region did not limit it */

    bool bounded; /* some bound has a say in it */
    Candidate scratch;
    Side *trying;
    double *work[4];
} Proposal;

Proposal proposal_new(Arena *arena, int n);
/* `last_step` is the relative size of the step before. */
void propose_candidates(const Iterate *it, Proposal *proposal, double last_step);
/* Puts the held variables θ of the way to their bounds, and minimises the model without C over the
   rest, into `scratch`. Returns λ, or NaN if those moves alone fill the region. */
double solve_for_rest(const Iterate *it, Proposal *proposal, const Side *held, double radius,
                      double theta);

/* shortcuts.c: points beyond the model's step, which are tried first. */
typedef struct {
    double *step, slope; /* the last Newton step, and the slope of f where it began; or 0 */
    double stretch;      /* the most by which a longer step may multiply one */
    double *anchor;      /* the iterate when the last leap was due */
    int next_leap, wait, last_box;
} Shortcuts;

/* True if one beats what the model predicts; it->next is then that point. */
bool try_shortcuts(const Iterate *it, Shortcuts *s, const Proposal *proposal, Point *spare);

/* descent.c: cheap steps in place of an expensive one. Work is counted in those steps. */
typedef struct {
    bool wanted;
    Arena *arena;
    LimitedMemory *memory; /* NULL until the first descent */
    double earned;         /* the work of the slow iterations since the last descent */
    double trust;          /* the multiple of that which the next is given */
    double pace;           /* gain for work, in the last iteration or stretch */
    double gain;           /* of the last iteration */
    double work;           /* of all subproblems until then */
} Descent;

Descent descent_new(Arena *arena, const Iterate *it);
/* After an iteration that solved a subproblem. */
void descent_note(const Iterate *it, Descent *d, const Trial *trial, bool newton);
/* True if one was due, and has left a lower point in it->next. */
bool descent_try(const Iterate *it, Descent *d, Point *spare);

/* follow_up.c: points that are tried once f is known at the model's step. */
/* Adds it->next to the trial's candidates, as the one taken. */
void take_next(const Iterate *it, Trial *trial, StepKind kind);
/* Goes on to x + t(end − x), for t = factor, factor², ..., while f falls. True if it did at all. */
bool search_line(const Iterate *it, const double *end, double factor, double theta, StepKind kind,
                 Point *spare);
/* After a poor step. `ahead` is workspace for the model at its end. */
void correct_step(const Iterate *it, Trial *trial, Proposal *ahead, Model *model, Point *spare);

/* radius.c */
void tuned_resize(const Iterate *it, Trial *trial);

/* stopping.c */
typedef struct {
    double last_step;                  /* its relative size */
    int idle;                          /* iterations in a row that gained nothing */
    int next_verdict, failed_verdicts; /* each failure makes it wait longer to ask again */
    bool found_lower;                  /* while asking; that point is it->next */
} Watch;

Verdict watch_progress(const Iterate *it, Watch *watch, Proposal *proposal, const Point **answer);
/* The error of f at the iterate if it may matter beside this decrease; else 0, at no cost. */
double noise_beside(const Iterate *it, double decrease, double relative_step);

#endif
