/* Elements of arrays, tables and data columns. */
#include "expr/translate/node_kinds.h"

#include <math.h>

const Variable *variable_of(Translator *t, const Node *node) {
    static const Variable unplaced; /* while surveying, any will do */
    const Variable *variable = layout_find(t->layout, node->name);
    const Definition *definition = definitions_find(t->setup.definitions, node->name);
    const char *name = node->name;
    bool is_array = variable ? variable->dimensions > 0
                             : definition && !definition->body && definition->head->count > 0;
    if (node->kind == NODE_ELEMENT && !is_array)
        refuse(t->fault, node->span,
               "'%s' is not an array or a table; declare it with var %s[1..n] or let %s = [...]",
               name, name, name);
    else if (t->needs_number && !definition && g_str_equal(name, "end"))
        refuse(t->fault, node->span, "the last index of a table v is length(v)");
    else if (t->needs_number && (definition || !t->at.point))
        refuse(t->fault, node->span,
               definition ? "%s cannot depend on the variable '%s'"
                          : "%s cannot depend on a variable, and no let gives '%s' a value",
               t->needs_number, name);
    else if (!variable && !t->survey)
        refuse(t->fault, node->span,
               "'%s' has no value: it is no variable of the objective, and no let defines it",
               name);
    t->fault->provisional = t->fault->message != NULL;
    if (t->fault->message)
        return NULL;
    return variable ? variable : &unplaced;
}

static Term *read_values(Translator *t, const double *values, Slots at, int count) {
    if (slots_uniform(at))
        return term_number(t->builder, values[at.first]);
    if (!at.list && at.stride == 1)
        return term_column(t->builder, values + at.first);
    double *column = scratch_alloc(t->builder, (size_t)count * sizeof *column);
    for (int k = 0; k < count; k++)
        column[k] = values[slot_at(at, k)];
    return term_column(t->builder, column);
}

Term *variable_term(Translator *t, Slots slots, int count) {
    if (!t->at.point)
        return term_input(t->builder, slots);
    Term *term = read_values(t, t->at.point, slots, count);
    term->from_variable = true;
    return term;
}

/* Values, or else slots, for the entries of a table that rewriting has made. */
static ValueTable *table_new(Translator *t, const Definition *let) {
    Variable extent = *let->extent;
    double size = 1;
    for (int d = 0; d < extent.dimensions; d++)
        size *= extent.length[d];
    if (size > MAX_TABLE_ENTRIES) {
        refuse(t->fault, let->span, "this passes the limit of %d entries for a table",
               MAX_TABLE_ENTRIES);
        return NULL;
    }
    extent.size = (int)size;
    bool in_slots = !t->at.point && formula_has_variables(t->setup.definitions, let->body, NULL);
    size_t bytes = in_slots ? 0 : (size_t)extent.size * sizeof(double);
    ValueTable *table = g_malloc(sizeof *table + bytes);
    t->builder->program->bytes += bytes;
    table->extent = extent;
    table->extent.offset = in_slots ? new_slots(t->builder, extent.size) : 0;
    table->values = in_slots ? NULL : table->own;
    return table;
}

typedef struct {
    ValueTable *table;
    const Node *entry;
    int filled;
} Filling;

static bool fill_entries(Translator *t, const IndexFrame *frame, void *data) {
    Filling *filling = data;
    ValueTable *table = filling->table;
    Term *term = table->values && !t->at.point
                     ? translate_number(t, frame, filling->entry, "this entry")
                     : translate(t, frame, filling->entry);
    if (term && !table->values)
        term_emit(
            t->builder, frame->count, term,
            &(Slots){.first = table->extent.offset + filling->filled, .stride = frame->count > 1});
    if (term && table->values)
        column_copy(term->column, frame->count, table->own + filling->filled);
    filling->filled += frame->count;
    return term != NULL;
}

/* The entries of a nested list in order, checking that it is rectangular. */
static bool fill_from_list(Translator *t, Filling *filling, const Node *node, int level) {
    const Variable *extent = &filling->table->extent;
    bool is_entry = level == extent->dimensions;
    if (is_entry ? node->kind == NODE_LIST
                 : node->kind != NODE_LIST || node->count != extent->length[level])
        return refuse(t->fault, node->span, "the rows of a table must all have %d entries",
                      extent->length[level - is_entry]);
    filling->entry = node;
    if (is_entry)
        return fill_entries(t, &t->root, filling);
    size_t mark = t->builder->scratch_used;
    for (int k = 0; k < node->count; k++) {
        if (!fill_from_list(t, filling, node->args[k], level + 1))
            return false;
        scratch_release(t->builder, mark);
    }
    return true;
}

static ValueTable *table_from_let(Translator *t, const Definition *let) {
    const Node *body = let->body;
    Filling filling = {table_new(t, let), body->args[body->count - 1], 0};
    if (filling.table &&
        !(body->kind == NODE_LIST ? fill_from_list(t, &filling, body, 0)
                                  : frame_loop(t, &t->root, body->args[0], fill_entries, &filling)))
        g_clear_pointer(&filling.table, g_free);
    return filling.table;
}

static ValueTable *table_from_data(Translator *t, const Node *node, const Definition *column) {
    if (column->problem) {
        refuse(t->fault, node->span, "%s", column->problem);
        return NULL;
    }
    ValueTable *table = g_new(ValueTable, 1);
    table->extent = (Variable){column->name, 1, {1}, {column->rows}, 0, column->rows};
    table->values = column->values;
    return table;
}

const ValueTable *table_of(Translator *t, const Node *node) {
    const Definition *definition = definition_of(t->setup.definitions, node);
    if (!definition)
        return NULL;
    bool is_data = definition->kind == DEFINED_BY_DATA;
    if (!is_data && !definition->extent)
        return NULL;
    const void *key = is_data ? (const void *)definition : definition->body;
    ValueTable *table = g_hash_table_lookup(results_for(t, NO_SENSE), key);
    if (!table) {
        table = is_data ? table_from_data(t, node, definition) : table_from_let(t, definition);
        g_hash_table_insert(results_for(t, NO_SENSE), (void *)key, table);
    }
    return table;
}

static bool outside_array(Translator *t, const IndexFrame *frame, const Node *index, int k,
                          double value, const Variable *array) {
    g_autofree char *where = frame_describe(frame, k);
    g_autofree char *ranges = variable_ranges(array);
    return refuse(t->fault, index->span, "index %.16g is outside the range of %s%s", value, ranges,
                  where);
}

static bool is_within(const Variable *array, int dimension, double index) {
    return index >= array->first[dimension] &&
           index - array->first[dimension] < array->length[dimension];
}

static bool check_index(Translator *t, const IndexFrame *frame, const Node *node, const Term *index,
                        const Variable *array, int dimension) {
    if (is_progression(index) && is_within(array, dimension, column_at(index->column, 0)) &&
        is_within(array, dimension, column_at(index->column, frame->count - 1)))
        return true;
    for (int k = 0; k < frame->count; k++)
        if (!is_within(array, dimension, column_at(index->column, k)))
            return outside_array(t, frame, node, k, column_at(index->column, k), array);
    return true;
}

bool element_slots(Translator *t, const IndexFrame *frame, const Node *node, const Variable *array,
                   Slots *slots) {
    if (node->count != array->dimensions)
        return refuse(t->fault, node->span, "'%s' takes %d %s, not %d", node->name,
                      array->dimensions, array->dimensions == 1 ? "index" : "indices", node->count);
    const Term *indices[MAX_DIMENSIONS];
    bool evenly_spaced = true;
    for (int d = 0; d < array->dimensions; d++) {
        indices[d] = translate_whole(t, frame, node->args[d], "an index");
        if (!indices[d] || !check_index(t, frame, node->args[d], indices[d], array, d))
            return false;
        evenly_spaced &= is_progression(indices[d]);
    }
    int count = evenly_spaced ? MIN(frame->count, 2) : frame->count; /* two tell the rest */
    int *list = scratch_alloc(t->builder, (size_t)count * sizeof *list);
    for (int k = 0; k < count; k++)
        list[k] = array->offset;
    for (int d = 0, stride = array->size; d < array->dimensions; d++) {
        stride /= MAX(array->length[d], 1);
        for (int k = 0; k < count; k++)
            list[k] += (int)(column_at(indices[d]->column, k) - array->first[d]) * stride;
    }
    *slots = slots_of(list, count);
    return true;
}

static bool stretch(Translator *t, const Node *index, Variable *array, int d, double value) {
    if (value < 0)
        return refuse(
            t->fault, index->span,
            "an index is not counted from the end; for one below 0, declare the array with var");
    double first = array->length[d] ? fmin(array->first[d], value) : value;
    double last = array->length[d] ? fmax(array->first[d] + array->length[d] - 1, value) : value;
    if (last >= MAX_VARIABLES)
        return refuse(t->fault, index->span, "this passes the limit of %d variables",
                      MAX_VARIABLES);
    t->survey->changed |= last - first + 1 != array->length[d];
    array->first[d] = (int)first;
    array->length[d] = (int)(last - first + 1);
    return true;
}

/* An element of an array that nothing declares: the array grows to hold it. */
static Term *survey_element(Translator *t, const IndexFrame *frame, const Node *node) {
    Variable *array = g_hash_table_lookup(t->survey->arrays, node->name);
    if (!array) {
        array = g_memdup2(
            &(Variable){.name = node->name, .dimensions = MIN(node->count, MAX_DIMENSIONS)},
            sizeof *array);
        g_hash_table_insert(t->survey->arrays, (void *)node->name, array);
    }
    for (int d = 0; d < MIN(node->count, array->dimensions); d++) {
        const Term *index = translate_whole(t, frame, node->args[d], "an index");
        for (int k = 0; index && k < frame->count; k++)
            if (!stretch(t, node->args[d], array, d, column_at(index->column, k)))
                return NULL;
        if (!index)
            return NULL;
    }
    return term_input(t->builder, (Slots){0});
}

Term *translate_element(Translator *t, const IndexFrame *frame, const Node *node) {
    if (t->survey && !definition_of(t->setup.definitions, node))
        return survey_element(t, frame, node);
    const ValueTable *table = table_of(t, node);
    if (t->fault->message)
        return NULL;
    const Variable *array = table ? &table->extent : variable_of(t, node);
    Slots slots = {0};
    if (!array || !element_slots(t, frame, node, array, &slots))
        return NULL;
    if (!table || !table->values)
        return variable_term(t, slots, frame->count);
    for (int k = 0; k < frame->count && table->values != table->own; k++)
        if (isnan(table->values[slot_at(slots, k)])) {
            refuse(t->fault, node->span, "%s[%d] is missing from the data", node->name,
                   slot_at(slots, k) + 1);
            return NULL;
        }
    return read_values(t, table->values, slots, frame->count);
}

/* The places in its column that a name has in the rows of a fit. */
static bool row_slots(Translator *t, const IndexFrame *frame, const Node *node, Slots *slots) {
    const IndexFrame *binding = frame_binding(frame, row_name);
    if (binding && binding->column && t->setup.curve_row) {
        *slots = (Slots){.first = t->setup.curve_row - 1};
        return true;
    }
    if (!binding || binding->column)
        return refuse(t->fault, node->span,
                      "'%s' is a column of the data; outside a fit, write %s[i]", node->name,
                      node->name);
    Term *row = frame_carry(t->builder, binding->value, binding, frame);
    int *list = scratch_alloc(t->builder, (size_t)frame->count * sizeof *list);
    for (int k = 0; k < frame->count; k++)
        list[k] = (int)column_at(row->column, k) - 1;
    *slots = slots_of(list, frame->count);
    return true;
}

Term *translate_data_column(Translator *t, const IndexFrame *frame, const Node *node) {
    const IndexFrame *binding = frame_binding(frame, row_name);
    if (binding && binding->column == node->name)
        return frame_carry(t->builder, binding->value, binding, frame);
    Slots slots = {0};
    const ValueTable *table = row_slots(t, frame, node, &slots) ? table_of(t, node) : NULL;
    return table ? read_values(t, table->values, slots, frame->count) : NULL;
}

/* A text that no row has is a typing mistake, and would silently choose nothing. */
static bool check_label(Translator *t, const Definition *column, const Node *text) {
    enum { MOST_LISTED = 5 };
    if (g_hash_table_contains(results_for(t, NO_SENSE), text))
        return true;
    for (int row = 0; row < column->rows; row++)
        if (g_strcmp0(column->labels[row], text->name) == 0)
            return g_hash_table_insert(results_for(t, NO_SENSE), (void *)text, NULL);
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GString) some = g_string_new(NULL);
    for (int row = 0; row < column->rows && g_hash_table_size(seen) < MOST_LISTED; row++)
        if (column->labels[row] && g_hash_table_add(seen, (void *)column->labels[row]))
            g_string_append_printf(some, "%s\"%.30s\"", some->len ? ", " : "", column->labels[row]);
    g_autofree char *valid = g_utf8_make_valid(some->str, -1);
    return refuse(t->fault, text->span,
                  "no row of '%s' has this text; among those that it has are %s", column->name,
                  valid);
}

Term *translate_text_test(Translator *t, const IndexFrame *frame, const Node *node) {
    bool text_first = node->args[0]->kind == NODE_TEXT;
    const Node *text = node->args[!text_first], *name = node->args[text_first];
    const Definition *column = node_is_named(name) && name->kind != NODE_CALL
                                   ? definition_of(t->setup.definitions, name)
                                   : NULL;
    if (!column || !column->labels || node->comparison > TOKEN_UNEQUAL) {
        refuse(t->fault, node->span,
               "a text can only be compared with a column of text, by == or !=");
        t->fault->provisional = !column;
        return NULL;
    }
    Variable extent = {column->name, 1, {1}, {column->rows}, 0, column->rows};
    Slots rows = {0};
    if (!check_label(t, column, text) ||
        !(name->kind == NODE_NAME ? row_slots(t, frame, name, &rows)
                                  : element_slots(t, frame, name, &extent, &rows)))
        return NULL;
    double *truth = scratch_alloc(t->builder, (size_t)frame->count * sizeof *truth);
    for (int k = 0; k < frame->count; k++)
        truth[k] = (g_strcmp0(column->labels[slot_at(rows, k)], text->name) == 0) ==
                   (node->comparison == TOKEN_EQUAL);
    return term_column(t->builder, truth);
}
