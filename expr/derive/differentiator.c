/* libmatheval has reserved names, so it only ever sees placeholders and short whole exponents. */
#include "expr/derive/differentiator.h"

#include <matheval.h>

/* Its one public way to give a derivative back is evaluator_get_string, which opens a temporary
   file for each number that it prints, and overruns its buffer if that fails, as on a full disk.
   So its tree is read directly. These types have the layout of its private ones in version 1.1.11,
   as far as they are read; the tests of derivatives fail with any other layout. */
typedef struct {
    const void *next;
    const char *name;
} MathevalSymbol;

typedef struct MathevalNode {
    char kind; /* 'n' number, 'v' variable, 'f' function, 'u' unary minus, 'b' binary operator */
    union {
        double number;
        const MathevalSymbol *variable;
        struct {
            const MathevalSymbol *symbol;
            const struct MathevalNode *argument;
        } function;
        struct {
            char sign;
            const struct MathevalNode *left, *right; /* a unary minus has no `right` */
        } operation;
    };
} MathevalNode;

typedef struct {
    const MathevalNode *root;
} MathevalEvaluator;

static Op op_of_sign(char sign) {
    switch (sign) {
    case '+':
        return OP_ADD;
    case '-':
        return OP_SUBTRACT;
    case '*':
        return OP_MULTIPLY;
    case '/':
        return OP_DIVIDE;
    default:
        return OP_POW;
    }
}

static const Graph *graph_of(Pool *pool, const MathevalNode *node) {
    switch (node->kind) {
    case 'n':
        return graph_number(pool, node->number);
    case 'v':
        return graph_placeholder(pool, node->variable->name);
    case 'f':
        return graph_make(pool, op_find(node->function.symbol->name, OP_POW),
                          graph_of(pool, node->function.argument), NULL);
    case 'u':
        return graph_make(pool, OP_NEGATE, graph_of(pool, node->operation.left), NULL);
    default: {
        g_assert(node->kind == 'b');
        const Graph *left = graph_of(pool, node->operation.left);
        return graph_make(pool, op_of_sign(node->operation.sign), left,
                          graph_of(pool, node->operation.right));
    }
    }
}

/* Its parser keeps its state in global variables, so sessions on several threads take turns. */
static void *parsed(char *text) {
    static GMutex parser;
    g_mutex_lock(&parser);
    void *evaluator = evaluator_create(text);
    g_mutex_unlock(&parser);
    g_assert(evaluator);
    return evaluator;
}

static void *partial(void *evaluator, int input) {
    char name[16];
    g_snprintf(name, sizeof name, "v%d", input);
    return evaluator_derivative(evaluator, name);
}

static bool uses_input(const Graph *graph, int input) {
    if (!graph || !graph->has_input)
        return false;
    if (graph->op == OP_INPUT)
        return graph->number == input;
    return uses_input(graph->a, input) || uses_input(graph->b, input);
}

static const Graph *read_back(Pool *pool, const MathevalEvaluator *evaluator) {
    return graph_of(pool, evaluator->root);
}

const Graph *const *differentiate(Pool *pool, const char *text, int n) {
    const Graph **partials = g_hash_table_lookup(pool->pieces, text);
    if (partials)
        return partials;
    partials = g_new(const Graph *, n + packed(n, 0));
    char *key = g_strdup(text);
    void *formula = parsed(key);
    for (int i = 0; i < n; i++) {
        void *first = partial(formula, i);
        partials[i] = read_back(pool, first);
        for (int j = 0; j <= i; j++) {
            partials[n + packed(i, j)] = graph_number(pool, 0);
            if (uses_input(partials[i], j)) {
                void *second = partial(first, j);
                partials[n + packed(i, j)] = read_back(pool, second);
                evaluator_destroy(second);
            }
        }
        evaluator_destroy(first);
    }
    evaluator_destroy(formula);
    g_hash_table_insert(pool->pieces, key, partials);
    return partials;
}
