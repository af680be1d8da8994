/* Beyond one local minimum: starts for a multistart, and interval branch and bound. */
#ifndef SOLVER_GLOBAL_GLOBAL_H
#define SOLVER_GLOBAL_GLOBAL_H

#include "solver/global/enclosure.h"
#include "solver/optimality/optimality.h"
#include "solver/solver.h"

#include <stdint.h>

/* Point k of a Latin hypercube of `count` points: along every axis, each of `count` equal cells
   has one. A side with no bound, or a huge one, reaches 10·max(1, |centre|) from the centre.
   Returns whether there was such a side. */
bool spread_start(Box box, const double *centre, uint64_t seed, int count, int k, double *x);

/* What showed that a box holds no global minimiser. */
typedef enum {
    BY_NONE,
    BY_VALUE,      /* the range of f is above the best value */
    BY_DOMAIN,     /* f or a constraint is undefined */
    BY_CONSTRAINT, /* one fails */
    BY_NARROWING,  /* one of those three, as running the formulas backwards shows */
    BY_MONOTONICITY,
    BY_MEAN_VALUE,
    BY_CURVATURE, /* a convex quadratic below f is too high, or f is concave */
    BY_NEWTON,    /* the gradient has no zero */

    BY_COUNT
} Exclusion;

/* Runs the local solver. What the result points to must last until the next call. */
typedef struct {
    void *context;
    Result (*run)(void *context, const double *start, bool moves); /* else it makes no step */
    void (*keep)(void *context); /* the last run is the best so far */
} LocalSolver;

typedef struct {
    const Enclosure *enclosure;
    Box box;
    const double *start; /* of the first local run */
    LocalSolver local_solver;
    double memory; /* bytes, for the boxes that wait */
    /* If not NULL, is shown each box as it is ruled out, and at the end those that are left. */
    void (*watch)(void *watcher, const Interval *box, Exclusion by);
    void *watcher;
} BranchingSetup;

/* Why no amount of splitting would give a proof. */
typedef enum {
    OBSTACLE_NONE,
    OBSTACLE_OPEN_SIDE, /* an infinite side could not be ruled out */
    OBSTACLE_SINGULAR,  /* the range of f stays wide on a box that cannot be split */
    OBSTACLE_ROUNDING,  /* it is too wide even at the best point */
} Obstacle;

typedef struct {
    double f, *x;
    int runs; /* of the local solver that ended here */
} Minimiser;

typedef struct {
    bool found;     /* a point that is feasible, and where f is defined */
    double top;     /* f is no higher there */
    double bound;   /* no such point is lower: −∞ if nothing is known, +∞ if there is none */
    bool proved;    /* f and the bound agree to PROOF_TOLERANCE·max(1, |f|) */
    bool exhausted; /* the memory */
    Obstacle obstacle;
    const Interval *obstacle_box;
    Regularity domain; /* DEFINED_NOWHERE or DEFINED_PERHAPS if some part of the box was so */
    long long boxes;   /* examined */

    int local_runs;
    int count;
    const Minimiser *minimisers; /* the best first */
    bool complete;               /* branching_finish has looked at every place that is as low */
} Findings;

#define PROOF_TOLERANCE 1e-6

typedef struct Branching Branching;

/* Makes the first local run. What the setup points to must outlive the search. */
Branching *branching_new(BranchingSetup setup);
void branching_free(Branching *search);
/* Examines a round of boxes, the same ones on any number of threads. False if it is over. */
bool branching_step(Branching *search);
/* Lists the minimisers, for as long as `stop` allows. */
void branching_finish(Branching *search, bool (*stop)(void *context), void *context);
Findings branching_findings(const Branching *search);

/* Every solution of the enclosure's equations, or every stationary point of its f. */

enum { MOST_ROOTS = 2000 };

typedef struct {
    double *x;
    Interval *box; /* that holds it */
    bool multiple; /* or singular otherwise: it is not proved that the box holds exactly one */
    PointKind kind;
} Root;

/* Why there may be roots that are not listed. */
typedef enum {
    ROOTS_NO_OBSTACLE,
    ROOTS_CUT_SHORT, /* by the caller */
    ROOTS_MEMORY,
    ROOTS_TOO_MANY,
    ROOTS_CONTINUUM,
    ROOTS_OPEN_SIDE, /* these three have a box */
    ROOTS_IRREGULAR, /* a pole, a jump, a kink or the end of a domain */
    ROOTS_ROUNDING,
} RootObstacle;

typedef struct {
    int count;
    const Root *list; /* by their coordinates */
    bool proved;      /* there are no others */
    RootObstacle obstacle;
    const Interval *obstacle_box;
    const double *continuum; /* a point of it, or NULL */
    long long boxes;
} Roots;

typedef struct RootSearch RootSearch;

/* The enclosure must have the equations' Jacobian, and hold a little beyond the box too. Its
   inequalities limit where roots are sought. `memory` is in bytes, for the boxes that wait. */
RootSearch *root_search_new(const Enclosure *enclosure, Box box, bool stationary, double memory);
void root_search_free(RootSearch *search);
/* Examines a few boxes. False if the search is over. */
bool root_search_step(RootSearch *search);
/* Only the two counts. */
Roots root_search_progress(const RootSearch *search);
Roots root_search_finish(RootSearch *search);

#endif
