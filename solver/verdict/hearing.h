/* The evidence on whether a point is a minimum, which verdict.c and paper_test.c weigh. */
#ifndef SOLVER_VERDICT_HEARING_H
#define SOLVER_VERDICT_HEARING_H

#include "solver/state.h"

#include <math.h>

/* A number within this multiple of its rounding error is zero. */
enum { MARGIN = 4 };

/* Accuracies of an iterative solve. A rough one sees only the stiff directions, so it can show
   that the point is no minimum, but not that it is one. */
#define ROUGH 0.1
#define FINE 1e-5

typedef struct {
    Solver *s;
    Point *p;
    const double *noise;    /* in the gradient */
    const double *diagonal; /* of the Hessian */
    Arena arena;
    double *free;    /* 1 unless a multiplier holds the variable at a bound */
    double *step;    /* Newton's, for the free variables */
    double decrease; /* that it promises; NaN if the Hessian is not convex */
    bool quiet;      /* their gradient is zero */
} Hearing;

/* The point must have its exact Hessian. The caller fills `free`, and clears the arena. */
Hearing hearing_open(Solver *s, Point *p);
/* Sets `step`, `decrease` and `quiet`. */
void hearing_find_step(Hearing *h, double accuracy);
/* For a point that is stationary. SADDLE means that s->spare is lower. */
SecondOrder hearing_second_order(Hearing *h);
/* Ends the run as converged, unless a singular point is only where the doubles give out. */
void hearing_conclude(Hearing *h, Cause cause, SecondOrder order);

static inline double hearing_gap(const Hearing *h, int i, Side side) {
    return side == SIDE_LOWER ? h->p->x[i] - h->s->box.lower[i] : h->s->box.upper[i] - h->p->x[i];
}

static inline Side hearing_side_ahead(const Hearing *h, int i) {
    return h->p->g[i] < 0 ? SIDE_UPPER : SIDE_LOWER;
}

static inline bool hearing_is_quiet(const Hearing *h, int i) {
    return h->free[i] == 0 || fabs(h->p->g[i]) <= MARGIN * h->noise[i];
}

#endif
