/* Will a run fit in the memory that ulimit allows? */
#ifndef REPL_SESSION_BUDGET_H
#define REPL_SESSION_BUDGET_H

#include "repl/session/instance.h"
#include "solver/solver.h"

/* If not, a refusal that gives both sizes. */
bool budget_allows(const Instance *instance, const Settings *settings, Fault *fault);

#endif
