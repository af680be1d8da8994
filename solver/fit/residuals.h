/* A fit as its residuals, one for each row, of which f is the sum of squares. */
#ifndef SOLVER_FIT_RESIDUALS_H
#define SOLVER_FIT_RESIDUALS_H

#include "solver/solver.h"

#include <stdint.h>

/* A set of parameters, as bits. */
typedef uint64_t Set;

static inline Set set_of(int i) {
    return (Set)1 << i;
}

static inline Counts counts_sum(Counts a, Counts b) {
    return (Counts){a.f + b.f, a.g + b.g, a.h + b.h};
}

typedef struct {
    int n, rows;
    void *context;
    /* Fills r, and column k of the Jacobian with the derivatives by parameter which[k]. */
    void (*evaluate)(void *context, const double *x, int columns, const int *which, double *r,
                     double *jacobian);
    /* The rest is for a search only, and needs n ≤ 64. */
    const Set *coupling; /* of each parameter: those by which its second derivatives are not 0 */
    double cost;         /* of an evaluation, in operations */
    /* Gives the `open` parameters plausible random values, of which the `linear` ones will be
       solved for. It looks first at the row `focus`. */
    void (*guess)(void *context, Set open, Set linear, int focus, uint64_t *random, double *x);
} Residuals;

#endif
