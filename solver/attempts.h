/* The points at which f has been evaluated, so that a view can show every one. */
#ifndef SOLVER_ATTEMPTS_H
#define SOLVER_ATTEMPTS_H

#include "solver/algebra/algebra.h"

typedef enum {
    STEP_NEWTON,    /* p, inside the region */
    STEP_EDGE,      /* p, on the edge of the region */
    STEP_CURVATURE, /* p, on the edge, where the model has negative curvature */
    STEP_TRUNCATED, /* p, stopped short of a bound */
    STEP_GRADIENT,  /* along −D⁻²g */
    STEP_CLIPPED,   /* p, clipped to the box component by component */
    STEP_RESOLVED,  /* some variables held near their bounds, the others solved for again */
    STEP_LONGER,    /* a multiple of a step that passed the tests */
    STEP_SHORTER,   /* a fraction of such a step */
    STEP_CORRECTED, /* such a step, and then a second one by the model at its end */
    STEP_BOX,       /* the model's minimum over the box, tried after a step that passed */
    STEP_PROBE,     /* found by trying f itself where the model is flat */
    STEP_LANDING, /* the end of the last step, with variables put exactly on their bounds or on 0 */
    STEP_CAUCHY,  /* these four: p as the subproblem of that name approximates it */
    STEP_DOGLEG,
    STEP_STEIHAUG,
    STEP_SUBSPACE,
    STEP_SHIFTED,   /* in a line search, Newton's direction for B + λI */
    STEP_LEAP,      /* further along the net move of many iterations */
    STEP_DESCENT,   /* many steps of limited-memory BFGS, in place of the model's */
    STEP_SEARCH,    /* a sample on the way to the exact minimum along a line */
    STEP_RESTORING, /* towards the constraints, whatever f does */
} StepKind;

typedef struct {
    StepKind kind;
    double *x; /* NULL if points are not kept */
    double f;
    double violation; /* the largest of any constraint */
    /* These are NaN unless a model chose the step. In a line search there is no ρ, the length is α,
       and the decrease is predicted by the slope alone. */
    double length, predicted, rho;
    bool taken;   /* it became the next iterate, or the answer */
    double slope; /* φ′(α) in a line search; NaN if that did not need it */
} Attempt;

typedef struct {
    Arena *arena;
    int n, count, capacity;
    bool keep_points;
    Attempt *list;
} Attempts;

/* Records an evaluation, and returns its index in the list. */
int attempts_add(Attempts *attempts, StepKind kind, const double *x, double f);

#endif
