/* What the files of the instance share. */
#ifndef REPL_SESSION_INSTANCE_PARTS_H
#define REPL_SESSION_INSTANCE_PARTS_H

#include "repl/session/instance.h"

/* instance_rows.c */
/* Checks the names of a fit, makes columns of its typed tables, and finds the usable rows. */
bool find_usable_rows(Instance *in, Fault *fault);
/* The instance's own copy of its problem, to be changed. */
Problem *instance_own_problem(Instance *in);

/* instance_constraints.c */
void state_relations(Instance *in);
Statement instance_statement(const Instance *in);
/* Takes over the program, which has rows. */
bool constraint_set_build(ConstraintSet *set, const Instance *in, Program *program, Fault *fault);
void instance_free_constraints(Instance *in);

#endif
