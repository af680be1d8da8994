/* A program written out as one graph, so that a part which two terms share is enclosed once.

   graph_make is of no use here, for it rounds as it folds numbers. These graphs are simplified
   only where that is exact, and their constants are intervals. */
#ifndef EXPR_ENCLOSE_FORMULA_H
#define EXPR_ENCLOSE_FORMULA_H

#include "expr/enclose/enclose.h"

enum { NO_VARIABLE = -1, SEVERAL_VARIABLES = -2 };

typedef struct {
    int variable;  /* the one that a graph depends on, or one of the above */
    bool repeated; /* it occurs more than once */
} Dependence;

typedef struct {
    Pool *pool;
    GPtrArray *graphs;   /* all of the pool's, by id */
    GArray *dependences; /* of each */
    GArray *constants;   /* the interval for each OP_CONSTANT */
    GHashTable *known;   /* interval → its graph */
    const Graph *zero, *one;
} Formula;

Formula formula_new(void);
void formula_clear(Formula *formula);

const Graph *formula_input(Formula *formula, int index);
const Graph *formula_number(Formula *formula, double number);
/* b is NULL for one argument. */
const Graph *formula_make(Formula *formula, Op op, const Graph *a, const Graph *b);
/* A graph of another pool, with these for its inputs and constants. */
const Graph *formula_copy(Formula *formula, const Graph *graph, const Graph *const *inputs,
                          const Graph *const *constants);
/* Writes out f and the m constraints. False if that passes the limit. */
bool formula_write_out(Formula *formula, const Subject *subject, const Graph **functions);

static inline Dependence formula_dependence(const Formula *formula, const Graph *graph) {
    return g_array_index(formula->dependences, Dependence, graph->id);
}

static inline bool formula_too_long(const Formula *formula) {
    return formula->graphs->len > MAX_ENCLOSED_OPERATIONS;
}

#endif
