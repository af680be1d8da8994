/* The evidence on whether a point is a minimum; private to this folder. */
#ifndef SOLVER_VERDICT_EVIDENCE_H
#define SOLVER_VERDICT_EVIDENCE_H

#include "solver/verdict/verdict.h"

#include <float.h>

/* A number within this multiple of its rounding error is zero. */
enum { MARGIN = 4 };
/* Down a wall like tᵖ or eᵗ, less than twice Newton's predicted decrease is left to gain. */
#define MOST_LEFT 2.1

/* Of an iterative solve. A rough one sees only the stiff directions, so it can show that a point
   is no minimum, but not that it is one. */
#define ROUGH 0.1
#define FINE 1e-5

typedef struct {
    Examiner *e;
    Point *p;
    int n;
    Arena arena;
    const double *noise;    /* in the gradient */
    const double *diagonal; /* of the Hessian */
    const double *size;     /* of each variable */
    double *free;           /* 1 unless a multiplier holds the variable at a bound */
    double *step;           /* Newton's, for the free variables */
    double decrease;        /* that it predicts; NaN if the Hessian is not convex */
    bool quiet;             /* their gradient is zero to within rounding */
    double *doubt;          /* how far each variable may be from the stationary point */
    bool mixed;             /* the flat directions are too many to probe one by one */
    double *work[2];
} Evidence;

/* verdict.c. The point has its exact Hessian. The caller fills `free` and clears the arena. */
Evidence evidence_open(Examiner *e, Point *p);
/* Sets `step`, `decrease` and `quiet`. */
void evidence_find_step(Evidence *v, double accuracy);
/* For a stationary point: the second-order test, and the probes if that cannot tell. */
Verdict evidence_weigh(Evidence *v, Cause cause);

static inline bool is_quiet(const Evidence *v, int i) {
    return v->free[i] == 0 || fabs(v->p->g[i]) <= MARGIN * v->noise[i];
}

/* Has variable i neither slope nor curvature, only because they underflow? */
static inline bool has_underflowed(const Evidence *v, int i) {
    const double tiny = DBL_MIN / DBL_EPSILON / DBL_EPSILON;
    return v->p->rounding.underflow && v->free[i] > 0 &&
           fabs(v->diagonal[i]) + fabs(v->p->g[i]) < tiny;
}

/* to = from + t·way, kept in the box. */
static inline void move_in_box(const Evidence *v, const double *from, double t, const double *way,
                               double *to) {
    Box box = v->e->box;
    FOR_EACH(i, v->n, to[i] = lesser(greater(from[i] + t * way[i], box.lower[i]), box.upper[i]));
}

/* curvature.c */
typedef struct {
    bool known;    /* false if an iterative test could not tell */
    bool negative; /* along the first direction */
    bool steady;   /* in each variable, and along Newton's step; known only at large scale */
    int count;     /* of the directions of negative, zero or unsteady curvature */
    double *directions;
} Curvature;

/* Where is the Hessian of the free variables not safely positive? Sets `doubt`. */
Curvature examine_curvature(Evidence *v);

/* profile.c: what f does on both sides, along a direction whose largest component is the size of
   its variable. `alone`: it is that of one variable, and no other follows. */
Verdict profile_verdict(Evidence *v, const double *direction, bool alone);
/* The shortest multiple of such a direction at which f can be expected to show anything. */
double profile_first_length(const Evidence *v);

/* probe.c: the verdict on a point whose Hessian cannot tell. */
Verdict probe_flat_point(Evidence *v, Curvature flat, Cause cause);

/* course.c */
bool has_run_far(const Course *course);
/* Has x grown tenfold while f hardly changed? The start may have been far along a tail already. */
bool has_only_drifted(const Course *course, const Point *p);
/* Has x kept growing while f levelled off; or grown vastly, up to a valley that is `level`? */
bool is_running_away(const Course *course, const Point *p, bool level);

#endif
