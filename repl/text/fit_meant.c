/* The fit statement for a sum of squares that was typed out. */
#include "repl/text/text.h"

#include <string.h>

static bool is_square(const Node *node) {
    return node->kind == NODE_POWER && node->args[1]->kind == NODE_NUMBER &&
           node->args[1]->number == 2;
}

/* The first square within the formula, through its lets; NULL if there is none. */
static const Node *first_square(const Definitions *definitions, const Node *node, int lets) {
    enum { MOST_LETS = 8 }; /* a function may call itself */
    const Definition *let = node_is_named(node) ? definition_of(definitions, node) : NULL;
    if (is_square(node))
        return node;
    const Node *found = let && let->body && lets < MOST_LETS
                            ? first_square(definitions, let->body, lets + 1)
                            : NULL;
    for (int k = 0; !found && k < node->count; k++)
        found = first_square(definitions, node->args[k], lets);
    return found;
}

/* As it was typed, but with a column in place of its element, as y for y[i]. */
static void append_without_indices(GString *out, const Definitions *definitions, const Node *node,
                                   int *from) {
    const Definition *table = node->kind == NODE_ELEMENT ? definition_of(definitions, node) : NULL;
    if (table && table->kind != DEFINED_BY_VAR && node->count == 1 &&
        node->args[0]->kind == NODE_NAME) {
        const char *text = node->span.source->text;
        int bracket = node->args[0]->span.start, end = node->args[0]->span.end;
        while (text[bracket] != '[')
            bracket--;
        g_string_append_len(out, text + *from, bracket - *from);
        *from = (int)(strchr(text + end, ']') - text) + 1;
        return;
    }
    for (int k = 0; k < node->count; k++)
        append_without_indices(out, definitions, node->args[k], from);
}

static void append_part(GString *out, const Definitions *definitions, const char *before,
                        const Node *node) {
    int from = node->span.start;
    append_without_indices(g_string_append(out, before), definitions, node, &from);
    g_string_append_len(out, node->span.source->text + from, node->span.end - from);
}

/* The terms of a sum but one, with their signs turned if `negate`. */
static void append_other_terms(GString *out, const Definitions *definitions, const Node *sum,
                               int omitted, bool negate) {
    bool first = true;
    for (int k = 0; k < sum->count; k++) {
        if (k == omitted)
            continue;
        bool minus = sum->args[k]->kind == NODE_NEGATE;
        const char *sign = minus != negate ? " - " : " + ";
        if (first)
            sign = minus != negate ? " -" : " ";
        append_part(out, definitions, sign, minus ? sum->args[k]->args[0] : sum->args[k]);
        first = false;
    }
}

/* The index of the sum counts as no variable here. */
static bool is_data(const Definitions *definitions, const Node *node, bool *any_table) {
    const Definition *definition = node_is_named(node) ? definition_of(definitions, node) : NULL;
    if (node->kind == NODE_NAME || node->kind == NODE_ELEMENT) {
        *any_table |= definition != NULL;
        Node name = {.kind = NODE_NAME, .name = node->name};
        return !formula_has_variables(definitions, &name, NULL);
    }
    bool all = true;
    for (int k = 0; k < node->count; k++)
        all &= is_data(definitions, node->args[k], any_table);
    return all;
}

static bool is_table_of_data(const Definitions *definitions, const Node *node) {
    bool any_table = false;
    return is_data(definitions, node, &any_table) && any_table;
}

char *fit_meant(const Definitions *definitions, const Node *formula) {
    const Node *square = first_square(definitions, formula, 0);
    const Node *residual = square ? square->args[0] : NULL, *sigma = NULL;
    if (residual && residual->kind == NODE_DIVIDE &&
        is_data(definitions, residual->args[1], &(bool){false})) {
        sigma = residual->args[1];
        residual = residual->args[0];
    }
    for (int k = 0; residual && residual->kind == NODE_ADD && k < residual->count; k++) {
        bool minus = residual->args[k]->kind == NODE_NEGATE;
        const Node *data = minus ? residual->args[k]->args[0] : residual->args[k];
        if (!is_table_of_data(definitions, data))
            continue;
        GString *out = g_string_new(NULL);
        append_part(out, definitions, "fit ", data);
        append_other_terms(g_string_append(out, " ="), definitions, residual, k, !minus);
        if (sigma)
            append_part(out, definitions, " sigma ", sigma);
        return g_string_free(out, FALSE);
    }
    return g_strdup("fit y = MODEL");
}
