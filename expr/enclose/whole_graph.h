/* A program written out as one graph, so that a part which two terms share is enclosed once.

   graph_make is of no use here, for it rounds as it folds numbers. These graphs are simplified
   only where that is exact, and their constants are intervals. */
#ifndef EXPR_ENCLOSE_WHOLE_GRAPH_H
#define EXPR_ENCLOSE_WHOLE_GRAPH_H

#include "expr/enclose/enclose.h"

enum { NO_VARIABLE = -1, SEVERAL_VARIABLES = -2 };

typedef struct {
    int variable;  /* the one that a graph depends on, or one of the above */
    bool repeated; /* it occurs more than once */
} VariablesUsed;

typedef struct {
    Pool *pool;
    GPtrArray *graphs;   /* all of the pool's, by id */
    GArray *dependences; /* of each */
    GArray *constants;   /* the interval for each OP_CONSTANT */
    GHashTable *known;   /* interval → its graph */
    const Graph *zero, *one;
} WholeGraph;

WholeGraph whole_new(void);
void whole_clear(WholeGraph *formula);

const Graph *whole_input(WholeGraph *formula, int index);
const Graph *whole_number(WholeGraph *formula, double number);
/* b is NULL for one argument. */
const Graph *whole_make(WholeGraph *formula, Op op, const Graph *a, const Graph *b);
/* A graph of another pool, with these for its inputs and constants. */
const Graph *whole_copy(WholeGraph *formula, const Graph *graph, const Graph *const *inputs,
                        const Graph *const *constants);
/* Writes out f and the m constraints. False if that passes the limit. */
bool whole_write_out(WholeGraph *formula, const EnclosedProblem *subject, const Graph **functions);

static inline VariablesUsed whole_dependence(const WholeGraph *formula, const Graph *graph) {
    return g_array_index(formula->dependences, VariablesUsed, graph->id);
}

static inline bool whole_too_long(const WholeGraph *formula) {
    return formula->graphs->len > MAX_ENCLOSED_OPERATIONS;
}

#endif
