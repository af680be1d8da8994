/* The interior trust-region method of Coleman and Li, one trial at a time. */
#ifndef SOLVER_SOLVER_H
#define SOLVER_SOLVER_H

#include "solver/model.h"

typedef struct {
    int f, g, h;
} Counts;

/* Why Δ became what it did. */
typedef enum {
    RADIUS_UNDEFINED, /* f or a derivative is not finite at the trial point */
    RADIUS_WORSE,     /* ρ < 0 */
    RADIUS_POOR,      /* ρ ≤ μ */
    RADIUS_WEAK,      /* accepted, but ρ is small */
    RADIUS_BLOCKED,   /* ρ is good, but a bound cut p short: ρᶜ is small */
    RADIUS_KEPT,
    RADIUS_GOOD,    /* ρ ≥ η */
    RADIUS_EXACT,   /* ρ is 1 to several digits, time after time */
    RADIUS_RESTART, /* after a probe */
} RadiusRule;

enum { MOST_CORRECTIONS = 2, MOST_CANDIDATES = 5 + MOST_CORRECTIONS };

/* One iteration. What it points to is valid until the solver is next called. */
typedef struct {
    int k; /* from 1 */
    Method method;
    HessianKind matrix; /* what B was */
    const Model *model; /* at the point before the step */
    double f, gradient_norm;
    Solution solution; /* of the subproblem */
    int count;
    Candidate candidates[MOST_CANDIDATES]; /* α*[p], α*[−D⁻²g], then the method's own */
    int best;                              /* by the model */
    int chosen;                            /* to be tried: the same, or that one bent */
    int taken;                             /* the same, or a later one where f is lower */
    double predicted, actual;              /* the decreases that ρ compares */
    bool by_gradients; /* f is flat to rounding, so `actual` is −½ (g + g₊)ᵀs */
    double rho, rho_c;
    bool accepted;
    double radius, next_radius;
    RadiusRule rule;
} Trial;

typedef enum {
    STATUS_RUNNING,
    STATUS_CONVERGED,
    STATUS_MAX_ITERATIONS,
    STATUS_STALLED,
    STATUS_UNBOUNDED,
    STATUS_UNDEFINED,
    STATUS_INTERRUPTED,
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

typedef enum { SIDE_FREE, SIDE_LOWER, SIDE_UPPER } Side;

/* Where the run stands; the answer, once the status is not RUNNING. */
typedef struct {
    Status status;
    Cause cause;
    SecondOrder second_order;
    const double *x, *g;
    double f, gradient_norm;
    const Side *active;
    double radius;
    int iterations;
    int moved; /* starts that were moved inside the bounds */
    Counts counts;
    SubproblemKind subproblem;
} Result;

typedef struct Solver Solver;

/* Evaluates the start. The objective and the bounds must outlive the solver, and there must be
   a double strictly between each pair of bounds. */
Solver *solver_new(const Objective *objective, Box box, const double *start, Settings settings);
void solver_free(Solver *solver);
/* Makes one trial and returns its record, or NULL if the run is over. */
const Trial *solver_step(Solver *solver);
/* New settings, from this iterate on. A radius that is not NaN replaces the current one. */
void solver_configure(Solver *solver, Settings settings);
/* The model at the current iterate. */
const Model *solver_model(Solver *solver);
Result solver_result(Solver *solver);

#endif
