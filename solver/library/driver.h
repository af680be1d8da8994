/* One run of the solver on the caller's problem. All of this is called under a guard. */
#ifndef SOLVER_LIBRARY_DRIVER_H
#define SOLVER_LIBRARY_DRIVER_H

#include "solver/library/adapter.h"
#include "solver/solver.h"

typedef struct {
    Arena arena;
    Callbacks cb;
    Spacing spacing;
    Entries entries;    /* of the Hessian, if it is sparse */
    bool found_pattern; /* those were searched for, so there may be others elsewhere */
    int restarts, earlier_iterations;
    Adapter *adapter;
    Solver *solver;
    Settings settings;
    double *x, *gradient, *constraints, *multipliers; /* of the report */
    trustbox_report *report;
    Message *message;
} Driver;

/* The driver has only its report and message. These two keep both up to date. */
trustbox_status driver_start(Driver *d, const Description *given, const double *start,
                             const atomic_bool *stop);
trustbox_status driver_step(Driver *d);
/* For a fit that has converged. */
void driver_standard_errors(Driver *d, double *errors);

/* statuses.c */
trustbox_status status_of(Status status);
const char *status_words(trustbox_status status);
const char *stall_words(Cause cause);
void describe_result(const Result *result, bool by_differences, Message *message);

#endif
