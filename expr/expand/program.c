#include "expr/expand/program.h"

#include "expr/derive/derive.h"

Slots slots_of(const int *list, int count) {
    int stride = count > 1 ? list[1] - list[0] : 0;
    int uneven = 0;
    for (int k = 1; k < count; k++)
        uneven |= (list[k] - list[k - 1]) ^ stride;
    return uneven ? (Slots){.list = list} : (Slots){.first = list[0], .stride = stride};
}

static void shape_free(void *data) {
    Shape *shape = data;
    for (int kind = 0; kind < TAPE_KINDS; kind++)
        tape_free(shape->tapes[kind]);
    g_free(shape->pairs);
    g_free(shape);
}

Program *program_new(int variables) {
    Program *program = g_new0(Program, 1);
    program->pool = pool_new();
    program->shapes = g_hash_table_new_full(NULL, NULL, NULL, shape_free);
    program->inner = g_array_new(FALSE, FALSE, sizeof(Block));
    program->terms = g_array_new(FALSE, FALSE, sizeof(Block));
    program->variables = program->slots = variables;
    program->owned = g_ptr_array_new_with_free_func(g_free);
    return program;
}

void program_free(Program *program) {
    if (!program)
        return;
    pool_free(program->pool);
    g_hash_table_unref(program->shapes);
    g_array_unref(program->inner);
    g_array_unref(program->terms);
    g_ptr_array_unref(program->owned);
    g_free(program);
}

void *program_keep(Program *program, const void *data, size_t size) {
    enum { OVERHEAD = 32 };
    void *copy = g_memdup2(data, size);
    g_ptr_array_add(program->owned, copy);
    program->bytes += size + OVERHEAD;
    return copy;
}

Slots program_keep_slots(Program *program, Slots slots, int count) {
    if (slots.list)
        slots.list = program_keep(program, slots.list, (size_t)count * sizeof(int));
    return slots;
}

Shape *program_shape(Program *program, const Graph *graph, int inputs, int constants) {
    Shape *shape = g_hash_table_lookup(program->shapes, graph);
    if (!shape) {
        shape = g_memdup2(&(Shape){.graph = graph, .inputs = inputs, .constants = constants},
                          sizeof *shape);
        g_hash_table_insert(program->shapes, (void *)graph, shape);
    }
    return shape;
}

/* For the shape r², replaces the second derivatives among `outputs` by 2 ∇r ∇rᵀ. */
static void drop_curvature(Pool *pool, const Shape *shape, const Graph **second) {
    g_autofree const Graph **slope = derive(pool, shape->graph->a, shape->inputs);
    for (int p = 0; p < shape->pair_count; p++) {
        const Graph *twice =
            graph_make(pool, OP_MULTIPLY, graph_number(pool, 2), slope[shape->pairs[p].i]);
        second[p] = graph_make(pool, OP_MULTIPLY, twice, slope[shape->pairs[p].j]);
    }
}

static void shape_compile(Pool *pool, Shape *shape, bool least_squares) {
    int n = shape->inputs;
    g_autofree const Graph **derivatives = derive(pool, shape->graph, n);
    const Graph *outputs[1 + MOST_INPUTS + MOST_INPUTS * (MOST_INPUTS + 1) / 2] = {shape->graph};
    const Graph **second = outputs + 1 + n;
    shape->pairs = g_new0(struct Pair, packed(n, 0));
    for (int i = 0; i < n; i++) {
        outputs[1 + i] = derivatives[i];
        for (int j = 0; j <= i; j++)
            if (!graph_is(derivatives[n + packed(i, j)], 0)) {
                second[shape->pair_count] = derivatives[n + packed(i, j)];
                shape->pairs[shape->pair_count++] = (struct Pair){i, j};
            }
    }
    shape->tapes[TAPE_VALUE] = tape_compile(pool, outputs, 1);
    shape->tapes[TAPE_GRADIENT] = tape_compile(pool, outputs, 1 + n);
    shape->tapes[TAPE_HESSIAN] = tape_compile(pool, outputs, 1 + n + shape->pair_count);
    if (least_squares && shape->graph->op == OP_POW) {
        drop_curvature(pool, shape, second);
        shape->tapes[TAPE_GAUSS_NEWTON] = tape_compile(pool, outputs, 1 + n + shape->pair_count);
    }
}

void program_compile(Program *program) {
    /* In the order of the blocks, not of the hash table, so that rounding is reproducible. */
    GArray *lists[] = {program->inner, program->terms};
    for (int list = 0; list < 2; list++)
        for (guint b = 0; b < lists[list]->len; b++) {
            Shape *shape = g_array_index(lists[list], Block, b).shape;
            if (!shape->tapes[TAPE_VALUE])
                shape_compile(program->pool, shape, program->least_squares);
        }
}
