#include "expr/evaluate/matrix.h"

#include "solver/algebra/algebra.h"

#include <math.h>

static bool is_row(const Program *program, const Block *block) {
    const Graph *graph = block->shape->graph;
    bool product = graph->op == OP_MULTIPLY && !graph->a->a && !graph->b->a &&
                   block->shape->inputs == 1 && block->shape->constants == 1;
    return product && slots_uniform(block->out) && !block->constants[0].uniform &&
           !block->inputs[0].list && block->inputs[0].stride == 1 &&
           block->inputs[0].first + block->count <= program->variables;
}

Matrix matrix_new(const Program *program, Links *links) {
    guint blocks = program->inner->len;
    double entries = 0;
    for (guint b = 0; b < blocks; b++)
        if (is_row(program, program_block(program, b)))
            entries += program_block(program, b)->count;
    Matrix m = {.holds = g_new0(bool, blocks + 1)};
    if (entries < PARALLEL_SIZE)
        return m;
    m.entries = entries;
    m.rows = g_new(MatrixRow, blocks + 1);
    for (guint b = 0; b < blocks; b++) {
        const Block *block = program_block(program, b);
        if (!(m.holds[b] = is_row(program, block)))
            continue;
        m.rows[m.count++] = (MatrixRow){block->constants[0].values, block->inputs[0].first,
                                        block->count, block->out.first, 0};
        links_keep_slope(links, b, 0, block->count, block->constants[0]);
    }
    return m;
}

void matrix_clear(Matrix *m) {
    g_free(m->rows);
    g_free(m->holds);
}

void matrix_forward(const Matrix *m, double *value) {
    MatrixRow *rows = m->rows;
    FOR_ROWS(k, m->count, m->entries,
             rows[k].value = vector_dot(rows[k].count, rows[k].c, value + rows[k].first));
    for (int k = 0; k < m->count; k++) /* several may share a slot */
        value[rows[k].out] += rows[k].value;
}

void matrix_backward(const Matrix *m, int part, int parts, const double *adjoint, double *to) {
    int end = part + 1 < parts ? m->count / parts * (part + 1) : m->count;
    for (int k = m->count / parts * part; k < end; k++) {
        const MatrixRow *row = &m->rows[k];
        double weight = adjoint[row->out], *slopes = to + row->first;
        if (isfinite(weight))
            vector_step(row->count, slopes, weight, row->c, slopes);
        else /* a zero hides it */
            for (int j = 0; j < row->count; j++)
                slopes[j] += op_times(weight, row->c[j]);
    }
}
