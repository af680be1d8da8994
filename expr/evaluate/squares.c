#include "expr/evaluate/squares.h"

#include "expr/derive/derive.h"

#include <math.h>

/* One part of a weighted sum. */
typedef struct {
    const Graph *weight, *graph;
} Addend;

/* Takes a graph apart at its sums and constant factors. */
static void list_addends(Pool *pool, const Graph *weight, const Graph *graph, GArray *addends) {
    if (!graph->has_input)
        return;
    const Graph *a = graph->a, *b = graph->b;
    if (graph->op == OP_ADD || graph->op == OP_SUBTRACT) {
        list_addends(pool, weight, a, addends);
        list_addends(pool, graph->op == OP_ADD ? weight : graph_make(pool, OP_NEGATE, weight, NULL),
                     b, addends);
    } else if (graph->op == OP_NEGATE) {
        list_addends(pool, graph_make(pool, OP_NEGATE, weight, NULL), a, addends);
    } else if ((graph->op == OP_MULTIPLY || graph->op == OP_DIVIDE) && !b->has_input) {
        list_addends(pool, graph_make(pool, graph->op, weight, b), a, addends);
    } else if (graph->op == OP_MULTIPLY && !a->has_input) {
        list_addends(pool, graph_make(pool, OP_MULTIPLY, weight, a), b, addends);
    } else {
        g_array_append_vals(addends, &(Addend){weight, graph}, 1);
    }
}

static GArray *addends_of(Pool *pool, const Shape *shape) {
    GArray *addends = g_array_new(FALSE, FALSE, sizeof(Addend));
    list_addends(pool, graph_number(pool, 1), shape->graph, addends);
    return addends;
}

/* r, if the graph is r·r or r², or aᵏ if it is a²ᵏ; else NULL. */
static const Graph *residual_of(Pool *pool, const Graph *graph) {
    if (graph->op == OP_MULTIPLY && graph->a == graph->b)
        return graph->a;
    if (graph->op != OP_POW || graph->b->op != OP_NUMBER || fmod(graph->b->number, 2) != 0)
        return NULL;
    return graph->b->number == 2
               ? graph->a
               : graph_make(pool, OP_POW, graph->a, graph_number(pool, graph->b->number / 2));
}

const Graph **gauss_newton_matrix(Pool *pool, const Shape *shape) {
    int n = shape->inputs;
    const Graph **matrix = zeroed_array(packed(n, 0) + 1, sizeof(const Graph *));
    for (int k = 0; k < packed(n, 0); k++)
        matrix[k] = graph_number(pool, 0);
    g_autoptr(GArray) addends = addends_of(pool, shape);
    for (guint k = 0; k < addends->len; k++) {
        Addend addend = g_array_index(addends, Addend, k);
        const Graph *residual = residual_of(pool, addend.graph);
        g_autofree const Graph **slope = residual ? derive(pool, residual, n) : NULL;
        const Graph *twice = graph_make(pool, OP_MULTIPLY, graph_number(pool, 2), addend.weight);
        for (int i = 0; slope && i < n; i++)
            for (int j = 0; j <= i; j++) {
                const Graph *part = graph_make(
                    pool, OP_MULTIPLY, graph_make(pool, OP_MULTIPLY, twice, slope[i]), slope[j]);
                matrix[packed(i, j)] = graph_make(pool, OP_ADD, matrix[packed(i, j)], part);
            }
    }
    return matrix;
}

/* What the objective does with a slot, as bits. */
enum { ADDED = 1, SUBTRACTED = 2, IN_RESIDUAL = 4 };

static double weight_at(const Graph *weight, const Block *block, int k) {
    if (weight->op == OP_CONSTANT)
        return column_at(block->constants[(int)weight->number], k);
    if (!weight->a)
        return weight->number;
    return op_value(weight->op, weight_at(weight->a, block, k),
                    weight->b ? weight_at(weight->b, block, k) : 0);
}

/* `uses` has the bits of each slot; a term of the objective has no slot, and is added. */
static bool adds_squares(const Program *program, const Block *block, bool is_term,
                         unsigned char *uses) {
    g_autoptr(GArray) addends = addends_of(program->pool, block->shape);
    bool passes_on[MOST_INPUTS] = {false};
    for (guint a = 0; a < addends->len; a++) {
        Addend addend = g_array_index(addends, Addend, a);
        int input = addend.graph->op == OP_INPUT ? (int)addend.graph->number : -1;
        if (input < 0 && !residual_of(program->pool, addend.graph))
            return false;
        for (int k = 0; k < block->count; k++) {
            bool subtracted = !is_term && uses[slot_at(block->out, k)] == SUBTRACTED;
            double weight = weight_at(addend.weight, block, k) * (subtracted ? -1 : 1);
            if (input >= 0)
                uses[slot_at(block->inputs[input], k)] |= weight < 0 ? SUBTRACTED : ADDED;
            else if (weight < 0)
                return false;
        }
        if (input >= 0)
            passes_on[input] = true;
    }
    for (int input = 0; input < block->shape->inputs; input++)
        for (int k = 0; k < block->count && !passes_on[input]; k++)
            uses[slot_at(block->inputs[input], k)] |= IN_RESIDUAL;
    return true;
}

/* Goes from the objective back to the variables, so each slot's uses are known before its block. */
bool *blocks_of_squares(const Program *program) {
    g_autofree bool *squares = zeroed_array(program_blocks(program) + 1, sizeof(bool));
    g_autofree unsigned char *uses = zeroed_array(program->slots + 1, sizeof(unsigned char));
    for (guint b = program_blocks(program); b-- > 0;) {
        const Block *block = program_block(program, b);
        bool is_term = b >= program->inner->len;
        unsigned use = is_term ? ADDED : 0;
        for (int k = 0; k < block->count && !is_term; k++)
            use |= uses[slot_at(block->out, k)];
        squares[b] = use & (ADDED | SUBTRACTED);
        if (squares[b] && (use & IN_RESIDUAL || !adds_squares(program, block, is_term, uses)))
            return NULL;
        for (int input = 0; input < block->shape->inputs && !squares[b]; input++)
            for (int k = 0; k < block->count; k++)
                uses[slot_at(block->inputs[input], k)] |= IN_RESIDUAL;
    }
    for (int i = 0; i < program->variables; i++)
        if (uses[i] & (ADDED | SUBTRACTED))
            return NULL;
    return g_steal_pointer(&squares);
}
