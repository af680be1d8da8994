/* The problem as it was typed. Nothing is expanded yet, so a later `let` changes all of it. */
#ifndef REPL_PROBLEM_H
#define REPL_PROBLEM_H

#include "expr/definitions.h"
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
    char *data_path;
    Span data_clauses; /* what followed the file name, if anything */
    const Definition *data_rows;
} Problem;

Problem problem_new(void);
void problem_clear(Problem *problem);
/* Drops the earlier items that this one overrides entirely. */
void problem_add_item(Problem *problem, const Item *item);
/* Takes over the data, and defines its columns and `rows` in place of those of earlier data. */
void problem_set_data(Problem *problem, Data *data, const char *path, Source *source, Span span);
/* Σ ((left − right)/sigma)² over the rows. */
const Node *fit_formula(Source *source, const Goal *goal);

#endif
