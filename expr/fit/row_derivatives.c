/* The rows of a fit, with dense columns of their Jacobian. */
#include "expr/evaluate/evaluate.h"
#include "expr/fit/fit.h"
#include "solver/algebra/algebra.h"

struct Rows {
    Evaluator *evaluator;
    Sparse jacobian;
    int n;
    int *column_of; /* each parameter, among those that are wanted; else −1 */
};

Rows *rows_new(Program *program, int count, Parameters parameters) {
    for (int k = 0; k < count; k++)
        g_array_append_vals(program->rows, &(ProgramRow){.slot = program->variables + k}, 1);
    Evaluator *evaluator =
        evaluator_of_rows(program, parameters.n, parameters.position, parameters.values);
    if (!evaluator)
        return NULL;
    Rows *rows = g_new(Rows, 1);
    *rows = (Rows){evaluator, evaluator_jacobian_pattern(evaluator), parameters.n,
                   g_new(int, parameters.n + 1)};
    rows->jacobian.value = g_new(double, rows->jacobian.start[count] + 1);
    return rows;
}

void rows_free(Rows *rows) {
    if (!rows)
        return;
    evaluator_free(rows->evaluator);
    g_free(rows->jacobian.value);
    g_free(rows->column_of);
    g_free(rows);
}

void rows_evaluate(Rows *rows, const double *x, int columns, const int *which, double *values,
                   double *jacobian, int stride) {
    const Sparse *sparse = &rows->jacobian;
    evaluate_rows(rows->evaluator, x, values, columns > 0 ? sparse->value : NULL);
    if (columns == 0)
        return;
    for (int i = 0; i < rows->n; i++)
        rows->column_of[i] = -1;
    for (int j = 0; j < columns; j++) {
        rows->column_of[which[j]] = j;
        vector_zero(sparse->rows, jacobian + (size_t)j * stride);
    }
    for (int row = 0; row < sparse->rows; row++)
        for (int k = sparse->start[row]; k < sparse->start[row + 1]; k++) {
            int j = rows->column_of[sparse->column[k]];
            if (j >= 0)
                jacobian[(size_t)j * stride + row] = sparse->value[k];
        }
}

void program_mark_variables(const Program *program, bool *read) {
    for (guint b = 0; b < program_blocks(program); b++) {
        const Block *block = program_block(program, b);
        for (int input = 0; input < block->shape->inputs; input++)
            for (int k = 0; k < block->count; k++)
                if (slot_at(block->inputs[input], k) < program->variables)
                    read[slot_at(block->inputs[input], k)] = true;
    }
}

double program_cost(const Program *program) {
    enum { OF_BLOCK = 100, OF_INSTANCE = 10 }; /* for a shape of usual size */
    return (double)OF_BLOCK * program_blocks(program) + (double)OF_INSTANCE * program->slots;
}
