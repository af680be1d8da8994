/* The caller's problem in the form that the solver takes. What the caller does not give, the
   Hessian and the rounding errors, is made up for by differences. */
#ifndef SOLVER_LIBRARY_ADAPTER_H
#define SOLVER_LIBRARY_ADAPTER_H

#include "solver/library/differences.h"
#include "solver/library/noise.h"

typedef struct {
    Callbacks *cb;
    Spacing *spacing;
    Noise noise;
    Hessian pattern;
    Differences differences; /* if there is no callback for the Hessian; otherwise: */
    Entries entries;         /* those that it fills, over the free variables; none if it is dense */
    int *slot;               /* two for each, in `off` */
    double *values;
    double *product;  /* 2JᵀJ, of a fit */
    double *diagonal; /* of the last Hessian from differences */
    /* For f alone, though there are constraints: their weights, all 0, and their errors. */
    double *no_weights, *c_error;
    Objective objective;
    Constrained constrained; /* if there are constraints */
} Adapter;

/* `entries` is the Hessian's pattern over the free variables, or NULL if it is dense. It must
   outlive the adapter. */
Adapter *adapter_new(Arena *arena, Spacing *spacing, const Entries *entries);

#endif
