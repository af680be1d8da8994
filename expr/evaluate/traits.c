#include "expr/evaluate/traits.h"

#include <math.h>

/* As a polynomial in its inputs; above 2 for anything else. */
static int degree_of(const Graph *graph) {
    enum { OTHER = 3 };
    if (!graph->has_input || graph->op == OP_INPUT)
        return graph->has_input;
    int a = degree_of(graph->a), b = graph->b ? degree_of(graph->b) : 0;
    if (graph->op == OP_ADD || graph->op == OP_SUBTRACT || graph->op == OP_NEGATE)
        return MAX(a, b);
    if (graph->op == OP_MULTIPLY || (graph->op == OP_DIVIDE && b == 0))
        return MIN(a + b, OTHER);
    return graph->op == OP_POW && graph->b && graph_is(graph->b, 2) ? MIN(2 * a, OTHER) : OTHER;
}

bool program_is_quadratic(const Program *program) {
    const Shape *last = NULL;
    for (guint b = 0; b < program_blocks(program); b++) {
        const Shape *shape = program_block(program, b)->shape;
        if (shape != last && degree_of(shape->graph) > (b < program->inner->len ? 1 : 2))
            return false;
        last = shape;
    }
    return true;
}

static bool is_never_negative(const Graph *graph, const Block *block) {
    if (graph->op == OP_CONSTANT) {
        Column weights = block->constants[(int)graph->number];
        bool none = true;
        for (int k = 0; k < block->count; k++)
            none &= column_at(weights, k) >= 0;
        return none;
    }
    if (graph->op == OP_ADD || graph->op == OP_MULTIPLY || graph->op == OP_DIVIDE)
        return is_never_negative(graph->a, block) && is_never_negative(graph->b, block);
    return graph->op == OP_POW && graph->b->op == OP_NUMBER && fmod(graph->b->number, 2) == 0;
}

bool program_is_never_negative(const Program *program) {
    for (guint b = program->inner->len; b < program_blocks(program); b++)
        if (!is_never_negative(program_block(program, b)->shape->graph, program_block(program, b)))
            return false;
    return program->constant >= 0;
}
