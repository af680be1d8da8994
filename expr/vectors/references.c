/* The values of names, of their elements, and of calls of the user's functions. */
#include "expr/vectors/values.h"

/* A vector's let with more nodes than this is computed once, not written out at each use. */
enum { LARGEST_WRITTEN_OUT = 16 };

/* A let, rewritten once; a function with numbers for its parameters. */
typedef struct {
    Definition let; /* with the new body */
    Value value, table;
    bool busy;
} Memo;

const BoundName *binding_of(const RewriteScope *c, const Node *node) {
    const BoundName *binding = node->global ? NULL : c->bindings;
    while (binding && binding->name && binding->name != node->name)
        binding = binding->outer;
    return binding && binding->name ? binding : NULL;
}

/* The node, made to mean this definition, if any, wherever it comes to stand. */
static const Node *with_definition(const RewriteScope *c, const Node *node,
                                   const Definition *definition) {
    if (!definition && !c->moved)
        return node;
    Node *copy = node_with(c->rewriter->nodes, node, node->args);
    copy->global = true;
    copy->definition = definition;
    return copy;
}

static Value named_table(const RewriteScope *c, Value value, const char *name) {
    const Definition *table = value.whole ? value.whole->definition : NULL;
    bool expensive = value.entry->has_loop || value.entry->size > LARGEST_WRITTEN_OUT;
    if (!table) /* in a table, a kink would be out of the reach of kinks.c */
        return expensive && !has_kink(&c->t->lets, value.entry) ? tabulated(c, value, name) : value;
    Value renamed = table_value(c, table->body, name, *table->extent);
    renamed.is_row = value.is_row;
    return renamed;
}

static Memo *memo_of(const RewriteScope *c, const Definition *let) {
    Memo *memo = g_hash_table_lookup(c->rewriter->memos[c->by_row], let);
    if (memo)
        return memo;
    memo = source_alloc(c->rewriter->nodes, sizeof *memo);
    *memo = (Memo){.let = *let, .value = number_value(let->body), .busy = true};
    g_hash_table_insert(c->rewriter->memos[c->by_row], (void *)let, memo);
    RewriteScope alone = outermost_scope(c->rewriter);
    alone.by_row = c->by_row;
    g_autofree BoundName *parameters = zeroed_array(let->head->count, sizeof *parameters);
    for (int k = 0; k < let->head->count; k++) {
        parameters[k] = bind_index(&alone, let->head->args[k]->name, let->head->args[k]->span);
        alone.bindings = &parameters[k];
    }
    alone.moved = let->head->count == 0 && c->rewriter->met_array;
    Value value = rewrite(&alone, let->body);
    if (value.dimensions > 0 && let->head->count == 0) {
        bool again = !alone.moved && !value.whole; /* it turns out to be written out elsewhere */
        alone.moved = true;
        value = named_table(&alone, again ? rewrite(&alone, let->body) : value, let->name);
    }
    memo->value = value;
    memo->let.body = value.entry;
    memo->busy = false;
    return memo;
}

/* A use of a let whose value is a number stays a use, so that it is still computed once. */
static const Node *use_of(const RewriteScope *c, const Node *node, const Definition *let,
                          const Memo *memo) {
    return with_definition(c, node, memo->busy || memo->let.body != let->body ? &memo->let : NULL);
}

/* Within a fit, a column as a vector leaves out the rows that the fit does. */
static Value column_value(const RewriteScope *c, const Node *node, const Definition *column) {
    const ExpansionSetup *setup = &c->t->setup;
    int usable = 0;
    for (int row = 0; row < setup->rows; row++)
        usable += setup->usable_rows[row];
    if (usable == setup->rows)
        return stored_value(c, node,
                            &(Variable){.dimensions = 1, .first = {1}, .length = {column->rows}});
    const Node *rows = new_pair(c, NODE_LOOPS, node->span,
                                node_new(c->rewriter->nodes, NODE_ROWS, node->span, 0, NULL), NULL);
    return table_value(c, new_pair(c, NODE_TABLE, node->span, rows, node), node->name,
                       (Variable){.dimensions = 1, .length = {usable}});
}

/* f alone is f of its own parameters, as variables. */
static Value function_alone(const RewriteScope *c, const Node *node, const Definition *function) {
    for (int k = 0; k < function->head->count; k++) {
        const char *name = function->head->args[k]->name;
        if (!names_variable(c->t->setup.definitions, name)) {
            refuse_size(
                c, node,
                "'%s' alone takes its parameters as the variables, but '%s' has a value; say "
                "var %s, or write %s(...)",
                node->name, name, name, node->name);
            return number_value(node);
        }
    }
    Node *call = node_with(c->rewriter->nodes, function->head, function->head->args);
    call->span = node->span;
    RewriteScope outside = scope_with(c, &(BoundName){.outer = c->bindings});
    outside.moved = true;
    return rewrite_user_call(&outside, call, function);
}

Value rewrite_name(const RewriteScope *c, const Node *node) {
    const BoundName *binding = binding_of(c, node);
    if (binding)
        return binding->is_index && binding->value.entry->name == node->name ? number_value(node)
                                                                             : binding->value;
    const Definition *definition = definition_of(c->t->setup.definitions, node);
    if (is_function(definition))
        return function_alone(c, node, definition);
    if (definition && definition->body) {
        const Memo *memo = memo_of(c, definition);
        if (memo->value.dimensions > 0)
            return memo->value;
        Value number = number_value(use_of(c, node, definition, memo));
        number.squared = c->moved || c->bindings ? NULL : memo->value.squared;
        return number;
    }
    node = with_definition(c, node, NULL);
    if (definition && definition->kind == DEFINED_BY_DATA)
        return c->by_row ? number_value(node) : column_value(c, node, definition);
    const Variable *array = known_extent(c->t, node->name);
    return array && array->dimensions > 0 ? stored_value(c, node, array) : number_value(node);
}

/* In a["mutant"], the number of that label. The survey comes before the labels are known. */
static Value label_as_index(const RewriteScope *c, const Node *element, int dimension) {
    const Node *text = element->args[dimension];
    const GPtrArray *labels = layout_labels(c->t->layout, element->name, dimension);
    for (guint k = 0; labels && k < labels->len; k++)
        if (g_str_equal(labels->pdata[k], text->name))
            return number_value(new_number(c, text->span, k + 1));
    Value wrong =
        refuse_size(c, text,
                    labels ? "'%s' has no entry with this label"
                           : "'%s' has no labels; it gets them from a column of text as its index",
                    element->name);
    c->t->fault->provisional = c->t->fault->message != NULL;
    return wrong;
}

/* In a[group], a column of text stands for the numbers of its labels. */
static Value numbered_if_text(const RewriteScope *c, Value index) {
    const Definition *column =
        node_is_named(index.entry) ? definition_of(c->t->setup.definitions, index.entry) : NULL;
    if (column && column->numbered && !binding_of(c, index.entry))
        index.entry = with_definition(c, index.entry, column->numbered);
    return index;
}

static Value rewrite_index(const RewriteScope *c, const Node *element, int dimension) {
    const Node *index = element->args[dimension];
    if (index->kind == NODE_TEXT)
        return label_as_index(c, element, dimension);
    if (index->kind != NODE_RANGE)
        return numbered_if_text(c, rewrite(c, index));
    double first = rewrite_whole(c, index->args[0], "the start of a slice");
    double last = rewrite_whole(c, index->args[1], "the end of a slice");
    c->rewriter->met_array = true;
    const Node *k = new_name(c, index->span, first_index);
    return vector_value(
        new_pair(c, NODE_ADD, index->span, k, new_number(c, index->span, first - 1)),
        (int)fmax(0, last - first + 1));
}

/* An entry of a value that is in no table. A table of ones checks the indices. */
static const Node *checked_entry(const RewriteScope *c, const Node *node, Value array,
                                 const Node *const *indices) {
    if (node->count != array.dimensions)
        return refuse_size(c, node, "'%s' is %s, which does not take %d indices", node->name,
                           size_words(array).text, node->count)
            .entry;
    Value ones = array;
    ones.entry = new_number(c, node->span, 1);
    const Node *i = indices[0], *j = indices[node->count - 1];
    return new_pair(c, NODE_MULTIPLY, node->span, entry_at(c, tabulated(c, ones, node->name), i, j),
                    entry_at(c, array, i, j));
}

/* What the name of an element stands for, if that is a parameter or a let; else a number. */
static Value indexed_value(const RewriteScope *c, const Node *node) {
    const BoundName *binding = binding_of(c, node);
    const Definition *let = definition_of(c->t->setup.definitions, node);
    if (binding && (binding->value.dimensions > 0 ||
                    (c->t->survey && !let && is_undeclared(c, binding->value))))
        return tabulated(c, binding->value, node->name);
    if (!let || !let->body || is_function(let))
        return number_value(node);
    RewriteScope outside = outermost_scope(c->rewriter);
    Memo *memo = memo_of(&outside, let);
    if (!memo->table.entry && !memo->busy)
        memo->table = tabulated(&outside, memo->value, let->name);
    return memo->table.dimensions > 0 ? memo->table : number_value(node);
}

static const Node *element_at(const RewriteScope *c, const Node *node, const Node *const *indices) {
    Value array = indexed_value(c, node);
    if (array.dimensions > 0 && !array.whole)
        return checked_entry(c, node, array, indices);
    const Node *name = array.whole ? array.whole : array.entry;
    bool same = name == node;
    for (int k = 0; k < node->count; k++)
        same &= indices[k] == node->args[k];
    if (!definition_of(c->t->setup.definitions, name) &&
        check_element(c->t->setup.definitions, name, c->t->fault))
        c->rewriter->met_array = c->rewriter->met_undeclared = true;
    if (same)
        return node;
    Node *element = node_with(c->rewriter->nodes, node, indices);
    element->name = name->name;
    element->definition = name->definition;
    return element;
}

/* One index that is a vector or a slice makes a vector, and two make a matrix. */
Value rewrite_element(const RewriteScope *c, const Node *node) {
    g_autofree const Node **indices = zeroed_array(node->count, sizeof(Node *));
    int lengths[2] = {0}, dimensions = 0;
    for (int k = 0; k < node->count; k++) {
        Value index = rewrite_index(c, node, k);
        if (index.dimensions > 1 || dimensions + index.dimensions > 2)
            return refuse_size(c, node, "at most two indices can be slices or vectors");
        indices[k] = dimensions ? entry_at(c, index, new_name(c, node->span, second_index), NULL)
                                : index.entry;
        if (index.dimensions > 0)
            lengths[dimensions++] = index.rows;
    }
    const Node *element = element_at(c, node, indices);
    if (dimensions == 2)
        return matrix_value(c, element, lengths[0], lengths[1]);
    return dimensions ? vector_value(element, lengths[0]) : number_value(element);
}

static Value written_out(const RewriteScope *c, const Definition *function,
                         const Value *arguments) {
    int count = function->head->count;
    g_autofree BoundName *bindings = zeroed_array(count + 1, sizeof *bindings);
    bindings[0] = (BoundName){.outer = c->bindings};
    for (int k = 0; k < count; k++)
        bindings[k + 1] =
            (BoundName){function->head->args[k]->name, arguments[k], false, &bindings[k]};
    RewriteScope inside = scope_with(c, &bindings[count]);
    inside.moved = true;
    return rewrite(&inside, function->body);
}

/* A function of numbers that gives a number stays a call, and so it may call itself. */
Value rewrite_user_call(const RewriteScope *c, const Node *node, const Definition *function) {
    g_autofree Value *arguments = zeroed_array(node->count, sizeof *arguments);
    bool takes_array = false, may_take_array = false;
    for (int k = 0; k < node->count; k++) {
        arguments[k] = rewrite(c, node->args[k]);
        takes_array |= arguments[k].dimensions > 0;
        may_take_array |= c->t->survey && c->rewriter->met_array && is_undeclared(c, arguments[k]);
    }
    const Memo *memo = takes_array ? NULL : memo_of(c, function);
    if (!memo || memo->value.dimensions > 0)
        return written_out(c, function, arguments);
    if (may_take_array && g_hash_table_add(c->rewriter->tried, (void *)function)) {
        Value value = written_out(c, function, arguments);
        g_hash_table_remove(c->rewriter->tried, function);
        return value;
    }
    return number_value(use_of(c, each_entry(c, node, arguments).entry, function, memo));
}
