/* What the parts of the default method share; private to this folder. */
#ifndef SOLVER_METHODS_TUNED_TUNED_H
#define SOLVER_METHODS_TUNED_TUNED_H

#include "solver/methods/methods.h"

/* The steps that the model at one point offers. */
typedef struct {
    Trial *trial;
    Candidate scratch;
    Side *held;   /* by the chosen step */
    bool newton;  /* the region did not limit it */
    bool bounded; /* some bound has a say in it */
} Proposal;

enum { REMEMBERED = 3 };

/* From one iteration to the next. */
typedef struct {
    double progress; /* the relative size of the last step */
    int rejections, exact_steps, idle_steps, quiet_steps, level_steps; /* each in a row */
    int next_verdict, failed_verdicts; /* each failure makes it wait longer to ask again */
    bool flat;                         /* the model promises less than verdict_flatness */
    bool probed;                       /* the verdict has found a lower point */
    /* The last few Newton steps, newest first, with the points that they led to. */
    int count;
    double *step[REMEMBERED], *target[REMEMBERED];
    double stretch; /* the most by which a longer step may multiply one */
} Memory;

typedef struct {
    const Iterate *it;
    int n;
    Box box;
    Proposal proposal, look_ahead; /* at the iterate, and at the trial point */
    Model model_ahead;
    Trial trial_ahead;
    Point previous, follow_up;
    bool moved; /* since `previous` was kept */
    Memory memory;
    Side *sides;
    double *work[4];
    Verdict verdict;
    const Point *answer;
} Tuned;

void tuned_propose(Tuned *s, Proposal *proposal);
double tuned_theta(const Tuned *s);
bool tuned_passes(const Tuned *s, const Proposal *proposal, const Candidate *step);
/* Puts the held variables θ of the way to their bounds, and minimises the model without C,
   and with the gradient g, over the rest, into `scratch`. Returns λ, or NaN if there is no room. */
double solve_for_rest(Tuned *s, Proposal *proposal, const double *g, const Side *held,
                      double radius);
/* Minimises the proposal's model over the box, shrunk to `theta` of the way to each bound. Starts
   at `from` with `held`, which it updates. True if the region did not limit the step. */
bool minimise_in_box(Tuned *s, double radius, double theta, const double *from, Side *held,
                     double *point);
void tuned_bend(Tuned *s, Trial *trial);
void tuned_search_line(Tuned *s, Trial *trial);
void tuned_follow_up(Tuned *s, Trial *trial);
Verdict tuned_stop(const Iterate *it, const Trial *trial, const Point **answer);
/* The slope at `at`, along the way from one point to another. */
double point_slope(Tuned *s, const Point *at, const Point *from, const Point *to);

#endif
