/* Elements of arrays, tables and data columns. */
#include "expr/expand/expansion.h"

#include <math.h>

const Variable *variable_of(Expansion *x, const Node *node) {
    static const Variable unplaced; /* while surveying, any will do */
    const Variable *variable = layout_find(x->layout, node->name);
    const Definition *definition = definitions_find(x->setup.definitions, node->name);
    const char *name = node->name;
    bool is_array = variable ? variable->dimensions > 0
                             : definition && !definition->body && definition->head->count > 0;
    if (node->kind == NODE_ELEMENT && !is_array)
        refuse(x->fault, node->span,
               "'%s' is not an array or a table; declare it with var %s[1..n] or let %s = [...]",
               name, name, name);
    else if (x->needs_number && !definition && g_str_equal(name, "end"))
        refuse(x->fault, node->span, "the last index of a table v is length(v)");
    else if (x->needs_number && (definition || !x->point))
        refuse(x->fault, node->span,
               definition ? "%s cannot depend on the variable '%s'"
                          : "%s cannot depend on a variable, and no let gives '%s' a value",
               x->needs_number, name);
    else if (!variable && !x->implied)
        refuse(x->fault, node->span,
               "'%s' has no value: it is no variable of the objective, and no let defines it",
               name);
    x->fault->provisional = x->fault->message != NULL;
    if (x->fault->message)
        return NULL;
    return variable ? variable : &unplaced;
}

static Term *read_values(Expansion *x, const double *values, Slots at, int count) {
    if (slots_uniform(at))
        return term_number(x, values[at.first]);
    if (!at.list && at.stride == 1)
        return term_column(x, values + at.first);
    double *column = scratch_alloc(x, (size_t)count * sizeof *column);
    for (int k = 0; k < count; k++)
        column[k] = values[slot_at(at, k)];
    return term_column(x, column);
}

Term *variable_term(Expansion *x, Slots slots, int count) {
    if (!x->point)
        return term_input(x, slots);
    Term *term = read_values(x, x->point, slots, count);
    term->from_variable = true;
    return term;
}

/* Values, or else slots, for the entries of a table that rewriting has made. */
static Table *table_new(Expansion *x, const Definition *let) {
    Variable extent = *(Variable *)g_hash_table_lookup(x->extents, let);
    double size = 1;
    for (int d = 0; d < extent.dimensions; d++)
        size *= extent.length[d];
    if (size > MAX_TABLE_ENTRIES) {
        refuse(x->fault, let->span, "this passes the limit of %d entries for a table",
               MAX_TABLE_ENTRIES);
        return NULL;
    }
    extent.size = (int)size;
    bool in_slots = !x->point && formula_has_variables(x->setup.definitions, let->body, NULL);
    size_t bytes = in_slots ? 0 : (size_t)extent.size * sizeof(double);
    Table *table = g_malloc(sizeof *table + bytes);
    x->program->bytes += bytes;
    table->extent = extent;
    table->extent.offset = in_slots ? new_slots(x, extent.size) : 0;
    table->values = in_slots ? NULL : table->own;
    return table;
}

typedef struct {
    Table *table;
    const Node *entry;
    int filled;
} Filling;

static bool fill_entries(Expansion *x, const Frame *frame, void *data) {
    Filling *filling = data;
    Table *table = filling->table;
    Term *term = table->values && !x->point ? lower_number(x, frame, filling->entry, "this entry")
                                            : lower(x, frame, filling->entry);
    if (term && !table->values)
        term_emit(
            x, frame->count, term,
            &(Slots){.first = table->extent.offset + filling->filled, .stride = frame->count > 1});
    for (int k = 0; term && table->values && k < frame->count; k++)
        table->own[filling->filled + k] = column_at(term->column, k);
    filling->filled += frame->count;
    return term != NULL;
}

/* The entries of a nested list in order, checking that it is rectangular. */
static bool fill_from_list(Expansion *x, Filling *filling, const Node *node, int level) {
    const Variable *extent = &filling->table->extent;
    bool is_entry = level == extent->dimensions;
    if (is_entry ? node->kind == NODE_LIST
                 : node->kind != NODE_LIST || node->count != extent->length[level])
        return refuse(x->fault, node->span, "the rows of a table must all have %d entries",
                      extent->length[level - is_entry]);
    filling->entry = node;
    if (is_entry)
        return fill_entries(x, &x->root, filling);
    guint mark = x->scratch->len;
    for (int k = 0; k < node->count; k++) {
        if (!fill_from_list(x, filling, node->args[k], level + 1))
            return false;
        scratch_release(x, mark);
    }
    return true;
}

static Table *table_from_let(Expansion *x, const Definition *let) {
    const Node *body = let->body;
    Filling filling = {table_new(x, let), body->args[body->count - 1], 0};
    if (filling.table &&
        !(body->kind == NODE_LIST ? fill_from_list(x, &filling, body, 0)
                                  : frame_loop(x, &x->root, body->args[0], fill_entries, &filling)))
        g_clear_pointer(&filling.table, g_free);
    return filling.table;
}

static Table *table_from_data(Expansion *x, const Node *node, const Definition *column) {
    if (column->problem) {
        refuse(x->fault, node->span, "%s", column->problem);
        return NULL;
    }
    Table *table = g_new(Table, 1);
    table->extent = (Variable){column->name, 1, {1}, {column->rows}, 0, column->rows};
    table->values = column->values;
    return table;
}

const Table *table_of(Expansion *x, const Node *node) {
    const Definition *definition = definition_of(x->setup.definitions, node);
    if (!definition)
        return NULL;
    bool is_data = definition->kind == DEFINED_BY_DATA;
    if (!is_data && !g_hash_table_contains(x->extents, definition))
        return NULL;
    const void *key = is_data ? (const void *)definition : definition->body;
    Table *table = g_hash_table_lookup(x->cache, key);
    if (!table) {
        table = is_data ? table_from_data(x, node, definition) : table_from_let(x, definition);
        g_hash_table_insert(x->cache, (void *)key, table);
    }
    return table;
}

static bool outside_array(Expansion *x, const Frame *frame, const Node *index, int k, double value,
                          const Variable *array) {
    g_autofree char *where = frame_describe(frame, k);
    g_autofree char *ranges = variable_ranges(array);
    return refuse(x->fault, index->span, "index %.16g is outside the range of %s%s", value, ranges,
                  where);
}

bool element_slots(Expansion *x, const Frame *frame, const Node *node, const Variable *array,
                   Slots *slots) {
    if (node->count != array->dimensions)
        return refuse(x->fault, node->span, "'%s' takes %d %s, not %d", node->name,
                      array->dimensions, array->dimensions == 1 ? "index" : "indices", node->count);
    int *list = scratch_alloc(x, (size_t)frame->count * sizeof *list);
    for (int k = 0; k < frame->count; k++)
        list[k] = array->offset;
    int stride = array->size;
    for (int d = 0; d < array->dimensions; d++) {
        Term *index = lower_whole(x, frame, node->args[d], "an index");
        if (!index)
            return false;
        stride /= MAX(array->length[d], 1);
        for (int k = 0; k < frame->count; k++) {
            double place = column_at(index->column, k) - array->first[d];
            if (!(place >= 0 && place < array->length[d]))
                return outside_array(x, frame, node->args[d], k, place + array->first[d], array);
            list[k] += (int)place * stride;
        }
    }
    *slots = slots_of(list, frame->count);
    return true;
}

Term *lower_element(Expansion *x, const Frame *frame, const Node *node) {
    if (x->implied && !definition_of(x->setup.definitions, node))
        return survey_element(x, frame, node);
    const Table *table = table_of(x, node);
    if (x->fault->message)
        return NULL;
    const Variable *array = table ? &table->extent : variable_of(x, node);
    Slots slots = {0};
    if (!array || !element_slots(x, frame, node, array, &slots))
        return NULL;
    if (!table || !table->values)
        return variable_term(x, slots, frame->count);
    for (int k = 0; k < frame->count && table->values != table->own; k++)
        if (isnan(table->values[slot_at(slots, k)])) {
            refuse(x->fault, node->span, "%s[%d] is missing from the data", node->name,
                   slot_at(slots, k) + 1);
            return NULL;
        }
    return read_values(x, table->values, slots, frame->count);
}

/* The places in its column that a name has in the rows of a fit. */
static bool row_slots(Expansion *x, const Frame *frame, const Node *node, Slots *slots) {
    const Frame *binding = frame_binding(frame, row_name);
    if (binding && binding->column && x->setup.curve_row) {
        *slots = (Slots){.first = x->setup.curve_row - 1};
        return true;
    }
    if (!binding || binding->column)
        return refuse(x->fault, node->span,
                      "'%s' is a column of the data; outside a fit, write %s[i]", node->name,
                      node->name);
    Term *row = frame_carry(x, binding->value, binding, frame);
    int *list = scratch_alloc(x, (size_t)frame->count * sizeof *list);
    for (int k = 0; k < frame->count; k++)
        list[k] = (int)column_at(row->column, k) - 1;
    *slots = slots_of(list, frame->count);
    return true;
}

Term *lower_data_column(Expansion *x, const Frame *frame, const Node *node) {
    const Frame *binding = frame_binding(frame, row_name);
    if (binding && binding->column == node->name)
        return frame_carry(x, binding->value, binding, frame);
    Slots slots = {0};
    const Table *table = row_slots(x, frame, node, &slots) ? table_of(x, node) : NULL;
    return table ? read_values(x, table->values, slots, frame->count) : NULL;
}

/* A text that no row has is a slip, and would silently choose nothing. */
static bool check_label(Expansion *x, const Definition *column, const Node *text) {
    enum { MOST_LISTED = 5 };
    if (g_hash_table_contains(x->cache, text))
        return true;
    for (int row = 0; row < column->rows; row++)
        if (g_strcmp0(column->labels[row], text->name) == 0)
            return g_hash_table_insert(x->cache, (void *)text, NULL);
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GString) some = g_string_new(NULL);
    for (int row = 0; row < column->rows && g_hash_table_size(seen) < MOST_LISTED; row++)
        if (column->labels[row] && g_hash_table_add(seen, (void *)column->labels[row]))
            g_string_append_printf(some, "%s\"%.30s\"", some->len ? ", " : "", column->labels[row]);
    g_autofree char *valid = g_utf8_make_valid(some->str, -1);
    return refuse(x->fault, text->span,
                  "no row of '%s' has this text; among those that it has are %s", column->name,
                  valid);
}

Term *lower_text_test(Expansion *x, const Frame *frame, const Node *node) {
    bool text_first = node->args[0]->kind == NODE_TEXT;
    const Node *text = node->args[!text_first], *name = node->args[text_first];
    const Definition *column = node_is_named(name) && name->kind != NODE_CALL
                                   ? definition_of(x->setup.definitions, name)
                                   : NULL;
    if (!column || !column->labels || node->comparison > TOKEN_UNEQUAL) {
        refuse(x->fault, node->span,
               "a text can only be compared with a column of text, by == or !=");
        x->fault->provisional = !column;
        return NULL;
    }
    Variable extent = {column->name, 1, {1}, {column->rows}, 0, column->rows};
    Slots rows = {0};
    if (!check_label(x, column, text) ||
        !(name->kind == NODE_NAME ? row_slots(x, frame, name, &rows)
                                  : element_slots(x, frame, name, &extent, &rows)))
        return NULL;
    double *truth = scratch_alloc(x, (size_t)frame->count * sizeof *truth);
    for (int k = 0; k < frame->count; k++)
        truth[k] = (g_strcmp0(column->labels[slot_at(rows, k)], text->name) == 0) ==
                   (node->comparison == TOKEN_EQUAL);
    return term_column(x, truth);
}
