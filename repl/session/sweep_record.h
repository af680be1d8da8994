/* The answers of a sweep: one solve for each value of a let. */
#ifndef REPL_SESSION_SWEEP_RECORD_H
#define REPL_SESSION_SWEEP_RECORD_H

#include "repl/session/run.h"

/* Variables whose values are kept. */
enum { MOST_SWEPT_VARIABLES = 1000 };

typedef struct {
    double value, f; /* f in the user's sign */
    Status status;
    int iterations;
    double *x; /* NaN for a variable that this solve did not have */
} SweepRow;

typedef struct {
    const char *name;
    Layout *layout; /* of the first solve, whose first `variables` are kept */
    int variables;
    GArray *rows;
} Sweep;

Sweep *sweep_new(const char *name);
void sweep_free(Sweep *sweep);
const SweepRow *sweep_add(Sweep *sweep, double value, const Run *run);

static inline const SweepRow *sweep_row(const Sweep *sweep, guint k) {
    return &g_array_index(sweep->rows, SweepRow, k);
}

#endif
