#include "tests/bench/lbfgsb.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern void setulb_(int *n, int *m, double *x, double *l, double *u, int *nbd, double *f, double *g,
                    double *factr, double *pgtol, double *wa, int *iwa, char *task, int *iprint,
                    char *csave, int *lsave, int *isave, double *dsave, size_t task_length,
                    size_t csave_length);

void lbfgsb_run(Lbfgsb run) {
    enum { TEXT = 60 };
    static const int kinds[2][2] = {{0, 3}, {1, 2}}; /* by which of the two bounds are finite */
    size_t n = (size_t)run.n, m = (size_t)run.memory;
    int quiet = -1, flags[4], integers[44];
    double f = 0, reals[29];
    double *g = calloc(n + (2 * m + 5) * n + 11 * m * m + 8 * m, sizeof *g); /* then workspace */
    int *bounds = calloc(4 * n, sizeof *bounds);                             /* likewise */
    if (!g || !bounds)
        abort();
    char task[TEXT + 1], saved[TEXT];
    (void)snprintf(task, sizeof task, "%-60s", "START");
    for (size_t k = 0; k < n; k++)
        bounds[k] = kinds[!isinf(run.lower[k])][!isinf(run.upper[k])];
    for (bool goes_on = true; goes_on;) {
        setulb_(&run.n, &run.memory, run.x, run.lower, run.upper, bounds, &f, g, &run.factr,
                &run.pgtol, g + n, bounds + n, task, &quiet, saved, flags, integers, reals, TEXT,
                TEXT);
        goes_on = strncmp(task, "FG", 2) == 0 ? run.evaluate(run.context, run.x, &f, g)
                                              : strncmp(task, "NEW_X", 5) == 0;
    }
    free(g);
    free(bounds);
}
