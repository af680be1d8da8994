#include "expr/program/program.h"

Slots slots_of(const int *list, int count) {
    int stride = count > 1 ? list[1] - list[0] : 0;
    int uneven = 0;
    for (int k = 1; k < count; k++)
        uneven |= (list[k] - list[k - 1]) ^ stride;
    return uneven ? (Slots){.list = list} : (Slots){.first = list[0], .stride = stride};
}

Program *program_new(int variables) {
    Program *program = g_new0(Program, 1);
    program->pool = pool_new();
    program->shapes = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    program->inner = g_array_new(FALSE, FALSE, sizeof(Block));
    program->terms = g_array_new(FALSE, FALSE, sizeof(Block));
    program->rows = g_array_new(FALSE, FALSE, sizeof(ProgramRow));
    program->hidden = g_array_new(FALSE, FALSE, sizeof(Hidden));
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
    g_array_unref(program->rows);
    g_array_unref(program->hidden);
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
        shape =
            g_memdup2(&(Shape){graph, inputs, constants, (int)g_hash_table_size(program->shapes)},
                      sizeof *shape);
        g_hash_table_insert(program->shapes, (void *)graph, shape);
    }
    return shape;
}
