/* L-BFGS-B 3.0, which is in Fortran, behind a callback. */
#ifndef TESTS_BENCH_LBFGSB_H
#define TESTS_BENCH_LBFGSB_H

#include <stdbool.h>

typedef struct {
    int n;
    double *x, *lower, *upper;
    int memory;          /* pairs of vectors */
    double factr, pgtol; /* its tolerances on f and on the projected gradient; 0 for none */
    /* Fills f and g. False ends the run. */
    bool (*evaluate)(void *context, const double *x, double *f, double *g);
    void *context;
} Lbfgsb;

void lbfgsb_run(Lbfgsb run);

#endif
