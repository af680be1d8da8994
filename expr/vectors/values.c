/* Values with a size: their entries, the loops over them, and tables of them. */
#include "expr/vectors/values.h"

#include <string.h>

const char first_index[] = "first", second_index[] = "second";

Value number_value(const Node *node) {
    return (Value){.entry = node, .rows = 1, .columns = 1};
}

Value vector_value(const Node *entry, int length) {
    return (Value){.entry = entry, .dimensions = 1, .rows = length, .columns = 1};
}

const Node *entry_at(const RewriteScope *c, Value value, const Node *i, const Node *j) {
    static const char held[] = "held"; /* j may hold the first index, and i the second */
    Source *nodes = c->rewriter->nodes;
    c->t->effort.steps += value.entry->size;
    if (value.dimensions == 0 || !may_go_on(c, value.entry))
        return value.entry;
    if (value.dimensions == 1)
        return node_substitute(nodes, value.entry, first_index, i);
    const Node *entry =
        node_substitute(nodes, value.entry, first_index, new_name(c, i->span, held));
    return node_substitute(nodes, node_substitute(nodes, entry, second_index, j), held, i);
}

Value matrix_value(const RewriteScope *c, const Node *entry, int rows, int columns) {
    Value matrix = {.entry = entry, .dimensions = 2, .rows = rows, .columns = columns};
    if (rows != 1 && columns != 1)
        return matrix;
    const Node *one = new_number(c, entry->span, 1), *k = new_name(c, entry->span, first_index);
    Value vector = vector_value(
        columns == 1 ? entry_at(c, matrix, k, one) : entry_at(c, matrix, one, k), rows * columns);
    vector.is_row = columns != 1;
    return vector;
}

Value stored_value(const RewriteScope *c, const Node *name, const Variable *extent) {
    const Node *indices[2];
    int count = MIN(extent->dimensions, 2);
    for (int d = 0; d < count; d++) {
        indices[d] = new_name(c, name->span, d == 0 ? first_index : second_index);
        if (extent->first[d] != 1)
            indices[d] = new_pair(c, NODE_ADD, name->span, indices[d],
                                  new_number(c, name->span, extent->first[d] - 1));
    }
    Node *element = node_new(c->rewriter->nodes, NODE_ELEMENT, name->span, count, indices);
    element->name = name->name;
    element->definition = name->definition;
    Value value = count == 1 ? vector_value(element, extent->length[0])
                             : matrix_value(c, element, extent->length[0], extent->length[1]);
    if (extent->dimensions > 2) /* it has no general entry, and serves only as a whole */
        value = (Value){.entry = name,
                        .dimensions = extent->dimensions,
                        .rows = extent->length[0],
                        .columns = extent->length[1]};
    value.whole = name;
    c->rewriter->met_array = true;
    return value;
}

/* Names compare by address, so a copy of a letter is a name of its own. */
const Node *new_index(const RewriteScope *c, Span span) {
    static const char letters[] = "klmpqr";
    enum { LETTERS = sizeof letters - 1, NAME_BYTES = 16 };
    int serial = c->rewriter->indices++;
    char *name = source_alloc(c->rewriter->nodes, NAME_BYTES);
    name[0] = letters[serial % LETTERS];
    const Definitions *definitions = c->t->setup.definitions;
    const char *typed = name_intern(definitions->name_table, name);
    if (serial >= LETTERS || definitions_find(definitions, typed) ||
        layout_find(c->t->layout, typed))
        g_snprintf(name + 1, NAME_BYTES - 1, "_%d", serial / LETTERS + 1);
    return new_name(c, span, name);
}

const Node *range_over(const RewriteScope *c, const Node *index, int length) {
    Node *range = new_pair(c, NODE_RANGE, index->span, new_number(c, index->span, 1),
                           new_number(c, index->span, length));
    range->name = index->name;
    return range;
}

const Node *loops_over(const RewriteScope *c, Value value, const Node **entry) {
    Span span = value.entry->span;
    const Node *i = new_index(c, span), *j = value.dimensions > 1 ? new_index(c, span) : NULL;
    *entry = entry_at(c, value, i, j);
    return new_pair(c, NODE_LOOPS, span, range_over(c, i, value.rows),
                    j ? range_over(c, j, value.columns) : NULL);
}

static bool is_same_everywhere(const Node *node, const Node *parent, void *data) {
    (void)parent;
    const RewriteScope *c = data;
    for (const BoundName *b = c->bindings; b && node->kind == NODE_NAME && !node->global;
         b = b->outer)
        if (b->is_index && b->value.entry->name == node->name)
            return false;
    return !reads_row(&c->t->lets, node);
}

bool is_closed(const RewriteScope *c, const Node *node) {
    c->t->effort.steps += c->bindings ? node->size : 0;
    return visit_free_names(node, NULL, is_same_everywhere, (void *)c);
}

Value table_value(const RewriteScope *c, const Node *body, const char *name, Variable extent) {
    g_autofree char *excerpt = name ? NULL : span_excerpt(body->span);
    Node *table = new_name(c, body->span,
                           name ? name : name_intern(c->t->setup.definitions->name_table, excerpt));
    Definition *let = source_alloc(c->rewriter->nodes, sizeof *let);
    *let = (Definition){.name = table->name, .span = body->span, .head = table, .body = body};
    table->definition = let;
    table->global = true;
    Variable *kept = source_alloc(c->rewriter->nodes, sizeof *kept);
    *kept = extent;
    kept->name = table->name;
    for (int d = 0; d < extent.dimensions; d++)
        kept->first[d] = 1;
    let->extent = kept;
    return stored_value(c, table, kept);
}

Value tabulated(const RewriteScope *c, Value value, const char *name) {
    if (value.whole || value.dimensions == 0)
        return value;
    const Node *entry, *loops = loops_over(c, value, &entry);
    const Node *body = new_pair(c, NODE_TABLE, value.entry->span, loops, entry);
    if (!is_closed(c, body))
        return value;
    Value table = table_value(
        c, body, name,
        (Variable){.dimensions = value.dimensions, .length = {value.rows, value.columns}});
    table.is_row = value.is_row;
    return table;
}

SizeWords size_words(Value value) {
    SizeWords words = {"a number"};
    if (value.dimensions == 1)
        g_snprintf(words.text, sizeof words.text, "a vector of %d", value.rows);
    else if (value.dimensions == 2)
        g_snprintf(words.text, sizeof words.text, "a %d by %d matrix", value.rows, value.columns);
    else if (value.dimensions > 2)
        g_snprintf(words.text, sizeof words.text, "an array with %d indices", value.dimensions);
    return words;
}

Value refuse_size(const RewriteScope *c, const Node *node, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (!c->t->survey && !c->t->fault->message) {
        refuse(c->t->fault, node->span, "%s", message);
        c->t->fault->provisional = formula_has_variables(c->t->setup.definitions, node, NULL);
    }
    return number_value(new_number(c, node->span, 1));
}

bool common_size(const RewriteScope *c, const Node *node, int count, const Value *values,
                 Value *size) {
    *size = number_value(node);
    for (int k = 0; k < count; k++) {
        Value v = values[k];
        if (v.dimensions > 2) {
            refuse_size(c, v.entry, "this is %s; name an element", size_words(v).text);
            return false;
        }
        if (v.dimensions > 0 && size->dimensions > 0 &&
            (v.rows != size->rows || v.columns != size->columns)) {
            refuse_size(c, node, "the sizes differ: %s and %s", size_words(*size).text,
                        size_words(v).text);
            return false;
        }
        if (v.dimensions > 0 && size->dimensions == 0)
            *size = (Value){node, v.dimensions, v.rows, v.columns, v.is_row, NULL, NULL};
    }
    return true;
}

bool is_undeclared(const RewriteScope *c, Value value) {
    const Node *node = value.entry;
    const Definitions *definitions = c->t->setup.definitions;
    return value.dimensions == 0 && node->kind == NODE_NAME && node->name != row_name &&
           node->name != first_index && node->name != second_index &&
           !definition_of(definitions, node) && names_variable(definitions, node->name) &&
           is_closed(c, node);
}

void imply_length(const RewriteScope *c, Value value, int length) {
    if (!c->t->survey || !is_undeclared(c, value) || known_extent(c->t, value.entry->name))
        return;
    const char *name = value.entry->name;
    Variable vector = {name, 1, {1}, {length}, 0, length};
    g_hash_table_insert(c->t->survey->arrays, (void *)name, g_memdup2(&vector, sizeof vector));
    refuse(&c->t->doubt, value.entry->span,
           "'%s' is taken to be a vector, %s[1..%d]; var declares it", name, name, length);
    c->t->survey->changed = true;
}
