/* Constraints in which no variable is left. One that holds is dropped. One that does not stays, and
   makes the problem infeasible. */
#ifndef REPL_SESSION_SETTLED_H
#define REPL_SESSION_SETTLED_H

#include "repl/session/problem.h"
#include "repl/system/system.h"

typedef struct {
    int dropped, failing;
} Settled;

/* Among the items from `first` on. */
Settled settle_constraints(Problem *problem, guint first, Stop *stop);

#endif
