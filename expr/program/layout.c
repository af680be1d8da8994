#include "expr/program/layout.h"

#include "expr/syntax/syntax.h"

#include <string.h>

typedef struct {
    const char *name;
    int dimension;
    GPtrArray *labels;
} LabelledIndex;

Layout *layout_new(void) {
    Layout *layout = g_new(Layout, 1);
    *layout = (Layout){.variables = g_ptr_array_new_with_free_func(g_free),
                       .by_name = g_hash_table_new(NULL, NULL),
                       .labelled = g_array_new(FALSE, FALSE, sizeof(LabelledIndex))};
    return layout;
}

Layout *layout_copy(const Layout *layout) {
    Layout *copy = layout_new();
    for (guint k = 0; k < layout->variables->len; k++)
        layout_add(copy, layout->variables->pdata[k]);
    for (guint k = 0; k < layout->labelled->len; k++) {
        LabelledIndex index = g_array_index(layout->labelled, LabelledIndex, k);
        layout_label(copy, index.name, index.dimension, index.labels);
    }
    return copy;
}

void layout_free(Layout *layout) {
    for (guint k = 0; k < layout->labelled->len; k++)
        g_ptr_array_unref(g_array_index(layout->labelled, LabelledIndex, k).labels);
    g_array_unref(layout->labelled);
    g_ptr_array_unref(layout->variables);
    g_hash_table_unref(layout->by_name);
    g_free(layout);
}

void layout_label(Layout *layout, const char *name, int dimension, GPtrArray *labels) {
    LabelledIndex index = {name, dimension, g_ptr_array_ref(labels)};
    g_array_append_val(layout->labelled, index);
}

const GPtrArray *layout_labels(const Layout *layout, const char *name, int dimension) {
    for (guint k = 0; k < layout->labelled->len; k++) {
        LabelledIndex index = g_array_index(layout->labelled, LabelledIndex, k);
        if (index.name == name && index.dimension == dimension)
            return index.labels;
    }
    return NULL;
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

/* The quote that a label can be typed in; 0 if there is none, or it is not safe to print. */
static char quote_for(const char *label) {
    for (const char *c = label; *c; c = g_utf8_next_char(c))
        if (g_unichar_iscntrl(g_utf8_get_char(c)))
            return 0;
    if (!strchr(label, '"'))
        return '"';
    return strchr(label, '\'') ? 0 : '\'';
}

static void append_index(GString *out, int index, const GPtrArray *labels) {
    const char *label =
        labels && index >= 1 && index <= (int)labels->len ? labels->pdata[index - 1] : NULL;
    if (label && quote_for(label))
        g_string_append_printf(out, "%c%s%c", quote_for(label), label, quote_for(label));
    else
        g_string_append(out, number_exact_fast(index).text);
}

void layout_append_name(GString *out, const Layout *layout, int position) {
    const Variable *variable = layout_owner(layout, position);
    g_string_append(out, variable->name);
    for (int d = 0; d < variable->dimensions; d++) {
        g_string_append(out, d == 0 ? "[" : ", ");
        append_index(out, variable_index(variable, position, d),
                     layout_labels(layout, variable->name, d));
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
