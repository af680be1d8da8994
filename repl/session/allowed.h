/* Which settings can solve which problems. */
#ifndef REPL_SESSION_ALLOWED_H
#define REPL_SESSION_ALLOWED_H

#include "repl/session/instance.h"

/* Can these settings solve this instance? */
bool run_allows(const Instance *instance, const Settings *settings, Fault *fault);
/* Do they solve constraints? Others take a kink as it is. */
bool settings_take_constraints(const Settings *settings);
bool box_has_bounds(Box box);

/* budget.c: will the run fit in the memory that ulimit allows? A refusal gives both sizes. */
bool budget_allows(const Instance *instance, const Settings *settings, Fault *fault);

#endif
