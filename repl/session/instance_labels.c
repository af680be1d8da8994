/* Columns as indices, as in a[group]. A column of text gets a number for each label. */
#include "repl/session/instance_parts.h"
#include "repl/session/row_groups.h"

#include <math.h>

static const Definition *column_of(const Problem *problem, const Node *node) {
    const Definition *column = node->kind == NODE_NAME || node->kind == NODE_ELEMENT
                                   ? definitions_find(&problem->definitions, node->name)
                                   : NULL;
    return column && column->kind == DEFINED_BY_DATA ? column : NULL;
}

/* In a[g + 1] the column is g. One that is rounded first, as in a[floor(t)], makes no groups. */
static const Definition *column_in_index(const Problem *problem, const Node *index) {
    const Definition *column = column_of(problem, index);
    for (int k = 0; !column && index->kind == NODE_ADD && k < index->count; k++)
        column = column_of(problem, index->args[k]);
    return column;
}

static bool note_column_indices(const Node *node, const Node *parent, void *data) {
    (void)parent;
    Instance *in = data;
    for (int d = 0; node->kind == NODE_ELEMENT && d < node->count; d++) {
        const Definition *column = column_in_index(in->problem, node->args[d]);
        if (column)
            g_array_append_vals(
                in->column_indices,
                &(ColumnIndex){node->name, d, column->name, node->args[d]->kind == NODE_NAME, NULL},
                1);
    }
    return true;
}

/* In the objective, the constraints and the lets that they use. */
static void find_column_indices(Instance *in, const GPtrArray *names) {
    const Problem *problem = in->problem;
    const Fit *fit = problem->goal.fit;
    if (problem->goal.formula)
        visit_free_names(fit ? fit->models : problem->goal.formula, NULL, note_column_indices, in);
    if (fit)
        visit_free_names(fit->weights, NULL, note_column_indices, in);
    for (guint k = 0; k < in->relations->len; k++) {
        const Relation *relation = &g_array_index(in->relations, Relation, k);
        visit_free_names(relation->body, relation->loops, note_column_indices, in);
    }
    for (guint k = 0; k < names->len; k++) {
        const Definition *let =
            definitions_find(&problem->definitions, ((Node *)names->pdata[k])->name);
        if (let && let->body)
            visit_free_names(let->body, let->head, note_column_indices, in);
    }
}

static ColumnIndex *index_at(const Instance *in, guint k) {
    return &g_array_index(in->column_indices, ColumnIndex, k);
}

/* Does the index stand for labels? Text does, and numbers with a unit, such as 10mM. So do numbers
   that could be no index of a variable, such as doses of 0.5 and 2. */
static bool has_labels(const Instance *in, const ColumnIndex *index) {
    const Problem *problem = in->problem;
    const Definition *column = definitions_find(&problem->definitions, index->column);
    if (problem->data && column->labels && !problem->data->columns[column->place - 1].origin)
        return true;
    if (!index->is_bare || !in->usable_rows || column->rows != in->data_rows ||
        !names_variable(&problem->definitions, index->array))
        return false;
    for (int row = 0; row < column->rows; row++)
        if (in->usable_rows[row] && column->values[row] != floor(column->values[row]))
            return true;
    return false;
}

/* Gives the list of labels to this index, and to all that must agree with it: those of the same
   column, and those in the same place of the same array, as in r[home] − r[away]. Their columns
   are added to `columns`. */
static void share_labels(Instance *in, ColumnIndex *index, GPtrArray *labels, GPtrArray *columns) {
    index->labels = g_ptr_array_ref(labels);
    const Definition *column = definitions_find(&in->problem->definitions, index->column);
    if (!g_ptr_array_find(columns, column, NULL))
        g_ptr_array_add(columns, (void *)column);
    for (guint k = 0; k < in->column_indices->len; k++) {
        ColumnIndex *other = index_at(in, k);
        bool same_place = other->array == index->array && other->dimension == index->dimension;
        if (!other->labels && (same_place || other->column == index->column) &&
            has_labels(in, other))
            share_labels(in, other, labels, columns);
    }
}

/* Returns the array for the numbers. */
static double *add_numbered_column(Instance *in, const Definition *column) {
    double *numbers = source_alloc(in->kept, (size_t)column->rows * sizeof *numbers);
    Definition *both = source_alloc(in->kept, 2 * sizeof *both);
    both[0] = both[1] = *column;
    both[0].numbered = &both[1];
    both[1].values = numbers;
    both[1].problem = NULL;
    definitions_add(&instance_own_problem(in)->definitions, both);
    return numbers;
}

/* In order of first appearance. A label that stands only in rows that a fit leaves out gets none.
 */
static void number_in_order(Instance *in, const GPtrArray *columns, GPtrArray *labels) {
    g_autoptr(GPtrArray) numbers = g_ptr_array_new();
    for (guint c = 0; c < columns->len; c++)
        g_ptr_array_add(numbers, add_numbered_column(in, columns->pdata[c]));
    g_autoptr(GHashTable) known = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);
    int rows = ((const Definition *)columns->pdata[0])->rows;
    for (int row = 0; row < rows; row++)
        for (guint c = 0; c < columns->len; c++) {
            const Definition *column = columns->pdata[c];
            g_autofree char *label =
                column_has_value(column, row) ? column_label(column, row) : NULL;
            double *number = label ? g_hash_table_lookup(known, label) : NULL;
            if (label && !number &&
                (!in->usable_rows || rows != in->data_rows || in->usable_rows[row])) {
                g_ptr_array_add(labels, g_strdup(label));
                number = g_memdup2(&(double){labels->len}, sizeof *number);
                g_hash_table_insert(known, labels->pdata[labels->len - 1], number);
            }
            ((double *)numbers->pdata[c])[row] = number ? *number : NAN;
        }
}

void number_labels(Instance *in, const GPtrArray *names) {
    if (in->problem->data || in->own)
        find_column_indices(in, names);
    for (guint k = 0; k < in->column_indices->len; k++) {
        ColumnIndex *index = index_at(in, k);
        if (index->labels || !has_labels(in, index))
            continue;
        g_autoptr(GPtrArray) labels = g_ptr_array_new_with_free_func(g_free);
        g_autoptr(GPtrArray) columns = g_ptr_array_new();
        share_labels(in, index, labels, columns);
        number_in_order(in, columns, labels);
    }
    for (guint k = 0; k < in->column_indices->len; k++)
        if (index_at(in, k)->labels)
            layout_label(in->layout, index_at(in, k)->array, index_at(in, k)->dimension,
                         index_at(in, k)->labels);
}

GPtrArray *instance_index_columns(const Instance *in) {
    GPtrArray *columns = g_ptr_array_new();
    for (guint k = 0; k < in->column_indices->len; k++) {
        const Definition *column =
            definitions_find(&in->problem->definitions, index_at(in, k)->column);
        if (layout_find(in->layout, index_at(in, k)->array) &&
            !g_ptr_array_find(columns, column, NULL))
            g_ptr_array_add(columns, (void *)column);
    }
    return columns;
}

bool instance_belongs_to_group(const Instance *in, int i) {
    const char *name = layout_owner(in->layout, in->position[i])->name;
    for (guint k = 0; k < in->column_indices->len; k++)
        if (index_at(in, k)->array == name)
            return true;
    return false;
}

void instance_free_labels(Instance *in) {
    for (guint k = 0; k < in->column_indices->len; k++)
        g_clear_pointer(&index_at(in, k)->labels, g_ptr_array_unref);
    g_array_unref(in->column_indices);
}
