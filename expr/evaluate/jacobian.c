#include "expr/evaluate/jacobian.h"

#include "expr/evaluate/gradients.h"

#include <string.h>

struct Jacobian {
    Gradients *gradients;
    int rows;
    int *node; /* of each row: an inner slot, a variable, or −1 for a fixed variable */
    int *start, *column;
    /* NULL unless every entry is a single link; then the place of each among the links' slopes. */
    int *slope;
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

static bool reads_each_variable_once(const Jacobian *j, int row) {
    const Links *l = j->gradients->links;
    int s = j->node[row] - l->n;
    bool direct = s >= 0 && l->start[s + 1] - l->start[s] == j->start[row + 1] - j->start[row];
    for (int link = direct ? l->start[s] : 0; direct && link < l->start[s + 1]; link++)
        direct = l->input[link] < l->n;
    return direct;
}

/* The rows of most fits read only the parameters themselves, and so need no chain rule. */
static void find_slopes(Jacobian *j) {
    const Links *l = j->gradients->links;
    for (int row = 0; row < j->rows; row++)
        if (!reads_each_variable_once(j, row))
            return;
    g_autofree int *slope_of = zeroed_array(l->n + 1, sizeof(int));
    j->slope = g_new(int, j->start[j->rows] + 1);
    for (int row = 0; row < j->rows; row++) {
        int s = j->node[row] - l->n;
        for (int link = l->start[s]; link < l->start[s + 1]; link++)
            slope_of[l->input[link]] = l->slope[link];
        for (int k = j->start[row]; k < j->start[row + 1]; k++)
            j->slope[k] = slope_of[j->column[k]];
    }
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
    else
        find_slopes(j);
    return j;
}

void jacobian_free(Jacobian *j) {
    if (!j)
        return;
    gradients_free(j->gradients);
    g_free(j->node);
    g_free(j->start);
    g_free(j->column);
    g_free(j->slope);
    g_free(j);
}

Sparse jacobian_pattern(const Jacobian *j) {
    return (Sparse){j->rows, j->start, j->column, NULL};
}

void jacobian_fill(Jacobian *j, double *values) {
    static const double one = 1;
    const SparseRows *g = &j->gradients->g;
    if (j->slope) {
        const double *slopes = j->gradients->links->slopes;
        for (int k = 0; k < j->start[j->rows]; k++)
            values[k] = slopes[j->slope[k]];
        return;
    }
    gradients_update(j->gradients);
    for (int row = 0; row < j->rows; row++) {
        int source = gradient_row(j, row);
        memcpy(values + j->start[row], source < 0 ? &one : g->value + g->start[source],
               (size_t)(j->start[row + 1] - j->start[row]) * sizeof *values);
    }
}
