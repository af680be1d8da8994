/* The problem as it was typed. Nothing is expanded yet, so a later `let` changes all of it. */
#ifndef REPL_SESSION_PROBLEM_H
#define REPL_SESSION_PROBLEM_H

#include "expr/syntax/syntax.h"
#include "repl/data/data.h"

/* One item of a `bound` or a `start`. A fixed variable has the same node on both sides. */
typedef struct {
    const Node *target, *loops;
    const Node *lower, *upper, *start; /* NULL where it says nothing */
    Span span;
} Item;

typedef struct {
    const Node *formula; /* NULL while there is none */
    bool maximize;
    const Node *left, *right, *sigma; /* of a fit, from which `formula` is made */
    Span span;
} Goal;

typedef struct {
    Definitions definitions;
    Goal goal;
    GPtrArray *items; /* in the order given */
    Data *data;
    GBytes *data_owner; /* counts the copies of the problem that share the data */
    char *data_path;
    Span data_clauses; /* what followed the file name, if anything */
    const Definition *data_rows;
    struct {
        GHashTable *names;
        const Node *formula;
        guint changes;
    } used; /* by the objective, as last looked up */
} Problem;

Problem problem_new(void);
Problem problem_copy(const Problem *problem);
void problem_clear(Problem *problem);
/* Does the objective use the name, itself or through lets? */
bool problem_uses(Problem *problem, const char *name);
/* Does the item set every side that the old one does, under the same name? */
bool item_covers(const Item *item, const Item *old);
/* Drops the earlier items that this one overrides entirely. */
void problem_add_item(Problem *problem, const Item *item);
/* Has the name a bound or a start? */
bool problem_has_items(const Problem *problem, const char *name);
/* Drops the bounds and starts of a name; false if it had none. */
bool problem_drop_items(Problem *problem, const char *name);
/* Takes over the data, and defines its columns and `rows` in place of those of earlier data. */
void problem_set_data(Problem *problem, Data *data, const char *path, Source *source, Span span);
/* Σ ((left − right)/sigma)² over the rows. */
const Node *fit_formula(Source *source, const Goal *goal);

#endif
