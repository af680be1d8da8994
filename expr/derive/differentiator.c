/* libmatheval prints numbers to six digits and has reserved names, so it only ever sees
   placeholders and short whole exponents. Its answers then hold small whole numbers alone. */
#include "expr/derive/differentiator.h"

#include <matheval.h>
#include <stdio.h>

/* libmatheval measures each number that it prints by printing it to a new temporary file. That
   is slow, and on a full disk it would overrun its buffer. It gets a stream in memory instead;
   nothing else in the program calls this. */
FILE *tmpfile(void) {
    return fmemopen(NULL, 64, "w+");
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

static const Graph *read_back(Pool *pool, void *evaluator) {
    return graph_read(pool, evaluator_get_string(evaluator));
}

const Graph *const *differentiate(Pool *pool, const char *text, int n) {
    const Graph **partials = g_hash_table_lookup(pool->pieces, text);
    if (partials)
        return partials;
    partials = g_new(const Graph *, n + packed(n, 0));
    char *key = g_strdup(text);
    void *formula = evaluator_create(key);
    g_assert(formula);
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
