/* All that the global search knows of f and of the constraints: their ranges over boxes. */
#ifndef SOLVER_GLOBAL_ENCLOSURE_H
#define SOLVER_GLOBAL_ENCLOSURE_H

#include "solver/global/interval.h"

/* What is certain of a function on a box, from the least to the most. */
typedef enum {
    DEFINED_NOWHERE,
    DEFINED_PERHAPS, /* there may be points where it is not */
    DEFINED_THROUGHOUT,
    CONTINUOUS, /* and it is the integral of its gradient along any line in the box */
    SMOOTH,     /* with two continuous derivatives, a little beyond the box too */
    CONSTANT,
} Regularity;

typedef struct {
    Interval range; /* holds the value at every point where there is one */
    Regularity regularity;
} Enclosed;

/* A box, and the ranges that are found on it. Function 0 is f, and 1 to m are the constraints. */
typedef struct {
    Interval *box;       /* n sides */
    double *multipliers; /* m, for the Hessian */
    Enclosed *values;    /* 1 + m */
    Interval *gradients; /* 1 + m rows of n */
    Interval *hessian;   /* n × n, of f + Σ λⱼcⱼ */
    bool emptied;        /* by narrowing */
} Region;

enum { MOST_REGIONS = 32 };

typedef struct {
    int n, m;
    const Interval *allowed; /* the values that each constraint allows */
    int order;               /* of the derivatives that can be had: a long formula has fewer */
    int block;               /* the most regions in one call, up to MOST_REGIONS */
    double cost;             /* operations for one box, with those derivatives */
    void *context;
    /* Each thread needs a workspace of its own. */
    void *(*workspace_new)(void *context);
    void (*workspace_free)(void *workspace);
    /* Fills in the values, and the derivatives up to this order. */
    void (*enclose)(void *workspace, int count, Region *const *regions, int order);
    /* Fills in the values. Then cuts off the parts of each box where f is above `ceiling`, a
       constraint fails, or one of them is undefined. */
    void (*narrow)(void *workspace, int count, Region *const *regions, double ceiling);
} Enclosure;

#endif
