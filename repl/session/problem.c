#include "repl/session/problem.h"

Problem problem_new(void) {
    return (Problem){.definitions = definitions_new(), .items = g_ptr_array_new()};
}

Problem problem_copy(const Problem *problem) {
    Problem copy = *problem;
    copy.definitions = definitions_new();
    for (guint k = 0; k < problem->definitions.list->len; k++)
        definitions_add(&copy.definitions, problem->definitions.list->pdata[k]);
    copy.items = g_ptr_array_copy(problem->items, NULL, NULL);
    if (copy.data)
        g_bytes_ref(copy.data_owner);
    copy.data_path = g_strdup(problem->data_path);
    copy.used.names = NULL;
    return copy;
}

void problem_clear(Problem *problem) {
    definitions_clear(&problem->definitions);
    g_ptr_array_unref(problem->items);
    g_bytes_unref(problem->data_owner);
    g_free(problem->data_path);
    g_clear_pointer(&problem->used.names, g_hash_table_unref);
}

/* Remembered, or a script with a bound statement for each variable would take quadratic time. */
bool problem_uses(Problem *problem, const char *name) {
    if (!problem->used.names || problem->used.formula != problem->goal.formula ||
        problem->used.changes != problem->definitions.changes) {
        g_autoptr(GPtrArray) names = names_found(&problem->definitions, problem->goal.formula);
        g_clear_pointer(&problem->used.names, g_hash_table_unref);
        problem->used.names = g_hash_table_new(NULL, NULL);
        problem->used.formula = problem->goal.formula;
        problem->used.changes = problem->definitions.changes;
        for (guint k = 0; k < names->len; k++)
            g_hash_table_add(problem->used.names, (void *)((Node *)names->pdata[k])->name);
    }
    return g_hash_table_contains(problem->used.names, name);
}

bool item_covers(const Item *item, const Item *old) {
    return old->target->name == item->target->name && (item->lower || !old->lower) &&
           (item->upper || !old->upper) && (item->start || !old->start);
}

void problem_add_item(Problem *problem, const Item *item) {
    bool whole = item->target->kind == NODE_NAME && !item->loops;
    for (guint k = problem->items->len; whole && k-- > 0;)
        if (item_covers(item, problem->items->pdata[k]))
            g_ptr_array_remove_index(problem->items, k);
    g_ptr_array_add(problem->items, (void *)item);
}

bool problem_has_items(const Problem *problem, const char *name) {
    for (guint k = 0; k < problem->items->len; k++)
        if (((Item *)problem->items->pdata[k])->target->name == name)
            return true;
    return false;
}

bool problem_drop_items(Problem *problem, const char *name) {
    guint before = problem->items->len;
    for (guint k = before; k-- > 0;)
        if (((Item *)problem->items->pdata[k])->target->name == name)
            g_ptr_array_remove_index(problem->items, k);
    return problem->items->len < before;
}

static Node *number_node(Source *source, Span span, double number) {
    Node *node = node_new(source, NODE_NUMBER, span, 0, NULL);
    node->number = number;
    return node;
}

/* Defines a name that comes with the data. */
static const Definition *define(Problem *problem, Source *source, Definition definition) {
    Definition *kept = source_alloc(source, sizeof *kept);
    *kept = definition;
    definitions_add(&problem->definitions, kept);
    problem_drop_items(problem, kept->name);
    return kept;
}

void problem_set_data(Problem *problem, Data *data, const char *path, Source *source, Span span) {
    for (guint k = problem->definitions.list->len; k-- > 0;) {
        const Definition *old = problem->definitions.list->pdata[k];
        if (old->kind == DEFINED_BY_DATA)
            definitions_remove(&problem->definitions, old->name);
    }
    g_bytes_unref(problem->data_owner);
    problem->data = data;
    problem->data_owner =
        g_bytes_new_with_free_func(data, sizeof *data, (GDestroyNotify)data_free, data);
    g_free(problem->data_path);
    problem->data_path = g_canonicalize_filename(path, NULL);
    const Node *head = node_new(source, NODE_NAME, span, 0, NULL);
    problem->data_rows = define(problem, source,
                                (Definition){DEFINED_BY_LET, name_intern("rows"), span, head,
                                             number_node(source, span, data->rows), NULL, 0, NULL});
    for (int k = 0; k < data->count; k++) {
        const DataColumn *column = &data->columns[k];
        define(problem, source,
               (Definition){DEFINED_BY_DATA, column->name, span, head, NULL, column->values,
                            data->rows, column->problem});
    }
}

static const Node *pair_node(Source *source, NodeKind kind, Span span, const Node *a,
                             const Node *b) {
    return node_new(source, kind, span, b ? 2 : 1, (const Node *[]){a, b});
}

const Node *fit_formula(Source *source, const Goal *goal) {
    Span span = span_join(goal->left->span, (goal->sigma ? goal->sigma : goal->right)->span);
    const Node *negated = pair_node(source, NODE_NEGATE, goal->left->span, goal->left, NULL);
    const Node *residual = pair_node(source, NODE_ADD, span, goal->right, negated);
    if (goal->sigma)
        residual = pair_node(source, NODE_DIVIDE, span, residual, goal->sigma);
    const Node *square =
        pair_node(source, NODE_POWER, span, residual, number_node(source, span, 2));
    const Node *rows =
        pair_node(source, NODE_LOOPS, span, node_new(source, NODE_ROWS, span, 0, NULL), NULL);
    return pair_node(source, NODE_SUM, span, rows, square);
}
