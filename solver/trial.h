/* The record of one iteration, which a method fills and every view reads. */
#ifndef SOLVER_TRIAL_H
#define SOLVER_TRIAL_H

#include "solver/model.h"
#include "solver/subproblem/subproblem.h"

/* Why Δ became what it did. */
typedef enum {
    RADIUS_KEPT,
    RADIUS_UNDEFINED, /* f or a derivative is not finite at the trial point */
    RADIUS_WORSE,     /* ρ < 0 */
    RADIUS_POOR,      /* ρ ≤ μ */
    RADIUS_PARABOLA,  /* rejected by the default method, which interpolates along the step */
    RADIUS_QUARTIC,   /* ρ is far below 0 along negative curvature */
    RADIUS_WEAK,      /* accepted, but ρ is small */
    RADIUS_BLOCKED,   /* ρ is good, but a bound cut p short: ρᶜ is small */
    RADIUS_GOOD,      /* ρ ≥ η */
    RADIUS_QUARTERED, /* the textbook's rules, named for their defaults: ρ < ¼ */
    RADIUS_DOUBLED,   /* ρ > ¾, and the step is on the edge */
    RADIUS_RESTART,   /* after a probe */
    RADIUS_CAPPED,   /* ρ ≥ η, but with constraints Δ grows past 1 only if ρ is very near 1 */
    RADIUS_UNTESTED, /* another point was taken before the model's step was tried */
    RADIUS_CONSTRAINT, /* the step met a constraint that the model did not have */
    RADIUS_STRAYED,    /* it went too far from the constraints, so the penalty grows */
} RadiusRule;

/* How a quasi-Newton B came from the one before. */
typedef enum {
    UPDATE_NONE,    /* there was no step to learn from */
    UPDATE_FRESH,   /* it is a first guess */
    UPDATE_MADE,    /* by its formula */
    UPDATE_DAMPED,  /* by BFGS with Powell's damping, since sᵀy < sᵀBs/5 */
    UPDATE_SKIPPED, /* the formula's divisor was too small, or for BFGS not positive */
} UpdateKind;

typedef struct {
    UpdateKind kind;
    double scale; /* if not 0, B was first reset to this multiple of I, in the variables' sizes */
} MatrixUpdate;

/* The indices of α*[p] and α*[−D⁻²g] among the candidates. */
enum { ALONG_P, ALONG_GRADIENT };
enum { MOST_CANDIDATES = 6 };

/* One iteration. What it points to is valid until the solver is next called. */
typedef struct {
    int k; /* from 1 */
    Method method;
    HessianKind matrix; /* what B was */
    MatrixUpdate update;
    const Model *model; /* at the point before the step */
    double f, gradient_norm;
    double *p;                             /* the solution of the subproblem */
    Solution solution;                     /* and how it was found */
    Candidate candidates[MOST_CANDIDATES]; /* α*[p], α*[−D⁻²g], then the method's own */
    int count;                             /* of candidates */
    int best;                              /* the index of the best, by the model */
    int chosen;                            /* to be tried: the same, or a correction of it */
    int taken;                             /* the same, or a later one where f is lower */
    double predicted, actual;              /* the decreases that ρ compares */
    bool by_gradients; /* f is flat to rounding, so `actual` is −½ (g + g₊)ᵀs */
    bool accepted;
    double rho, rho_c;
    /* The ratio by which Δ was set: ρ, or that of the whole iteration if another point was taken.
     */
    double deciding_rho;
    double slope; /* gᵀs; in a line search, φ′(0) */
    double radius, next_radius;
    RadiusRule rule;
    /* Every point at which it evaluated f, in order; those of a verdict that failed come first. */
    int tried;
    const Attempt *attempts;
    /* With constraints: the largest violation before the step; and if some are not linear, the
       outer iteration, from 1, with its penalty. */
    bool constrained; /* the step took account of them */
    double violation, penalty;
    int outer;
    int descent_evaluations; /* by limited-memory BFGS; `attempts` has only the last */
} Trial;

/* A blank record, for steps in up to n variables. */
Trial trial_new(Arena *arena, const Model *model, int n);
/* Blanks it again, for the model as it now is. */
void trial_reset(Trial *trial, double f, double radius);

#endif
