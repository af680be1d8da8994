/* Elements of arrays, tables and data columns. */
#include "expr/expand/expansion.h"

#include <math.h>

const Variable *variable_of(Expansion *x, const Node *node) {
    const Variable *variable = layout_find(x->layout, node->name);
    const Definition *definition = definitions_find(x->setup.definitions, node->name);
    const char *name = node->name;
    if (node->kind == NODE_ELEMENT && (!definition || definition->head->count == 0))
        refuse(x->fault, node->span,
               "'%s' is not an array or a table; declare it with var %s[1..n] or let %s = [...]",
               name, name, name);
    else if (x->needs_number && (definition || !x->point))
        refuse(x->fault, node->span,
               definition ? "%s cannot depend on the variable '%s'"
                          : "%s cannot depend on a variable, and no let gives '%s' a value",
               x->needs_number, name);
    else if (!variable)
        refuse(x->fault, node->span,
               "'%s' has no value: it is no variable of the objective, and no let defines it",
               name);
    x->fault->provisional = x->fault->message != NULL;
    return x->fault->message ? NULL : variable;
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

/* Expands the entries of a nested list in order, checking that it is rectangular. */
static bool gather_entries(Expansion *x, const Node *node, const Variable *extent, int level,
                           GPtrArray *entries) {
    if (level == extent->dimensions) {
        Term *entry = lower(x, &x->root, node);
        g_ptr_array_add(entries, entry);
        return entry != NULL;
    }
    if (node->kind != NODE_LIST || node->count != extent->length[level])
        return refuse(x->fault, node->span, "the rows of a table must all have %d entries",
                      extent->length[level]);
    for (int k = 0; k < node->count; k++)
        if (!gather_entries(x, node->args[k], extent, level + 1, entries))
            return false;
    return true;
}

static Table *table_from_list(Expansion *x, const Node *list, const char *name) {
    Variable extent = {.name = name};
    for (const Node *row = list; row->kind == NODE_LIST && extent.dimensions < MAX_DIMENSIONS;
         row = row->args[0]) {
        extent.first[extent.dimensions] = 1;
        extent.length[extent.dimensions++] = row->count;
    }
    g_autoptr(GPtrArray) entries = g_ptr_array_new();
    if (!gather_entries(x, list, &extent, 0, entries))
        return NULL;
    extent.size = (int)entries->len;
    Table *table = g_malloc(sizeof *table + entries->len * sizeof(double));
    table->extent = extent;
    table->values = table->own;
    for (int k = 0; k < extent.size; k++) {
        const Term *entry = entries->pdata[k];
        if (entry->op == OP_CONSTANT)
            table->own[k] = entry->column.values[0];
        else
            table->values = NULL;
    }
    if (!table->values) { /* a table of formulas in the variables lives in slots */
        table->extent.offset = new_slots(x, extent.size);
        for (int k = 0; k < extent.size; k++)
            term_emit(x, 1, entries->pdata[k], &(Slots){.first = table->extent.offset + k});
    }
    return table;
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
    const Definition *definition = NULL;
    const Node *list = node;
    /* Follow `let b = a`. */
    for (int k = 0; list && k < MAX_NESTING &&
                    (list->kind == NODE_NAME || (k == 0 && list->kind == NODE_ELEMENT));
         k++) {
        definition = definitions_find(x->setup.definitions, list->name);
        list = definition ? definition->body : NULL;
    }
    bool is_data = definition && definition->kind == DEFINED_BY_DATA;
    if (!is_data && (!list || list->kind != NODE_LIST))
        return NULL;
    const void *key = is_data ? (const void *)definition : list;
    Table *table = g_hash_table_lookup(x->cache, key);
    if (!table) {
        table =
            is_data ? table_from_data(x, node, definition) : table_from_list(x, list, node->name);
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

Term *lower_data_column(Expansion *x, const Frame *frame, const Node *node) {
    const Frame *binding = frame_binding(frame, row_name);
    if (!binding)
        refuse(x->fault, node->span, "'%s' is a column of the data; outside a fit, write %s[i]",
               node->name, node->name);
    const Table *table = binding ? table_of(x, node) : NULL;
    if (!table)
        return NULL;
    Term *row = frame_carry(x, binding->value, binding, frame);
    int *list = scratch_alloc(x, (size_t)frame->count * sizeof *list);
    for (int k = 0; k < frame->count; k++)
        list[k] = (int)column_at(row->column, k) - 1;
    return read_values(x, table->values, slots_of(list, frame->count), frame->count);
}
