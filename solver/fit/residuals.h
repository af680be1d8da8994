/* A fit as its residuals, one for each row, of which f is the sum of squares. */
#ifndef SOLVER_FIT_RESIDUALS_H
#define SOLVER_FIT_RESIDUALS_H

#include "solver/solver.h"

#include <stdint.h>

/* A set of parameters, as bits. */
typedef uint64_t Set;
enum { MOST_SEARCHED = 64 };

static inline Set set_of(int i) {
    return (Set)1 << i;
}

/* Parameters 0 to n − 1. */
static inline Set set_of_all(int n) {
    return n > 0 ? ~(Set)0 >> (MOST_SEARCHED - n) : 0;
}

static inline Counts counts_sum(Counts a, Counts b) {
    return (Counts){a.f + b.f, a.g + b.g, a.h + b.h};
}

/* Of a parameter that is the phase of a sine. */
typedef struct {
    double length; /* the change that turns the sine once round; 0 if it is no phase */
    bool is_angle; /* as φ in sin(w·t + φ), and unlike t₀ in sin(w·(t − t₀)) */
} Period;

typedef struct {
    int n, rows;
    void *context;
    /* Fills r, and column k of the Jacobian with the derivatives by parameter which[k]. */
    void (*evaluate)(void *context, const double *x, int columns, const int *which, double *r,
                     double *jacobian);
    /* The rest is for a search only, which needs n ≤ MOST_SEARCHED. Each pointer may be NULL. */
    double cost;         /* of an evaluation, in operations */
    const Set *coupling; /* of each parameter: those by which its second derivatives are not 0 */
    /* Gives the `open` parameters plausible random values, of which the `linear` ones will be
       solved for. It looks first at the row `focus`. */
    void (*guess)(void *context, Set open, Set linear, int focus, uint64_t *random, double *x);
    Period (*period)(void *context, int i, const double *x);
} Residuals;

/* Where nothing is known, every parameter is taken to be coupled with every other. */
static inline Set coupling_of(const Residuals *residuals, int i) {
    return residuals->coupling ? residuals->coupling[i] : set_of_all(residuals->n);
}

#endif
