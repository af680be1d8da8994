/* Vectors and matrices that are spelled out: lists, comprehensions, zeros, ones, eye, columns. */
#include "expr/vectors/values.h"

static const Node *comparison(const RewriteScope *c, TokenKind sign, const Node *a, const Node *b) {
    Node *test = new_pair(c, NODE_COMPARE, a->span, a, b);
    test->comparison = sign;
    return test;
}

/* entries[index - 1], among those from `first` to `last`, as a tree of choices. */
static const Node *choice_among(const RewriteScope *c, const Node *index,
                                const Node *const *entries, int first, int last) {
    if (first == last)
        return entries[first - 1];
    int middle = (first + last) / 2;
    const Node *args[] = {
        comparison(c, TOKEN_LESS_EQUAL, index, new_number(c, index->span, middle)),
        choice_among(c, index, entries, first, middle),
        choice_among(c, index, entries, middle + 1, last)};
    return node_new(c->rewriter->nodes, NODE_IF, index->span, 3, args);
}

/* The parts as the entries of a vector, or as the rows or the columns of a matrix. */
static Value stacked(const RewriteScope *c, const Node *node, int count, const Value *parts,
                     bool as_columns) {
    Value size;
    if (!common_size(c, node, count, parts, &size))
        return number_value(new_number(c, node->span, 1));
    if (size.dimensions > 1)
        return refuse_size(c, node, "a list holds numbers or vectors, and no matrix");
    bool across = as_columns && size.dimensions > 0;
    const Node *part = new_name(c, node->span, across ? second_index : first_index);
    const Node *within = new_name(c, node->span, across ? first_index : second_index);
    g_autofree const Node **entries = zeroed_array(count, sizeof(Node *));
    for (int k = 0; k < count; k++)
        entries[k] = entry_at(c, parts[k], within, NULL);
    const Node *entry = choice_among(c, part, entries, 1, count);
    c->rewriter->met_array = true;
    if (size.dimensions == 0)
        return vector_value(entry, count);
    return tabulated(c,
                     across ? matrix_value(c, entry, size.rows, count)
                            : matrix_value(c, entry, count, size.rows),
                     NULL);
}

/* The list that a part was typed as, with its extent, if it can be a row of a larger one. */
static const Node *as_row(const Node *list, int k, Value part, Variable *extent) {
    const Node *typed = list->args[k];
    if (typed->kind != NODE_LIST || !part.whole ||
        (list->separator == BY_SPACES && typed->separator != BY_SPACES))
        return NULL;
    const Node *body = part.whole->definition->body;
    *extent = *part.whole->definition->extent;
    return body->kind == NODE_LIST && extent->dimensions < MAX_DIMENSIONS ? body : NULL;
}

/* A list of closed numbers, or of such lists, is a table as it stands. */
static bool as_table(const RewriteScope *c, const Node *node, const Value *parts, Value *table) {
    g_autofree const Node **entries = zeroed_array(node->count, sizeof(Node *));
    Variable row = {0};
    for (int k = node->count; k-- > 0;) {
        entries[k] = parts[k].dimensions > 0 ? as_row(node, k, parts[k], &row) : parts[k].entry;
        if (!entries[k] || (parts[k].dimensions == 0 && !is_closed(c, entries[k])))
            return false;
    }
    Variable extent = {.dimensions = 1, .length = {node->count}};
    for (int d = 0; parts[0].dimensions > 0 && d < row.dimensions; d++)
        extent.length[extent.dimensions++] = row.length[d];
    *table = table_value(c, node_with(c->rewriter->nodes, node, entries), NULL, extent);
    return true;
}

static bool check_rows(const RewriteScope *c, const Node *node, const Value *parts) {
    for (int k = 0; k < node->count; k++) {
        bool typed_out = node->args[k]->kind == NODE_LIST || node->args[0]->kind == NODE_LIST;
        if (typed_out && node->separator != BY_SPACES && parts[k].rows != parts[0].rows)
            return refuse(c->t->fault, node->args[k]->span,
                          "the rows of a table must all have %d entr%s", parts[0].rows,
                          parts[0].rows == 1 ? "y" : "ies");
        bool end_to_end = node->separator == BY_SEMICOLONS
                              ? !parts[k].is_row && node->args[k]->kind != NODE_LIST
                              : parts[k].is_row && node->args[k]->kind != NODE_LIST &&
                                    node->separator == BY_SPACES;
        bool among_vectors = node->separator != BY_SPACES &&
                             parts[k].dimensions != parts[0].dimensions && !typed_out;
        if ((parts[k].dimensions > 0 && end_to_end) || among_vectors)
            return refuse(c->t->fault, node->span,
                          "vectors cannot be joined end to end; [a b] has two of them as its "
                          "columns, and [a, b] as its rows");
    }
    return true;
}

Value rewrite_list(const RewriteScope *c, const Node *node) {
    g_autofree Value *parts = zeroed_array(node->count, sizeof *parts);
    for (int k = 0; k < node->count; k++)
        parts[k] = rewrite(c, node->args[k]);
    if (c->t->fault->message || !check_rows(c, node, parts))
        return number_value(node);
    Value list;
    if (!as_table(c, node, parts, &list))
        list = stacked(c, node, node->count, parts, node->separator == BY_SPACES);
    list.is_row |= node->separator == BY_SPACES && list.dimensions == 1;
    return list;
}

/* Binds the range's index to its k-th value, where k is `place`; returns how many it has. */
static int bind_range(const RewriteScope *c, const Node *range, const Node *place,
                      BoundName *binding) {
    double first = rewrite_whole(c, range->args[0], "the start of a range");
    double last = rewrite_whole(c, range->args[1], "the end of a range");
    double stride = range->count == 3 ? rewrite_whole(c, range->args[2], "a stride") : 1;
    if (stride == 0)
        refuse(c->t->fault, range->span, "a stride cannot be 0");
    const Node *steps =
        new_pair(c, NODE_MULTIPLY, range->span, new_number(c, range->span, stride), place);
    const Node *value =
        new_pair(c, NODE_ADD, range->span, steps, new_number(c, range->span, first - stride));
    binding[0] = (BoundName){place->name, number_value(place), true, c->bindings};
    binding[1] = (BoundName){range->name, number_value(first == 1 && stride == 1 ? place : value),
                             false, &binding[0]};
    return stride == 0 ? 0 : (int)fmax(0, floor((last - first) / stride) + 1);
}

Value rewrite_comprehension(const RewriteScope *c, const Node *node) {
    const Node *loops = node->args[0], *places[2] = {new_index(c, node->span)};
    if (loops->count > 2 || loops->args[loops->count - 1]->kind != NODE_RANGE)
        return refuse_size(c, loops, "a list takes one range or two, and no condition");
    RewriteScope inside = *c;
    BoundName bindings[2][2];
    int lengths[2] = {0};
    for (int d = 0; d < loops->count; d++) {
        if (d > 0)
            places[d] = new_index(c, node->span);
        lengths[d] = bind_range(&inside, loops->args[d], places[d], bindings[d]);
        inside.bindings = &bindings[d][1];
    }
    Value body = rewrite(&inside, node->args[1]);
    if (loops->count + body.dimensions > 2)
        return refuse_size(c, node, "this would have more than two indices");
    const Node *i = new_name(c, node->span, first_index),
               *j = new_name(c, node->span, second_index);
    const Node *entry =
        node_substitute(c->rewriter->nodes, entry_at(c, body, j, NULL), places[0]->name, i);
    c->rewriter->met_array = true;
    if (places[1])
        return matrix_value(c, node_substitute(c->rewriter->nodes, entry, places[1]->name, j),
                            lengths[0], lengths[1]);
    return body.dimensions ? matrix_value(c, entry, lengths[0], body.rows)
                           : vector_value(entry, lengths[0]);
}

Value rewrite_filled(const RewriteScope *c, const Node *node, ArrayFunction function) {
    int rows = (int)fmax(0, rewrite_whole(c, node->args[0], "a size"));
    int columns = node->count == 2 ? (int)fmax(0, rewrite_whole(c, node->args[1], "a size")) : 1;
    c->rewriter->met_array = true;
    if (function != OF_EYE)
        return matrix_value(c, new_number(c, node->span, function == OF_ONES), rows, columns);
    return matrix_value(c,
                        comparison(c, TOKEN_EQUAL, new_name(c, node->span, first_index),
                                   new_name(c, node->span, second_index)),
                        rows, rows);
}

Value rewrite_columns(const RewriteScope *c, const Node *node) {
    const GPtrArray *all = c->t->setup.definitions->list;
    int first = (int)rewrite_whole(c, node->args[0], "the place of a column");
    int last = (int)rewrite_whole(c, node->args[1], "the place of a column");
    g_autoptr(GArray) parts = g_array_new(FALSE, FALSE, sizeof(Value));
    for (int place = first; place <= MAX(first, last); place++) {
        guint k = 0;
        while (k < all->len && ((Definition *)all->pdata[k])->place != place)
            k++;
        if (k == all->len || place < 1 || last < first) {
            refuse(c->t->fault, node->span,
                   "the data have no column %d; columns(FIRST, LAST) counts from 1",
                   last < first ? last : place);
            c->t->fault->provisional = true;
            return number_value(node);
        }
        const Definition *column = all->pdata[k];
        Value part =
            stored_value(c, new_name(c, node->span, column->name),
                         &(Variable){.dimensions = 1, .first = {1}, .length = {column->rows}});
        g_array_append_val(parts, part);
    }
    return stacked(c, node, (int)parts->len, (void *)parts->data, true);
}
