#include "expr/evaluate/jacobian.h"

#include "expr/evaluate/gradients.h"

#include <string.h>

struct Jacobian {
    Gradients *gradients;
    int rows;
    int *node; /* of each row: an inner slot, a variable, or −1 for a fixed variable */
    int *start, *column;
};

/* Its row of G; −1 if it is a variable, and so has no slot of its own. */
static int gradient_row(const Jacobian *j, int row) {
    int s = j->node[row] - j->gradients->links->n;
    return s < 0 ? -1 : j->gradients->row[s];
}

static bool lay_out_rows(Jacobian *j) {
    const SparseRows *g = &j->gradients->g;
    for (int row = 0; row < j->rows; row++) {
        int source = gradient_row(j, row);
        j->start[row + 1] =
            j->start[row] + (source < 0 ? j->node[row] >= 0 : row_length(g, source));
        if (j->start[row + 1] > MAX_HESSIAN_ENTRIES)
            return false;
    }
    j->column = g_new(int, j->start[j->rows] + 1);
    for (int row = 0; row < j->rows; row++) {
        int source = gradient_row(j, row);
        memcpy(j->column + j->start[row], source < 0 ? &j->node[row] : g->column + g->start[source],
               (size_t)(j->start[row + 1] - j->start[row]) * sizeof(int));
    }
    return true;
}

Jacobian *jacobian_new(const Program *program, const Links *links) {
    int rows = (int)program->rows->len;
    Jacobian *j = g_new(Jacobian, 1);
    *j = (Jacobian){.rows = rows, .node = g_new(int, rows + 1), .start = g_new0(int, rows + 1)};
    g_autofree bool *needed = zeroed_array(links->n + links->inner, sizeof *needed);
    for (int row = 0; row < rows; row++) {
        j->node[row] = links->node[g_array_index(program->rows, ProgramRow, row).slot];
        if (j->node[row] >= 0)
            needed[j->node[row]] = true;
    }
    links_mark_inputs(links, needed);
    j->gradients = gradients_new(links, needed + links->n, 0);
    if (!j->gradients || !lay_out_rows(j))
        g_clear_pointer(&j, jacobian_free);
    return j;
}

void jacobian_free(Jacobian *j) {
    if (!j)
        return;
    gradients_free(j->gradients);
    g_free(j->node);
    g_free(j->start);
    g_free(j->column);
    g_free(j);
}

Sparse jacobian_pattern(const Jacobian *j) {
    return (Sparse){j->rows, j->start, j->column, NULL};
}

void jacobian_fill(Jacobian *j, double *values) {
    static const double one = 1;
    const SparseRows *g = &j->gradients->g;
    gradients_update(j->gradients);
    for (int row = 0; row < j->rows; row++) {
        int source = gradient_row(j, row);
        memcpy(values + j->start[row], source < 0 ? &one : g->value + g->start[source],
               (size_t)(j->start[row + 1] - j->start[row]) * sizeof *values);
    }
}
