#include "expr/translate/lets.h"

#include "expr/translate/frame.h"

LetFacts let_facts_new(const Definitions *definitions, bool in_fit) {
    return (LetFacts){.definitions = definitions,
                      .in_fit = in_fit,
                      .reading_rows = g_hash_table_new(NULL, NULL),
                      .with_kinks = g_hash_table_new(NULL, NULL),
                      .recursive = g_hash_table_new(NULL, NULL)};
}

void let_facts_clear(LetFacts *facts) {
    g_hash_table_unref(facts->reading_rows);
    g_hash_table_unref(facts->with_kinks);
    g_hash_table_unref(facts->recursive);
}

typedef enum { NOT_ASKED, BEING_SEARCHED, NO, YES } Answer;

static gboolean is_no(void *let, void *answer, void *unused) {
    (void)let;
    (void)unused;
    return GPOINTER_TO_INT(answer) == NO;
}

/* The answer that `find` gives for the let, which is kept in `answers`. Within a cycle of calls, a
   let that is being searched counts as a no. If it turns out a yes, the noes must be asked again.
 */
static bool remembered(LetFacts *facts, GHashTable *answers, const Definition *let,
                       bool (*find)(LetFacts *, const Definition *)) {
    Answer known = GPOINTER_TO_INT(g_hash_table_lookup(answers, let));
    facts->met_cycle |= known == BEING_SEARCHED;
    if (known != NOT_ASKED)
        return known == YES;
    g_hash_table_insert(answers, (void *)let, GINT_TO_POINTER(BEING_SEARCHED));
    bool found = find(facts, let);
    g_hash_table_insert(answers, (void *)let, GINT_TO_POINTER(found ? YES : NO));
    if (found && facts->met_cycle)
        g_hash_table_foreach_remove(answers, is_no, NULL);
    return found;
}

static bool let_calls_itself(LetFacts *facts, const Definition *function) {
    return function_calls_itself(facts->definitions, function);
}

bool calls_itself(LetFacts *facts, const Definition *function) {
    return remembered(facts, facts->recursive, function, let_calls_itself);
}

static bool reads_no_row(const Node *node, const Node *parent, void *facts) {
    (void)parent;
    return !reads_row(facts, node);
}

static bool let_reads_row(LetFacts *facts, const Definition *let) {
    return !visit_free_names(let->body, let->head, reads_no_row, facts);
}

bool reads_row(LetFacts *facts, const Node *node) {
    if (!facts->in_fit || node->kind == NODE_ELEMENT)
        return false;
    const Definition *definition = definition_of(facts->definitions, node);
    if (definition && definition->body)
        return remembered(facts, facts->reading_rows, definition, let_reads_row);
    return node->name == row_name ||
           (node->kind == NODE_NAME && definition && definition->kind == DEFINED_BY_DATA);
}

Op kink_of(const LetFacts *facts, const Node *node) {
    if (node->kind == NODE_FOLD)
        return node->op;
    if (node->kind != NODE_CALL || is_function(definition_of(facts->definitions, node)))
        return OP_COUNT;
    return op_find(node->name, OP_POW);
}

static bool let_has_kink(LetFacts *facts, const Definition *let) {
    return has_kink(facts, let->body);
}

bool has_kink(LetFacts *facts, const Node *node) {
    Op op = kink_of(facts, node);
    if (op == OP_ABS || op == OP_MIN || op == OP_MAX)
        return true;
    if (node->kind == NODE_ELEMENT || node->kind == NODE_LOOPS)
        return false;
    const Definition *let = node_is_named(node) ? definition_of(facts->definitions, node) : NULL;
    bool found = let && let->body && remembered(facts, facts->with_kinks, let, let_has_kink);
    for (int k = 0; !found && k < node->count; k++)
        found = has_kink(facts, node->args[k]);
    return found;
}
