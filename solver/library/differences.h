/* A Hessian from forward differences of the gradient, and the search for its pattern. */
#ifndef SOLVER_LIBRARY_DIFFERENCES_H
#define SOLVER_LIBRARY_DIFFERENCES_H

#include "solver/library/spacing.h"

typedef struct {
    Spacing *spacing;
    int groups, *group; /* of columns, each of which costs one gradient */
    Sparse members;     /* a row of variables for each group */
    bool *long_row;     /* such a row is read from its column, which is alone in its group */
    int *mirror;        /* the place of each entry's mirror image */
    double *here, *there;
} Differences;

/* The pattern has each row in order of column. */
Differences differences_new(Arena *arena, Spacing *spacing, const Hessian *pattern);
/* The Hessian of the Lagrangian. For a fit it leaves out 2JᵀJ, which needs no differences. */
void differences_hessian(Differences *d, const Outputs *at, Weights weights, Hessian *h);

/* sparsity.c: the entries of the Hessian of f + yᵀc, for any y, that are not 0 at x; or with
   `anywhere`, at a point close by at which no term vanishes by accident. False if it is dense. */
bool find_sparsity(Arena *arena, Spacing *spacing, const double *x, bool anywhere, Entries *found);

/* slope_check.c: do the values near x contradict the derivatives? `row` then gets the constraint,
   or −1 for f. */
bool find_wrong_slope(Spacing *spacing, const double *x, int *row);

#endif
