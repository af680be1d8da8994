#include "expr/evaluate/traits.h"

#include <math.h>

/* Degrees as polynomials. All that is no polynomial counts as HIGHER. */
enum { CONSTANT, AFFINE, QUADRATIC, HIGHER };

/* `inputs` has the degree of each; NULL if all are affine. */
static int degree_of(const Graph *graph, const guint8 *inputs) {
    if (!graph->has_input)
        return CONSTANT;
    if (graph->op == OP_INPUT)
        return inputs ? inputs[(int)graph->number] : AFFINE;
    int a = degree_of(graph->a, inputs), b = graph->b ? degree_of(graph->b, inputs) : CONSTANT;
    if (graph->op == OP_ADD || graph->op == OP_SUBTRACT || graph->op == OP_NEGATE)
        return MAX(a, b);
    if (graph->op == OP_MULTIPLY || (graph->op == OP_DIVIDE && b == CONSTANT))
        return MIN(a + b, HIGHER);
    if (graph->op == OP_POW && graph->b && graph_is(graph->b, 2))
        return MIN(2 * a, HIGHER);
    return a + b == CONSTANT ? CONSTANT : HIGHER;
}

static void raise_degrees(const Block *block, guint8 *degree) {
    guint8 inputs[MOST_INPUTS] = {0};
    int found = CONSTANT; /* as it is for those inputs */
    for (int k = 0; k < block->count; k++) {
        bool changed = false;
        for (int i = 0; i < block->shape->inputs; i++) {
            changed |= inputs[i] != degree[slot_at(block->inputs[i], k)];
            inputs[i] = degree[slot_at(block->inputs[i], k)];
        }
        if (changed)
            found = degree_of(block->shape->graph, inputs);
        guint8 *out = &degree[slot_at(block->out, k)];
        *out = (guint8)MAX(*out, found);
    }
}

bool *affine_slots(const Program *program, const int *node) {
    int inner = program->slots - program->variables;
    bool *affine = g_new(bool, inner + 1), all = true;
    const Shape *last = NULL;
    for (guint b = 0; all && b < program->inner->len; b++) {
        const Shape *shape = program_block(program, b)->shape;
        all = shape == last || degree_of(shape->graph, NULL) <= AFFINE;
        last = shape;
    }
    g_autofree guint8 *degree = zeroed_array(program->slots, sizeof *degree);
    for (int slot = 0; !all && slot < program->variables; slot++)
        degree[slot] = node[slot] >= 0 ? AFFINE : CONSTANT;
    for (guint b = 0; !all && b < program->inner->len; b++)
        raise_degrees(program_block(program, b), degree);
    for (int s = 0; s < inner; s++)
        affine[s] = degree[program->variables + s] <= AFFINE;
    return affine;
}

bool program_is_quadratic(const Program *program, const bool *affine) {
    for (int s = 0; s < program->slots - program->variables; s++)
        if (!affine[s])
            return false;
    const Shape *last = NULL;
    for (guint b = program->inner->len; b < program_blocks(program); b++) {
        const Shape *shape = program_block(program, b)->shape;
        if (shape != last && degree_of(shape->graph, NULL) > QUADRATIC)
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

static bool may_jump(const Graph *graph) {
    if (!graph || !graph->has_input)
        return false;
    return graph->op == OP_STEP || graph->op == OP_SIGN || graph->op == OP_SIGNUM ||
           may_jump(graph->a) || may_jump(graph->b);
}

bool program_may_jump(const Program *program) {
    const Shape *last = NULL;
    for (guint b = 0; b < program_blocks(program); b++) {
        const Shape *shape = program_block(program, b)->shape;
        if (shape != last && may_jump(shape->graph))
            return true;
        last = shape;
    }
    return false;
}
