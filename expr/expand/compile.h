/* Formulas to numbers and programs, with the definitions as they stand now. */
#ifndef EXPR_EXPAND_COMPILE_H
#define EXPR_EXPAND_COMPILE_H

#include "expr/expansion_setup.h"
#include "expr/program/program.h"

typedef struct Expansion Expansion;

/* Variables go into `layout`, errors into `fault`. Functions return false or NULL on an error. */
Expansion *expansion_new(ExpansionSetup setup, Layout *layout, Fault *fault);
void expansion_free(Expansion *x);
void expansion_ignore_interrupts(Expansion *x);
bool expansion_over_budget(const Expansion *x);

/* The first thing met that is valid, but may not be what was meant; it has no message if none. */
const Fault *expansion_doubt(const Expansion *x);

/* "body for loops"; `loops` may be NULL. */
typedef struct {
    const Node *body, *loops;
} Looped;

/* Lays out the variables among these name nodes: the declared ones first. An undeclared one is an
   array if `formulas`, a list of Looped or NULL, use it as one. */
bool compile_variables(Expansion *x, const GPtrArray *names, const GArray *formulas);
/* The formula with its vectors written out as sums. It lives as long as the expansion. */
const Node *compile_scalar_form(Expansion *x, const Node *node);

/* "lower <= body <= upper for loops", entry by entry. All but the body may be NULL. */
typedef struct {
    const Node *body, *lower, *upper, *loops;
    Span span;
} Relation;

/* Minimise sign*objective, subject to the relations. */
typedef struct {
    const Node *objective;
    double sign;
    int count;
    const Relation *relations;
} Statement;

/* The caller frees it. With `hide_kinks`, convex kinks become hidden variables and rows. */
Program *compile_problem(Expansion *x, const Statement *problem, bool hide_kinks);
/* Adds " where i = 3", or "", for each row of the relation; to be freed. */
bool compile_instance_words(Expansion *x, Relation relation, GPtrArray *words);
/* The program for sign*objective alone; the caller frees it. */
Program *compile_objective(Expansion *x, const Node *objective, double sign);
/* Carries out "target = value for loops" on a vector of all variables. `loops` may be NULL. */
bool compile_assignment(Expansion *x, const Node *target, const Node *value, const Node *loops,
                        double *values);
/* The same, but each value becomes join(old, given). */
bool compile_joined_assignment(Expansion *x, const Node *target, const Node *value,
                               const Node *loops, double *values,
                               double (*join)(double old, double given));
/* Where a scalar or an element stands among the variables; -1 on an error. */
int compile_position(Expansion *x, const Node *node);
/* From now on, formulas are taken at this point. */
void expansion_set_point(Expansion *x, const double *point);
bool compile_value(Expansion *x, const Node *node, double *value);
/* All the values of a vector or an array, at the point. NULL, with no error, for a number. */
const double *compile_entries(Expansion *x, const Node *node, Variable *extent);
/* The body of a fit's formula for each usable row, in order. */
bool compile_row_values(Expansion *x, const Node *loops, const Node *body, double *values);
/* The same, with these values in place of the only column that it reads row by row. */
bool compile_curve(Expansion *x, const Node *body, const char *column, int count, const double *at,
                   double *values);
/* rows.c: as compile_curve, but a program without terms, which leaves the values in the slots just
   after the variables; the caller frees it. For both, `at` has numbers of rows if `column` is NULL.
   Here `at` may be NULL too, for a single formula that reads no row. */
Program *compile_rows(Expansion *x, const Node *body, const char *column, int count,
                      const double *at);

/* Expands the formula at the point, and shows the watcher each operation. */
void compile_watched(Expansion *x, Looped formula, Watcher *watcher, void *data);

#endif
