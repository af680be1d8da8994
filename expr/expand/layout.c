#include "expr/expand/layout.h"

#include "expr/syntax/syntax.h"

Layout *layout_new(void) {
    Layout *layout = g_new(Layout, 1);
    *layout = (Layout){g_ptr_array_new_with_free_func(g_free), g_hash_table_new(NULL, NULL), 0};
    return layout;
}

Layout *layout_copy(const Layout *layout) {
    Layout *copy = layout_new();
    for (guint k = 0; k < layout->variables->len; k++)
        layout_add(copy, layout->variables->pdata[k]);
    return copy;
}

void layout_free(Layout *layout) {
    g_ptr_array_unref(layout->variables);
    g_hash_table_unref(layout->by_name);
    g_free(layout);
}

void layout_add(Layout *layout, const Variable *variable) {
    Variable *copy = g_memdup2(variable, sizeof *variable);
    copy->offset = layout->size;
    layout->size += copy->size;
    g_ptr_array_add(layout->variables, copy);
    g_hash_table_insert(layout->by_name, (void *)copy->name, copy);
}

const Variable *layout_find(const Layout *layout, const char *name) {
    return g_hash_table_lookup(layout->by_name, name);
}

const Variable *layout_owner(const Layout *layout, int position) {
    guint low = 0;
    guint high = layout->variables->len;
    while (high - low > 1) {
        guint middle = (low + high) / 2;
        const Variable *variable = layout->variables->pdata[middle];
        *(variable->offset <= position ? &low : &high) = middle;
    }
    return layout->variables->pdata[low];
}

/* One of the indices of the element at this position. */
static int variable_index(const Variable *variable, int position, int dimension) {
    int place = position - variable->offset;
    for (int d = variable->dimensions - 1; d > dimension; d--)
        place /= variable->length[d];
    return variable->first[dimension] + place % variable->length[dimension];
}

int layout_match(const Layout *layout, int position, const Layout *other) {
    const Variable *from = layout_owner(layout, position), *to = layout_find(other, from->name);
    if (!to || to->dimensions != from->dimensions)
        return -1;
    int place = 0;
    for (int d = 0; d < to->dimensions; d++) {
        int index = variable_index(from, position, d) - to->first[d];
        if (index < 0 || index >= to->length[d])
            return -1;
        place = place * to->length[d] + index;
    }
    return to->offset + place;
}

void layout_append_name(GString *out, const Layout *layout, int position) {
    const Variable *variable = layout_owner(layout, position);
    g_string_append(out, variable->name);
    for (int d = 0; d < variable->dimensions; d++) {
        g_string_append(out, d == 0 ? "[" : ", ");
        g_string_append(out, number_exact_fast(variable_index(variable, position, d)).text);
    }
    if (variable->dimensions > 0)
        g_string_append_c(out, ']');
}

char *layout_name(const Layout *layout, int position) {
    GString *name = g_string_new(NULL);
    layout_append_name(name, layout, position);
    return g_string_free(name, FALSE);
}

char *variable_ranges(const Variable *variable) {
    GString *text = g_string_new(variable->name);
    for (int d = 0; d < variable->dimensions; d++)
        g_string_append_printf(text, d == 0 ? "[%d..%d" : ", %d..%d", variable->first[d],
                               variable->first[d] + variable->length[d] - 1);
    g_string_append(text, variable->dimensions > 0 ? "]" : "");
    return g_string_free(text, FALSE);
}
