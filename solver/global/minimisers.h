/* The best point, and the others that are as low, as the local solver finds them. */
#ifndef SOLVER_GLOBAL_MINIMISERS_H
#define SOLVER_GLOBAL_MINIMISERS_H

#include "solver/global/sieve.h"

typedef struct {
    const BranchingSetup *setup;
    Sieve *sieve;
    Arena *arena;
    int count, capacity, runs;
    Minimiser *list; /* the best first; after the last, a place for a candidate */
    Interval value;  /* of f at the best; +∞ while there is none */
    bool converged;  /* the run to the best */
    double highest;  /* finite value of f that has been seen */
    /* Workspace. */
    Enclosed *at_point;
    Interval *around;
    double *work;
} Minimisers;

Minimisers minimisers_new(Arena *arena, const BranchingSetup *setup, Sieve *sieve);
/* Values that differ by less than this count as one. */
double minimisers_tie(const Minimisers *known);
/* Runs the local solver. Returns whether that found a better point, or another as good. */
bool minimisers_solve(Minimisers *known, const double *start, bool moves);
/* The same from a point that may lie on a bound. */
bool minimisers_solve_inside(Minimisers *known, const double *start, bool moves);
/* The known minimiser that the point lies by, with f no higher between them; or NULL. */
Minimiser *minimisers_near(Minimisers *known, const double *x);

/* Is all of the box next to one known minimiser? */
bool minimisers_touch(Minimisers *known, const Interval *box);
/* All but the best, by their coordinates. */
void minimisers_sort(Minimisers *known);

static inline const double *minimisers_best(const Minimisers *known) {
    return known->count > 0 ? known->list[0].x : NULL;
}

#endif
