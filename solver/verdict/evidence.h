/* The evidence on whether a point is a minimum; private to this folder. */
#ifndef SOLVER_VERDICT_EVIDENCE_H
#define SOLVER_VERDICT_EVIDENCE_H

#include "solver/verdict/verdict.h"

/* A number within this multiple of its rounding error is zero. */
enum { MARGIN = 4 };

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
    double decrease;        /* that it promises; NaN if the Hessian is not convex */
    bool quiet;             /* their gradient is zero to within rounding */
    double *doubt;          /* how far each variable may be from the stationary point */
} Evidence;

/* verdict.c. The point must have its exact Hessian. The caller fills `free`, and clears the arena.
 */
Evidence evidence_open(Examiner *e, Point *p);
/* Sets `step`, `decrease` and `quiet`. */
void evidence_find_step(Evidence *v, double accuracy);
/* For a stationary point: the second-order test, and the probes if that cannot tell. */
Verdict evidence_weigh(Evidence *v, Cause cause);

static inline bool is_quiet(const Evidence *v, int i) {
    return v->free[i] == 0 || fabs(v->p->g[i]) <= MARGIN * v->noise[i];
}

/* curvature.c */
typedef struct {
    bool known;    /* false if an iterative test could not tell */
    bool negative; /* along the first direction */
    int count;     /* of the directions of negative, zero or unsteady curvature */
    double *directions;
} Curvature;

/* Where is the Hessian of the free variables not safely positive? Sets `doubt`. */
Curvature examine_curvature(Evidence *v);

/* profile.c: what f does on one side of the point, as one variable moves and the others follow. */
typedef enum {
    PROFILE_FALLS,      /* e->probe is lower */
    PROFILE_RISES,      /* or the point is at a bound on that side */
    PROFILE_RISES_LATE, /* only after a level stretch as long as the variable's size */
    PROFILE_LEVEL,
    PROFILE_LOST, /* the valley could not be followed */
} Profile;

/* The direction's largest component is the size of its variable. */
Profile profile_along(Evidence *v, const double *direction, int side);
/* The shortest multiple of such a direction at which f can be expected to show anything. */
double profile_first_length(const Evidence *v);

/* probe.c: the verdict on a point whose Hessian cannot tell. */
Verdict probe_flat_point(Evidence *v, Curvature curvature, Cause cause);

/* course.c */
Verdict stalled(const Course *course, const Point *p, Cause cause);
/* Has x kept growing, while f fell by ever less or ever more? */
bool is_running_away(const Course *course, const Point *p);

#endif
