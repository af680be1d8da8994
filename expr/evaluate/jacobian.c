#include "expr/evaluate/jacobian.h"

struct Jacobian {
    const Links *links;
    int rows;
    int *node;    /* of each row; −1 for a fixed variable */
    bool *wanted; /* of each node: does a row depend on it? */
    /* The gradients of the wanted inner slots, one after another. */
    int *begin, *end, used, room;
    int *column;
    double *value;
    int *where; /* of each variable, in the gradient at hand */
    int *row_start, *row_column;
};

static void include_column(Jacobian *j, int s, int column) {
    int at = j->where[column];
    if (at >= j->begin[s] && at < j->used && j->column[at] == column)
        return;
    if (j->used == j->room) {
        j->room = 2 * j->room + 64;
        j->column = g_renew(int, j->column, j->room);
    }
    j->where[column] = j->used;
    j->column[j->used++] = column;
}

static bool find_columns(Jacobian *j) {
    const Links *l = j->links;
    for (int k = 0; k < l->inner; k++) {
        int s = l->sequence[k];
        j->begin[s] = j->used;
        for (int link = l->start[s]; j->wanted[l->n + s] && link < l->start[s + 1]; link++) {
            int input = l->input[link];
            if (input < l->n)
                include_column(j, s, input);
            else
                for (int at = j->begin[input - l->n]; at < j->end[input - l->n]; at++)
                    include_column(j, s, j->column[at]);
        }
        j->end[s] = j->used;
        if (j->used > MAX_HESSIAN_ENTRIES)
            return false;
    }
    return true;
}

static int row_length(const Jacobian *j, int row) {
    int s = j->node[row] - j->links->n;
    return s < 0 ? j->node[row] >= 0 : j->end[s] - j->begin[s];
}

static bool lay_out_rows(Jacobian *j) {
    for (int row = 0; row < j->rows; row++) {
        j->row_start[row + 1] = j->row_start[row] + row_length(j, row);
        if (j->row_start[row + 1] > MAX_HESSIAN_ENTRIES)
            return false;
    }
    j->row_column = g_new(int, j->row_start[j->rows] + 1);
    for (int row = 0; row < j->rows; row++) {
        int s = j->node[row] - j->links->n;
        for (int k = 0; k < row_length(j, row); k++)
            j->row_column[j->row_start[row] + k] =
                s < 0 ? j->node[row] : j->column[j->begin[s] + k];
    }
    return true;
}

Jacobian *jacobian_new(const Program *program, const Links *links) {
    int rows = (int)program->rows->len;
    Jacobian *j = g_new(Jacobian, 1);
    *j = (Jacobian){.links = links,
                    .rows = rows,
                    .node = g_new(int, rows + 1),
                    .room = 1,
                    .column = g_new0(int, 1),
                    .wanted = g_new0(bool, links->n + links->inner + 1),
                    .begin = g_new0(int, links->inner + 1),
                    .end = g_new0(int, links->inner + 1),
                    .where = g_new0(int, links->n + 1),
                    .row_start = g_new0(int, rows + 1)};
    for (int row = 0; row < rows; row++) {
        j->node[row] = links->node[g_array_index(program->rows, ProgramRow, row).slot];
        if (j->node[row] >= 0)
            j->wanted[j->node[row]] = true;
    }
    links_mark_inputs(links, j->wanted);
    if (!find_columns(j) || !lay_out_rows(j)) {
        jacobian_free(j);
        return NULL;
    }
    j->value = g_new(double, j->used + 1);
    return j;
}

void jacobian_free(Jacobian *j) {
    if (!j)
        return;
    void *arrays[] = {j->node,  j->wanted, j->begin,     j->end,        j->column,
                      j->value, j->where,  j->row_start, j->row_column, j};
    for (size_t k = 0; k < G_N_ELEMENTS(arrays); k++)
        g_free(arrays[k]);
}

Sparse jacobian_pattern(const Jacobian *j) {
    return (Sparse){j->rows, j->row_start, j->row_column, NULL};
}

/* ∇s = Σ slope · ∇input */
static void find_gradient(Jacobian *j, int s) {
    const Links *l = j->links;
    for (int at = j->begin[s]; at < j->end[s]; at++) {
        j->where[j->column[at]] = at;
        j->value[at] = 0;
    }
    for (int link = l->start[s]; link < l->start[s + 1]; link++) {
        int input = l->input[link];
        double slope = l->slopes[l->slope[link]];
        if (input < l->n)
            j->value[j->where[input]] += slope;
        else
            for (int at = j->begin[input - l->n]; at < j->end[input - l->n]; at++)
                j->value[j->where[j->column[at]]] += op_times(slope, j->value[at]);
    }
}

void jacobian_fill(Jacobian *j, double *values) {
    const Links *l = j->links;
    for (int k = 0; k < l->inner; k++)
        if (j->wanted[l->n + l->sequence[k]])
            find_gradient(j, l->sequence[k]);
    for (int row = 0; row < j->rows; row++) {
        int s = j->node[row] - l->n;
        for (int k = 0, length = row_length(j, row); k < length; k++)
            values[j->row_start[row] + k] = s < 0 ? 1 : j->value[j->begin[s] + k];
    }
}

typedef enum { CONSTANT, AFFINE, CURVED } Degree;

static Degree degree_of(const Graph *graph, const guint8 *inputs) {
    if (!graph->has_input)
        return CONSTANT;
    if (graph->op == OP_INPUT)
        return inputs[(int)graph->number];
    Degree a = degree_of(graph->a, inputs), b = graph->b ? degree_of(graph->b, inputs) : CONSTANT;
    if (graph->op == OP_ADD || graph->op == OP_SUBTRACT || graph->op == OP_NEGATE)
        return MAX(a, b);
    if (graph->op == OP_MULTIPLY || (graph->op == OP_DIVIDE && b == CONSTANT))
        return MIN(a + b, CURVED);
    return a + b == CONSTANT ? CONSTANT : CURVED;
}

static void raise_degrees(const Block *block, guint8 *degree) {
    guint8 inputs[MOST_INPUTS] = {0};
    Degree found = CONSTANT; /* as it is for those inputs */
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

bool *linear_rows(const Program *program, const Links *links) {
    g_autofree guint8 *degree = zeroed_array(program->slots, sizeof *degree);
    for (int slot = 0; slot < program->variables; slot++)
        degree[slot] = links->node[slot] >= 0 ? AFFINE : CONSTANT;
    for (guint b = 0; b < program->inner->len; b++)
        raise_degrees(program_block(program, b), degree);
    bool *linear = g_new(bool, program->rows->len + 1);
    for (guint row = 0; row < program->rows->len; row++)
        linear[row] = degree[g_array_index(program->rows, ProgramRow, row).slot] != CURVED;
    return linear;
}
