/* Formulas over placeholders. Equal parts are one object, so == compares formulas and common
   parts are computed once. */
#ifndef EXPR_PROGRAM_GRAPH_H
#define EXPR_PROGRAM_GRAPH_H

#include "expr/syntax/syntax.h"

#include <glib.h>

typedef struct Graph {
    Op op;
    double number;             /* a literal's value, or a placeholder's index */
    const struct Graph *a, *b; /* b is NULL for one argument */
    int id;                    /* in order of creation: arguments come first */
    bool has_input;
} Graph;

/* Owns the graphs made in it. */
typedef struct {
    GHashTable *graphs;
    GHashTable *pieces;    /* what libmatheval has differentiated already, by its text */
    NameTable *name_table; /* for graph_read */
} Pool;

Pool *pool_new(void);
void pool_free(Pool *pool);

const Graph *graph_leaf(Pool *pool, Op op, double number);
const Graph *graph_number(Pool *pool, double number);
/* op(a, b) exactly as given. */
const Graph *graph_exact(Pool *pool, Op op, const Graph *a, const Graph *b);
/* op(a, b) simplified: numbers folded, zeros and ones dropped, signs moved outwards. */
const Graph *graph_make(Pool *pool, Op op, const Graph *a, const Graph *b);
/* The graph with input k replaced by inputs[k] and constant k by constants[k], simplified. */
const Graph *graph_substitute(Pool *pool, const Graph *graph, const Graph *const *inputs,
                              const Graph *const *constants);
/* The input v0, v1, ... or the constant c0, c1, ... */
const Graph *graph_placeholder(Pool *pool, const char *name);
/* Reads a formula in such placeholders; the text must be valid. */
const Graph *graph_read(Pool *pool, const char *text);

static inline bool graph_is(const Graph *graph, double number) {
    return graph->op == OP_NUMBER && graph->number == number;
}

/* Is this a literal exponent small enough to be done by multiplying? */
bool is_short_exponent(double exponent);

#endif
