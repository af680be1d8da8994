#include "expr/evaluate/kernels.h"

#include "expr/derive/derive.h"
#include "expr/evaluate/squares.h"

/* Its outputs are those of the Hessian's tape, with Σ 2w ∇r ∇rᵀ for the second derivatives. */
static Tape *gauss_newton_tape(Pool *pool, const Shape *shape, const Kernel *kernel) {
    int n = shape->inputs;
    g_autofree const Graph **derivatives = derive(pool, shape->graph, n);
    g_autofree const Graph **matrix = gauss_newton_matrix(pool, shape);
    const Graph *outputs[1 + MOST_INPUTS + MOST_INPUTS * (MOST_INPUTS + 1) / 2] = {shape->graph};
    for (int i = 0; i < n; i++)
        outputs[1 + i] = derivatives[i];
    for (int p = 0; p < kernel->pair_count; p++)
        outputs[1 + n + p] = matrix[packed(kernel->pairs[p].i, kernel->pairs[p].j)];
    return tape_compile(pool, outputs, 1 + n + kernel->pair_count);
}

static Kernel kernel_of(Pool *pool, const Shape *shape) {
    int n = shape->inputs;
    g_autofree const Graph **derivatives = derive(pool, shape->graph, n);
    const Graph *outputs[1 + MOST_INPUTS + MOST_INPUTS * (MOST_INPUTS + 1) / 2] = {shape->graph};
    const Graph **hessian = outputs + 1 + n;
    Kernel kernel = {.pairs = g_new0(InputPair, packed(n, 0) + 1)};
    for (int i = 0; i < n; i++) {
        outputs[1 + i] = derivatives[i];
        for (int j = 0; j <= i; j++)
            if (!graph_is(derivatives[n + packed(i, j)], 0)) {
                hessian[kernel.pair_count] = derivatives[n + packed(i, j)];
                kernel.pairs[kernel.pair_count++] = (InputPair){i, j};
            }
    }
    kernel.tapes[TAPE_VALUE] = tape_compile(pool, outputs, 1);
    kernel.tapes[TAPE_GRADIENT] = tape_compile(pool, outputs, 1 + n);
    kernel.tapes[TAPE_HESSIAN] = tape_compile(pool, outputs, 1 + n + kernel.pair_count);
    return kernel;
}

Kernel *kernels_new(const Program *program) {
    Kernel *kernels = g_new0(Kernel, g_hash_table_size(program->shapes) + 1);
    /* In the order of the blocks, not of the hash table, so that rounding is reproducible. */
    for (guint b = 0; b < program_blocks(program); b++) {
        const Shape *shape = program_block(program, b)->shape;
        if (!kernels[shape->number].pairs)
            kernels[shape->number] = kernel_of(program->pool, shape);
    }
    return kernels;
}

void kernels_add_gauss_newton(Kernel *kernels, const Program *program, const bool *squares) {
    for (guint b = 0; b < program_blocks(program); b++) {
        const Shape *shape = program_block(program, b)->shape;
        Kernel *kernel = &kernels[shape->number];
        if (squares[b] && !kernel->tapes[TAPE_GAUSS_NEWTON])
            kernel->tapes[TAPE_GAUSS_NEWTON] = gauss_newton_tape(program->pool, shape, kernel);
    }
}

void kernels_free(Kernel *kernels, const Program *program) {
    for (guint k = 0; k < g_hash_table_size(program->shapes); k++) {
        for (int kind = 0; kind < TAPE_KINDS; kind++)
            tape_free(kernels[k].tapes[kind]);
        g_free(kernels[k].pairs);
    }
    g_free(kernels);
}
