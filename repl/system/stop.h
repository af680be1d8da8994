/* A request to stop, such as Ctrl-C. It ends nothing by itself: long loops poll for it. */
#ifndef REPL_SYSTEM_STOP_H
#define REPL_SYSTEM_STOP_H

#include "solver/objective.h"

#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    Interrupt source; /* says yes once for each request; may be empty */
    atomic_bool pending;
} Stop;

/* Has a request come since the last stop_set? Never, if `stop` is NULL. */
bool stop_pending(Stop *stop);
/* Raises a request, or sets one aside. Returns whether one was pending before. */
bool stop_set(Stop *stop, bool pending);
/* stop_pending, in the form that the solver and the formulas take. */
Interrupt stop_as_interrupt(Stop *stop);

#endif
