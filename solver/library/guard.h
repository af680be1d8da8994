/* A way out of the solver from any depth, for when memory runs out or the caller wants no more
   evaluations. The solver needs no test after each allocation: all of its memory is in a ledger. */
#ifndef SOLVER_LIBRARY_GUARD_H
#define SOLVER_LIBRARY_GUARD_H

#include "solver/algebra/algebra.h"
#include "solver/trustbox.h"

/* Returns what `work` returns, or what guard_escape is given meanwhile. After an escape, all that
   is in the ledger is fit only to be freed. */
trustbox_status guard_run(Ledger *ledger, trustbox_status (*work)(void *context), void *context);
/* Leaves the innermost guard_run of this thread. Never across a callback of the caller's. */
_Noreturn void guard_escape(trustbox_status status);

#endif
