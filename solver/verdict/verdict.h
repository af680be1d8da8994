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
    STATUS_SMALL_GRADIENT, /* as the user asked; no claim of a minimum */
    STATUS_COUNT
} Status;

static inline bool status_is_success(Status status) {
    return status == STATUS_CONVERGED || status == STATUS_SMALL_GRADIENT;
}

typedef enum { ORDER_UNKNOWN, ORDER_STRICT, ORDER_DEGENERATE, ORDER_SADDLE } SecondOrder;

typedef enum {
    CAUSE_NONE,
    CAUSE_ROUNDING,   /* converged: the gradient is zero to within its rounding error */
    CAUSE_SMALL_STEP, /* converged: the Newton step is below the tolerance */
    CAUSE_FLAT,       /* converged: f has all but stopped falling towards a singular minimum */
    CAUSE_FLOOR,      /* converged: f is all but 0, and cannot be negative */
    CAUSE_PAPER_TEST, /* converged: |ψ(s)| is */
    CAUSE_NOT_SMOOTH, /* stalled: the gradient jumps just beyond the point */
    CAUSE_DOMAIN,     /* stalled: f is undefined just beyond the point */
    CAUSE_NOISE,      /* stalled: rounding hides any further decrease */
    CAUSE_PLATEAU,    /* stalled: f is flat only because its terms underflow */
    CAUSE_RUNAWAY,    /* stalled: x grows without limit while f levels off */
    CAUSE_SADDLE,     /* stalled: f is lower close by, but the model cannot see it */
    CAUSE_ASTRAY,     /* stalled: f falls without limit, but off the constraints */
    CAUSE_UNPROVED,   /* stalled: no step helps, though rounding was not seen to be the reason */
    CAUSE_UNMET,      /* stalled: the constraints were neither met nor shown to conflict */
    CAUSE_TOO_LARGE,  /* stalled: the factors of the constraints' linear system would be */
    CAUSE_RAY,        /* unbounded: f falls along a ray that meets the constraints */
} Cause;

/* With the status RUNNING it says nothing yet, but SADDLE means that a lower point is known. */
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
    double growth;               /* of x in those units, when it last became ten times as large */
    double f[2];                 /* at the last two such times, newest first */
    int decades, iteration;      /* how many there were, and when the last was */
} Course;

Course course_new(Arena *arena, const Scales *scales, const Point *start);
/* For a run that goes on from the end of another, at this f. `f_unit` is a large change in f. */
void course_inherit(Course *course, const Course *outer, double f, double f_unit);
void course_update(Course *course, const Point *p, int iteration);
/* Ends a run whose x is leaving the doubles. `newton`: the region does not limit the next step. */
Verdict course_verdict(const Course *course, const Point *p, int iteration, bool newton);
/* For a run that cannot move. Its course may show more than the cause that was seen at its point.
 */
Verdict course_stalled(const Course *course, const Point *p, Cause cause);

/* Examines points of one objective in one box. It changes nothing but its own workspace, and what
   is known of the point. */
typedef struct {
    Oracle *oracle;
    Box box;
    const Course *course;
    const Settings *settings;
    Subproblem *subproblem;
    Side *active; /* at the point last examined */
    Point probe;  /* with the verdict SADDLE, the lower point */
    Point nearby;
} Examiner;

Examiner examiner_new(Arena *arena, Oracle *oracle, Box box, const Course *course,
                      const Settings *settings);

/* How fast the iterates still converge. The slower, the less can be asked of x. */
typedef enum { PROGRESS_FAST, PROGRESS_LINEAR, PROGRESS_NONE } Progress;

/* `held` has the bounds that the point is heading for. */
Verdict verdict_on(Examiner *e, Point *p, const Side *held, Progress progress);
/* For when |ψ| is below the tolerance, which may be an accident of units. */
Verdict verdict_on_paper_test(Examiner *e, Point *p);
/* For a run that cannot move: what is to be seen at its point. */
Verdict verdict_on_stall(Examiner *e, Point *p, const Side *held);
/* The decrease in f below which a singular minimum counts as reached. */
double verdict_flatness(const Examiner *e, const Point *p, const Hessian *b);

#endif
