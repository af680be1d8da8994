/* Is this point a minimum, and if not, why did the run end? */
#ifndef SOLVER_VERDICT_VERDICT_H
#define SOLVER_VERDICT_VERDICT_H

#include "solver/scaling.h"
#include "solver/subproblem/subproblem.h"

typedef enum {
    STATUS_RUNNING,
    STATUS_CONVERGED,
    STATUS_MAX_ITERATIONS,
    STATUS_STALLED,
    STATUS_UNBOUNDED,
    STATUS_UNDEFINED,
    STATUS_INTERRUPTED,
    STATUS_INFEASIBLE,
} Status;

typedef enum { ORDER_UNKNOWN, ORDER_STRICT, ORDER_DEGENERATE, ORDER_SADDLE } SecondOrder;

typedef enum {
    CAUSE_NONE,
    CAUSE_ROUNDING,   /* converged: the gradient is zero to within its rounding error */
    CAUSE_SMALL_STEP, /* converged: the Newton step is below the tolerance */
    CAUSE_FLAT,       /* converged: f has all but stopped falling towards a singular minimum */
    CAUSE_PAPER_TEST, /* converged: |ψ(s)| is */
    CAUSE_NOT_SMOOTH, /* stalled: the model fails however short the step */
    CAUSE_DOMAIN,     /* stalled: f is undefined just beyond the point */
    CAUSE_NOISE,      /* stalled: rounding hides any further decrease */
    CAUSE_PLATEAU,    /* stalled: f is flat only because its terms underflow */
    CAUSE_RUNAWAY,    /* stalled: x grows without limit while f levels off */
    CAUSE_SADDLE,     /* stalled: f is lower close by, but the model cannot see it */
} Cause;

/* With the status RUNNING it says nothing yet; but SADDLE then means that a lower point is known.
 */
typedef struct {
    Status status;
    Cause cause;
    SecondOrder second_order;
} Verdict;

/* The way that a run has come. */
typedef struct {
    const Scales *scales;
    double first_f, first_scale; /* f at the start, and the size of f and its changes there */
    double *first_size;          /* of each variable */
    /* The last three times that x became ten times as large, newest first. */
    double growth, f[3];
    int decades, iteration;
} Course;

Course course_new(Arena *arena, const Scales *scales, const Point *start);
void course_update(Course *course, const Point *p, int iteration);

/* Examines points of one objective in one box. It changes nothing but its own workspace, and what
   is known of the point. */
typedef struct {
    Oracle *oracle;
    Box box;
    const Course *course;
    const Settings *settings;
    Subproblem *subproblem;
    Side *active; /* at the point last examined */
    Point lower;  /* found by the probes */
    Point nearby;
    double *work[3];
} Examiner;

Examiner examiner_new(Arena *arena, Oracle *oracle, Box box, const Course *course,
                      const Settings *settings);

/* How fast the iterates still converge. */
typedef enum {
    PROGRESS_FAST,
    PROGRESS_LINEAR, /* as towards a singular minimum */
    PROGRESS_NONE,   /* no more steps can be made, or they are only noise */
    PROGRESS_LEVEL,  /* short steps that leave f as it is */
} Progress;

/* `held` has the bounds that the point is heading for. After slow progress, f may stand in for x.
 */
Verdict verdict_on(Examiner *e, Point *p, const Side *held, Progress progress);
/* For when |ψ| is below the tolerance, which may be an accident of units. */
Verdict verdict_on_paper_test(Examiner *e, Point *p);
/* The decrease in f below which a singular minimum counts as reached. */
double verdict_flatness(const Examiner *e, const Point *p, const Hessian *b);
/* Is x running off to infinity? `newton`: the region does not limit the next step. */
Verdict verdict_on_divergence(const Examiner *e, const Point *p, int iteration, bool newton);
/* For a run that cannot move. `undefined`: its last trial was. */
Verdict verdict_on_stall(Examiner *e, Point *p, const Side *held, bool newton, bool undefined);
/* Is the gradient of the variables that are not held within a multiple of its rounding error? */
bool gradient_within(Oracle *oracle, Point *p, const Side *held, double multiple);

#endif
