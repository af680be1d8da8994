#include "expr/program/graph.h"

#include "expr/syntax/syntax.h"

#include <math.h>
#include <string.h>

/* Up to this, repeated squaring is quicker than pow, and nearly as accurate. */
enum { LONGEST_EXPONENT = 16 };

static guint64 bits_of(double number) {
    guint64 bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

static guint hash_graph(const void *key) {
    const Graph *graph = key;
    guint64 hash = bits_of(graph->number) + graph->op;
    hash = hash * 1000003 + (guint)(graph->a ? graph->a->id : 0);
    hash = hash * 1000003 + (guint)(graph->b ? graph->b->id : 0);
    return (guint)(hash ^ hash >> 32);
}

static gboolean same_graph(const void *left, const void *right) {
    const Graph *p = left;
    const Graph *q = right;
    return p->op == q->op && p->a == q->a && p->b == q->b &&
           bits_of(p->number) == bits_of(q->number);
}

Pool *pool_new(void) {
    Pool *pool = g_new(Pool, 1);
    pool->graphs = g_hash_table_new_full(hash_graph, same_graph, g_free, NULL);
    pool->name_table = name_table_new();
    pool->pieces = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    return pool;
}

void pool_free(Pool *pool) {
    g_hash_table_unref(pool->graphs);
    g_hash_table_unref(pool->pieces);
    name_table_free(pool->name_table);
    g_free(pool);
}

static const Graph *intern(Pool *pool, Graph wanted) {
    Graph *graph = g_hash_table_lookup(pool->graphs, &wanted);
    if (!graph) {
        wanted.id = (int)g_hash_table_size(pool->graphs);
        graph = g_memdup2(&wanted, sizeof wanted);
        g_hash_table_add(pool->graphs, graph);
    }
    return graph;
}

const Graph *graph_leaf(Pool *pool, Op op, double number) {
    return intern(pool, (Graph){.op = op, .number = number + 0.0, .has_input = op == OP_INPUT});
}

const Graph *graph_number(Pool *pool, double number) {
    return graph_leaf(pool, OP_NUMBER, number);
}

const Graph *graph_exact(Pool *pool, Op op, const Graph *a, const Graph *b) {
    if ((op == OP_ADD || op == OP_MULTIPLY || op == OP_TIMES) && b && a->id > b->id)
        return graph_exact(pool, op, b, a);
    bool has_input = a->has_input || (b && b->has_input);
    return intern(pool, (Graph){.op = op, .a = a, .b = b, .has_input = has_input});
}

static const Graph *negated(Pool *pool, const Graph *a) {
    return graph_make(pool, OP_NEGATE, a, NULL);
}

static bool is_negative(const Graph *a) {
    return a->op == OP_NEGATE || (a->op == OP_NUMBER && a->number < 0);
}

static const Graph *simplify_sum(Pool *pool, Op op, const Graph *a, const Graph *b) {
    Op opposite = op == OP_ADD ? OP_SUBTRACT : OP_ADD;
    if (graph_is(b, 0))
        return a;
    if (graph_is(a, 0))
        return op == OP_ADD ? b : negated(pool, b);
    if (b->op == OP_NEGATE)
        return graph_make(pool, opposite, a, b->a);
    if (a->op == OP_NEGATE)
        return op == OP_ADD ? graph_make(pool, OP_SUBTRACT, b, a->a)
                            : negated(pool, graph_make(pool, OP_ADD, a->a, b));
    return graph_exact(pool, op, a, b);
}

static const Graph *simplify_product(Pool *pool, Op op, const Graph *a, const Graph *b) {
    if (op != OP_DIVIDE && b->op == OP_NUMBER)
        return simplify_product(pool, op, b, a);
    if (graph_is(a, 0) || graph_is(b, 1))
        return a;
    if (is_negative(a))
        return negated(pool, graph_make(pool, op, negated(pool, a), b));
    if (is_negative(b))
        return negated(pool, graph_make(pool, op, a, negated(pool, b)));
    if (op != OP_DIVIDE && graph_is(a, 1))
        return b;
    return graph_exact(pool, op == OP_TIMES && a->op == OP_NUMBER ? OP_MULTIPLY : op, a, b);
}

const Graph *graph_make(Pool *pool, Op op, const Graph *a, const Graph *b) {
    bool arithmetic = op <= OP_TIMES || op == OP_POW; /* log(2) reads better than its value */
    if (arithmetic && a->op == OP_NUMBER && (!b || b->op == OP_NUMBER))
        return graph_number(pool, op_value(op, a->number, b ? b->number : 0));
    if (!b)
        return op == OP_NEGATE && a->op == OP_NEGATE ? a->a : graph_exact(pool, op, a, NULL);
    if (op == OP_ADD || op == OP_SUBTRACT)
        return simplify_sum(pool, op, a, b);
    if (op == OP_MULTIPLY || op == OP_TIMES || op == OP_DIVIDE)
        return simplify_product(pool, op, a, b);
    if (op == OP_POW && (graph_is(b, 0) || graph_is(b, 1)))
        return graph_is(b, 1) ? a : graph_number(pool, 1);
    return graph_exact(pool, op, a, b);
}

const Graph *graph_substitute(Pool *pool, const Graph *graph, const Graph *const *inputs,
                              const Graph *const *constants) {
    if (graph->op == OP_NUMBER)
        return graph;
    if (!graph->a)
        return (graph->op == OP_INPUT ? inputs : constants)[(int)graph->number];
    const Graph *a = graph_substitute(pool, graph->a, inputs, constants);
    const Graph *b = graph->b ? graph_substitute(pool, graph->b, inputs, constants) : NULL;
    return graph_make(pool, graph->op, a, b);
}

const Graph *graph_placeholder(Pool *pool, const char *name) {
    return graph_leaf(pool, name[0] == 'v' ? OP_INPUT : OP_CONSTANT,
                      g_ascii_strtod(name + 1, NULL));
}

static const Graph *from_syntax(Pool *pool, const Node *node) {
    if (node->kind == NODE_NUMBER)
        return graph_number(pool, node->number);
    if (node->kind == NODE_NAME)
        return graph_placeholder(pool, node->name);
    Op op = node->kind == NODE_CALL ? op_find(node->name, OP_TIMES) : op_of_operator(node->kind);
    const Graph *graph = from_syntax(pool, node->args[0]);
    if (node->count == 1)
        return graph_make(pool, op, graph, NULL);
    for (int k = 1; k < node->count; k++)
        graph = graph_make(pool, op, graph, from_syntax(pool, node->args[k]));
    return graph;
}

const Graph *graph_read(Pool *pool, const char *text) {
    Fault fault = {0};
    Source *source = source_new(pool->name_table, NULL, text, 1);
    Parser parser = parser_start(source, &fault);
    const Node *node = parse_expression(&parser);
    g_assert(node && parser_at_end(&parser));
    const Graph *graph = from_syntax(pool, node);
    source_free(source);
    return graph;
}

bool is_short_exponent(double exponent) {
    return exponent == floor(exponent) && fabs(exponent) <= LONGEST_EXPONENT;
}
