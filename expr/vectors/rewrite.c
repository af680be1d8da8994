/* The walk that gives each part of a formula its size, and the ways into it. */
#include "expr/vectors/values.h"

RewriteScope scope_with(const RewriteScope *c, const BoundName *binding) {
    RewriteScope inner = *c;
    inner.bindings = binding;
    return inner;
}

BoundName bind_index(const RewriteScope *c, const char *name, Span span) {
    const Node *index = c->moved ? new_index(c, span) : new_name(c, span, name);
    return (BoundName){name, number_value(index), true, c->bindings};
}

static const Node *as_number(const RewriteScope *c, const Node *node, Value value) {
    if (value.dimensions == 0 || (value.dimensions == 1 && value.rows == 1))
        return entry_at(c, value, new_number(c, node->span, 1), NULL);
    return refuse_size(
               c, node,
               "this is %s, where one number is needed; name an element, or use sum or norm",
               size_words(value).text)
        .entry;
}

const Node *rewrite_number(const RewriteScope *c, const Node *node) {
    return as_number(c, node, rewrite(c, node));
}

double rewrite_whole(const RewriteScope *c, const Node *node, const char *what) {
    const Node *number = rewrite_number(c, node);
    if (!is_closed(c, number))
        refuse(c->t->fault, node->span, "%s cannot depend on an index or a parameter", what);
    const Term *term =
        c->t->fault->message ? NULL : translate_whole(c->t, &c->t->root, number, what);
    if (term && !(fabs(term->number) <= MAX_TABLE_ENTRIES))
        refuse(c->t->fault, node->span, "this passes the limit of %d entries for a table",
               MAX_TABLE_ENTRIES);
    return term && !c->t->fault->message ? term->number : 1;
}

static const Node *with_entries(const RewriteScope *c, const Node *node, const Value *values) {
    int same = 0;
    while (same < node->count && values[same].entry == node->args[same])
        same++;
    if (same == node->count)
        return node;
    g_autofree const Node **entries = zeroed_array(node->count, sizeof(Node *));
    for (int k = 0; k < node->count; k++)
        entries[k] = values[k].entry;
    return node_with(c->rewriter->nodes, node, entries);
}

/* x - a with no `var x[1..n]` takes one x from every entry, which is right for a mean. */
static void note_single_variable(const RewriteScope *c, const Node *node, const Value *values) {
    for (int k = 0; k < node->count; k++) {
        const Node *term =
            values[k].entry->kind == NODE_NEGATE ? values[k].entry->args[0] : values[k].entry;
        if (values[k].dimensions == 0 && is_undeclared(c, number_value(term)) && !c->t->survey)
            refuse(
                &c->t->doubt, term->span,
                "'%s' is one number here, the same for every entry; for a vector, say var %s[1..n]",
                term->name, term->name);
    }
}

Value each_entry(const RewriteScope *c, const Node *node, const Value *values) {
    Value result;
    if (!common_size(c, node, node->count, values, &result))
        return number_value(new_number(c, node->span, 1));
    if (node->kind == NODE_DIVIDE && !node->dotted && values[1].dimensions == 2)
        return refuse_size(c, node, "there is no division by a matrix; ./ divides entry by entry");
    bool difference =
        node->kind == NODE_ADD && node->count == 2 && node->args[1]->kind == NODE_NEGATE;
    if (difference && result.dimensions > 0 && !c->by_row)
        note_single_variable(c, node, values);
    result.entry = with_entries(c, node, values);
    return result;
}

Value rewrite_each(const RewriteScope *c, const Node *node) {
    g_autofree Value *values = zeroed_array(node->count, sizeof *values);
    for (int k = 0; k < node->count; k++)
        values[k] = rewrite(c, node->args[k]);
    return each_entry(c, node, values);
}

/* Rewrites the loops, and binds their indices in the array, which has a place for each. */
static const Node *rewrite_loops(RewriteScope *c, const Node *loops, BoundName *indices) {
    g_autofree Value *levels = zeroed_array(loops->count, sizeof *levels);
    for (int k = 0; k < loops->count; k++) {
        const Node *level = loops->args[k];
        c->by_row |= level->kind == NODE_ROWS;
        if (level->kind != NODE_RANGE) {
            levels[k] = number_value(rewrite_number(c, level));
            continue;
        }
        Value ends[3];
        for (int end = 0; end < level->count; end++)
            ends[end] = number_value(rewrite_number(c, level->args[end]));
        indices[k] = bind_index(c, level->name, level->span);
        c->bindings = &indices[k];
        level = with_entries(c, level, ends);
        if (c->moved) {
            Node *renamed = node_with(c->rewriter->nodes, level, level->args);
            renamed->name = indices[k].value.entry->name;
            level = renamed;
        }
        levels[k] = number_value(level);
    }
    return with_entries(c, loops, levels);
}

/* In a fit, a vector with an entry for each row, such as X*b, means the entry of the row. */
static const Node *in_row(const RewriteScope *c, const Node *node, Value value) {
    if (value.dimensions == 0 || (value.dimensions == 1 && value.rows == c->t->setup.rows))
        return entry_at(c, value, new_name(c, node->span, row_name), NULL);
    return refuse_size(c, node, "this is %s, but the fit has %d rows", size_words(value).text,
                       c->t->setup.rows)
        .entry;
}

static Value rewrite_looped(const RewriteScope *c, const Node *node) {
    RewriteScope inner = *c;
    g_autofree BoundName *indices = zeroed_array(node->args[0]->count, sizeof *indices);
    const Node *loops = rewrite_loops(&inner, node->args[0], indices);
    Value body = rewrite(&inner, node->args[1]);
    if (loops->args[0]->kind == NODE_ROWS)
        body = number_value(in_row(c, node, body));
    return each_entry(c, node, (Value[]){number_value(loops), body});
}

static Value rewrite_node(const RewriteScope *c, const Node *node) {
    const Definition *called =
        node->kind == NODE_CALL ? definition_of(c->t->setup.definitions, node) : NULL;
    switch (node->kind) {
    case NODE_NAME:
        return rewrite_name(c, node);
    case NODE_ELEMENT:
        return rewrite_element(c, node);
    case NODE_CALL:
        if (!check_call(c->t->setup.definitions, node, c->t->fault))
            return number_value(node);
        return is_function(called) ? rewrite_user_call(c, node, called)
                                   : rewrite_builtin_call(c, node);
    case NODE_LIST:
        return rewrite_list(c, node);
    case NODE_TABLE:
        return rewrite_comprehension(c, node);
    case NODE_TRANSPOSE:
        return rewrite_transpose(c, node);
    case NODE_MULTIPLY:
        return rewrite_product(c, node);
    case NODE_POWER:
        return rewrite_power(c, node);
    case NODE_SUM:
    case NODE_FOLD:
        return rewrite_looped(c, node);
    default:
        return rewrite_each(c, node);
    }
}

Value rewrite(const RewriteScope *c, const Node *node) {
    if (node->kind == NODE_NUMBER || c->t->fault->message)
        return number_value(node);
    c->t->effort.depth++;
    Value value = may_go_on(c, node) ? rewrite_node(c, node) : number_value(node);
    c->t->effort.depth--;
    if (value.entry->height > MAX_EXPANSION_DEPTH || value.entry->size > MAX_EXPANSION_STEPS)
        refuse(c->t->fault, node->span,
               "written out, this passes the limit of %d levels of nesting or of %d steps",
               MAX_EXPANSION_DEPTH, MAX_EXPANSION_STEPS);
    if ((double)value.rows * value.columns > MAX_TERMS)
        refuse(c->t->fault, node->span, "this passes the limit of %d expanded terms", MAX_TERMS);
    return c->t->fault->message ? number_value(node) : value;
}

Rewriter rewriter_new(Translator *translator) {
    return (Rewriter){.translator = translator,
                      .nodes = source_without_text(),
                      .memos = {g_hash_table_new(NULL, NULL), g_hash_table_new(NULL, NULL)},
                      .tried = g_hash_table_new(NULL, NULL)};
}

void rewriter_clear(Rewriter *rewriter) {
    g_hash_table_unref(rewriter->memos[0]);
    g_hash_table_unref(rewriter->memos[1]);
    g_hash_table_unref(rewriter->tried);
    source_free(rewriter->nodes);
}

void rewriter_restart(Rewriter *rewriter) {
    g_hash_table_remove_all(rewriter->memos[0]);
    g_hash_table_remove_all(rewriter->memos[1]);
    rewriter->indices = 0;
}

const Node *scalar_form(Rewriter *rewriter, const Node *node) {
    RewriteScope c = outermost_scope(rewriter);
    const Node *number = rewrite_number(&c, node);
    return c.t->fault->message ? NULL : number;
}

const Node *row_form(Rewriter *rewriter, const Node *node) {
    RewriteScope c = outermost_scope(rewriter);
    c.by_row = true;
    const Node *number = in_row(&c, node, rewrite(&c, node));
    return c.t->fault->message ? NULL : number;
}

const Node *table_form(Rewriter *rewriter, const Node *node) {
    RewriteScope c = outermost_scope(rewriter);
    Value value = tabulated(&c, rewrite(&c, node), NULL);
    return c.t->fault->message ? NULL : value.whole;
}

static const Node *joined_loops(const RewriteScope *c, const Node *outer, const Node *inner) {
    if (!outer)
        return inner;
    g_autofree const Node **levels = zeroed_array(outer->count + inner->count, sizeof(Node *));
    for (int k = 0; k < outer->count + inner->count; k++)
        levels[k] = k < outer->count ? outer->args[k] : inner->args[k - outer->count];
    return node_new(c->rewriter->nodes, NODE_LOOPS, outer->span, outer->count + inner->count,
                    levels);
}

bool entrywise_form(Rewriter *rewriter, const Node **loops, int count, const Node **sides) {
    RewriteScope c = outermost_scope(rewriter);
    Span span = sides[0]->span;
    g_autofree BoundName *indices = zeroed_array(*loops ? (*loops)->count : 0, sizeof *indices);
    if (*loops)
        *loops = rewrite_loops(&c, *loops, indices);
    Value values[MOST_SIDES], size;
    for (int k = 0; k < count; k++)
        values[k] = sides[k] ? rewrite(&c, sides[k]) : number_value(NULL);
    if (c.t->fault->message || !common_size(&c, sides[0], count, values, &size))
        return false;
    /* Messages show these. They are no interned names, and so no user's. */
    static const char entry[] = "entry", row[] = "row", column[] = "column";
    const Node *i = new_name(&c, span, size.dimensions == 1 ? entry : row),
               *j = new_name(&c, span, column);
    if (size.dimensions > 0)
        *loops =
            joined_loops(&c, *loops,
                         new_pair(&c, NODE_LOOPS, span, range_over(&c, i, size.rows),
                                  size.dimensions > 1 ? range_over(&c, j, size.columns) : NULL));
    for (int k = 0; k < count; k++)
        sides[k] = sides[k] ? entry_at(&c, values[k], i, j) : NULL;
    return !c.t->fault->message;
}
