/* The rows of a fit; private to the instance. */
#ifndef REPL_SESSION_INSTANCE_ROWS_H
#define REPL_SESSION_INSTANCE_ROWS_H

#include "repl/session/instance.h"

/* Checks the names of a fit, makes columns of its typed tables, and finds the usable rows. */
bool find_usable_rows(Instance *in, Fault *fault);
/* The instance's own copy of its problem, to be changed. */
Problem *instance_own_problem(Instance *in);

#endif
