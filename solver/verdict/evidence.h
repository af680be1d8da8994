/* The evidence on whether a point is a minimum, which verdict.c and paper_test.c weigh. */
#ifndef SOLVER_VERDICT_EVIDENCE_H
#define SOLVER_VERDICT_EVIDENCE_H

#include "solver/verdict/verdict.h"

#include <math.h>

/* A number within this multiple of its rounding error is zero. */
enum { MARGIN = 4 };

/* Accuracies of an iterative solve. A rough one sees only the stiff directions, so it can show
   that the point is no minimum, but not that it is one. */
#define ROUGH 0.1
#define FINE 1e-5

typedef struct {
    Examiner *s;
    Point *p;
    const double *noise;    /* in the gradient */
    const double *diagonal; /* of the Hessian */
    Arena arena;
    double *free;    /* 1 unless a multiplier holds the variable at a bound */
    double *step;    /* Newton's, for the free variables */
    double decrease; /* that it promises; NaN if the Hessian is not convex */
    bool quiet;      /* their gradient is zero */
} Evidence;

/* The point must have its exact Hessian. The caller fills `free`, and clears the arena. */
Evidence evidence_open(Examiner *s, Point *p);
/* Sets `step`, `decrease` and `quiet`. */
void evidence_find_step(Evidence *h, double accuracy);
/* For a point that is stationary. SADDLE means that s->lower is lower. */
SecondOrder evidence_second_order(Evidence *h);
/* Ends the run as converged, unless a singular point is only where the doubles give out. */
Verdict evidence_conclude(Evidence *h, Cause cause, SecondOrder order);

/* failure.c */
Verdict stalled(const Course *course, const Point *p, Cause cause);
/* Has f all but ceased to fall, and by less each time, while x went on growing? */
bool is_running_away(const Course *course, const Point *p);
/* Is some variable without slope or curvature only because they underflow? */
bool on_plateau(Examiner *s, Point *p);
/* Has f fallen out of all proportion to where it began? */
bool has_plunged(const Course *course, const Point *p);

static inline double evidence_gap(const Evidence *h, int i, Side side) {
    return side == SIDE_LOWER ? h->p->x[i] - h->s->box.lower[i] : h->s->box.upper[i] - h->p->x[i];
}

static inline Side evidence_side_ahead(const Evidence *h, int i) {
    return h->p->g[i] < 0 ? SIDE_UPPER : SIDE_LOWER;
}

static inline bool evidence_is_quiet(const Evidence *h, int i) {
    return h->free[i] == 0 || fabs(h->p->g[i]) <= MARGIN * h->noise[i];
}

#endif
