#include "expr/evaluate/kernels.h"

#include "expr/derive/derive.h"

/* For the shape r², replaces the second derivatives by 2 ∇r ∇rᵀ. */
static void drop_curvature(Pool *pool, const Shape *shape, const Kernel *kernel,
                           const Graph **hessian) {
    g_autofree const Graph **slope = derive(pool, shape->graph->a, shape->inputs);
    for (int p = 0; p < kernel->pair_count; p++) {
        const Graph *twice =
            graph_make(pool, OP_MULTIPLY, graph_number(pool, 2), slope[kernel->pairs[p].i]);
        hessian[p] = graph_make(pool, OP_MULTIPLY, twice, slope[kernel->pairs[p].j]);
    }
}

static Kernel kernel_of(Pool *pool, const Shape *shape, bool least_squares) {
    int n = shape->inputs;
    g_autofree const Graph **derivatives = derive(pool, shape->graph, n);
    const Graph *outputs[1 + MOST_INPUTS + MOST_INPUTS * (MOST_INPUTS + 1) / 2] = {shape->graph};
    const Graph **hessian = outputs + 1 + n;
    Kernel kernel = {.pairs = g_new0(Pair, packed(n, 0) + 1)};
    for (int i = 0; i < n; i++) {
        outputs[1 + i] = derivatives[i];
        for (int j = 0; j <= i; j++)
            if (!graph_is(derivatives[n + packed(i, j)], 0)) {
                hessian[kernel.pair_count] = derivatives[n + packed(i, j)];
                kernel.pairs[kernel.pair_count++] = (Pair){i, j};
            }
    }
    kernel.tapes[TAPE_VALUE] = tape_compile(pool, outputs, 1);
    kernel.tapes[TAPE_GRADIENT] = tape_compile(pool, outputs, 1 + n);
    kernel.tapes[TAPE_HESSIAN] = tape_compile(pool, outputs, 1 + n + kernel.pair_count);
    if (least_squares && shape->graph->op == OP_POW) {
        drop_curvature(pool, shape, &kernel, hessian);
        kernel.tapes[TAPE_GAUSS_NEWTON] = tape_compile(pool, outputs, 1 + n + kernel.pair_count);
    }
    return kernel;
}

Kernel *kernels_new(const Program *program) {
    Kernel *kernels = g_new0(Kernel, g_hash_table_size(program->shapes) + 1);
    /* In the order of the blocks, not of the hash table, so that rounding is reproducible. */
    for (guint b = 0; b < program_blocks(program); b++) {
        const Shape *shape = program_block(program, b)->shape;
        if (!kernels[shape->number].pairs)
            kernels[shape->number] = kernel_of(program->pool, shape, program->least_squares);
    }
    return kernels;
}

void kernels_free(Kernel *kernels, const Program *program) {
    for (guint k = 0; k < g_hash_table_size(program->shapes); k++) {
        for (int kind = 0; kind < TAPE_KINDS; kind++)
            tape_free(kernels[k].tapes[kind]);
        g_free(kernels[k].pairs);
    }
    g_free(kernels);
}
