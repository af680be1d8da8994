/* What the files of the instance share. */
#ifndef REPL_SESSION_INSTANCE_PARTS_H
#define REPL_SESSION_INSTANCE_PARTS_H

#include "repl/session/instance.h"

/* instance_variables.c */
/* Those of the objective and the constraints; while there is no objective, also those that have a
   bound or a start. */
GPtrArray *names_to_lay_out(const Problem *problem, const Node *extra, Fault *fault);
/* Those that can show an undeclared variable to be an array. */
GArray *formulas_to_survey(const Instance *in);
/* As the answer lists them: the declared ones, then the others by name. */
GPtrArray *listed_variables(const Instance *in);

/* instance_bounds.c */
/* Fills `lower`, `upper`, `start` and `typed_start`, for all variables. */
bool set_bounds_and_starts(Instance *in, Expansion *x, Fault *fault);
/* Adds advice to a fault that is about an index with no `for`. */
void advise_on_loops(const Problem *problem, Fault *fault);

/* instance_rows.c: after find_columns. */
bool find_usable_rows(Instance *in, Fault *fault);

/* instance_labels.c */
/* Fills `column_indices` from the formulas, which use these names, and labels the layout. */
void number_labels(Instance *in, const GPtrArray *names);
void instance_free_labels(Instance *in);

/* instance_columns.c */
/* Checks the names of a fit, and makes columns of its typed tables. */
bool find_columns(Instance *in, Fault *fault);
/* The instance's own copy of its problem, to be changed. */
Problem *instance_own_problem(Instance *in);

/* instance_constraints.c */
void state_relations(Instance *in);
Statement instance_statement(const Instance *in);
/* Takes over the program, which has rows. */
bool constraint_set_build(ConstraintSet *set, const Instance *in, Program *program, Fault *fault);
void instance_free_constraints(Instance *in);

#endif
