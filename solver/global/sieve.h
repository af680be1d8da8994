/* The tests that one box goes through.

   The ceiling is the best value of f so far: higher points are of no interest. A test may remove
   points above it, and infeasible ones. It may also remove a point if another that remains is as
   low; or, where everything is smooth, if it fails the necessary conditions for a minimum. So the
   infimum of f over the boxes that are left is always the global one. */
#ifndef SOLVER_GLOBAL_SIEVE_H
#define SOLVER_GLOBAL_SIEVE_H

#include "solver/global/global.h"
#include "solver/global/queue.h"

/* Has it an infinite side? */
static inline bool box_is_open(int n, const Interval *box) {
    bool open = false;
    for (int i = 0; i < n; i++)
        open |= !interval_finite(box[i]);
    return open;
}

/* x may be NULL, which no box holds. */
static inline bool box_holds(int n, const Interval *box, const double *x) {
    bool holds = x != NULL;
    for (int i = 0; holds && i < n; i++)
        holds = interval_holds(box[i], x[i]);
    return holds;
}

/* What is the same for all boxes of a round. */
typedef struct {
    const BranchingSetup *setup;
    const Interval *root; /* the user's box */
    double ceiling;       /* points where f is higher are of no interest */
    const double *best;   /* the best point, or NULL */
} Round;

/* What became of a cell, whose box may have shrunk and whose bound may have risen. */
typedef struct {
    Cell *cell;
    Exclusion excluded;
    Regularity domain; /* the least among the parts that were ruled out */
    double top;        /* f is no higher on the box */
    bool convex;       /* strictly, so that the box holds one minimiser at most */
    int side;          /* the best to split; −1 if none can be */
    bool shrunk;       /* that side has been halved already */
    double *centre;    /* a point of the box */
    double centre_top; /* f is no higher there; +∞ unless it is feasible */
} BoxOutcome;

/* A box in the course of its tests. L = f + Σ λⱼ(cⱼ − bⱼ), with bⱼ the limit on the side of λⱼ's
   sign, is no higher than f where the constraints hold. */
typedef struct {
    const Round *round;
    int n, m;
    BoxOutcome *outcome;
    Interval *box;
    Region whole, centre;
    Interval *slopes;          /* the gradient of L on the box */
    Interval *entered, *shown; /* the box as it came, and as the watcher last saw it */
    double *numbers;           /* workspace for any test */
    Interval *intervals;
} BoxUnderTest;

typedef struct Sieve Sieve;

/* One for each thread. */
Sieve *sieve_new(Arena *arena, const Enclosure *enclosure);
void sieve_close(Sieve *sieve);
void sieve_boxes(Sieve *sieve, const Round *round, int count, BoxOutcome *outcomes);
/* The values of f and the constraints at a point; valid until the sieve is next used. */
const Enclosed *sieve_point(Sieve *sieve, const double *x);
/* The same on a box. */
const Enclosed *sieve_values(Sieve *sieve, const Interval *box);
/* Do the constraints hold for certain? */
bool values_feasible(const Enclosure *enclosure, const Enclosed *values);

/* Each test may shrink the box and raise the bound, and returns false to rule the box out. */

/* first_order.c */
/* Might constraint j, from 0, fail on the box or just beyond it? */
bool constraint_matters(const BoxUnderTest *c, int j);
/* Is the box finite, with f smooth and no constraint that matters? Then a minimiser in it is
   stationary along each side that does not reach the user's bounds. */
bool minimiser_is_stationary(const BoxUnderTest *c);
/* L, or with i ≥ 0 its slope along i, on the region. */
Interval lagrangian(const BoxUnderTest *c, const Region *region, int i);
bool test_monotonicity(BoxUnderTest *c);
bool test_mean_value(BoxUnderTest *c);
/* Returns whether the bound is still within the ceiling. */
bool raise_bound(BoxUnderTest *c, double bound);

/* second_order.c: these need the Hessian, and the gradient at the centre. */
void refine_gradient(BoxUnderTest *c);
bool test_concavity(BoxUnderTest *c);
bool test_quadratic(BoxUnderTest *c);
bool test_newton(BoxUnderTest *c);

/* multipliers.c: any would be right; these make L nearly the best that it can be. */
void choose_multipliers(BoxUnderTest *c);

/* split.c */
int side_to_split(const BoxUnderTest *c);
double split_point(Interval side);

#endif
