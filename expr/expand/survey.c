/* The sizes of arrays that no `var` declares. The formulas are expanded on trial: x[i] stretches x
   to the indices that it meets, and A*x gives x a length. */
#include "expr/expand/arrays.h"

/* One size may reveal another, as in A*x + B*y; no sound problem needs more rounds. */
enum { MOST_ROUNDS = 6 };

const Variable *known_extent(const Expansion *x, const char *name) {
    const Variable *variable = layout_find(x->layout, name);
    return variable || !x->implied ? variable : g_hash_table_lookup(x->implied, name);
}

bool is_undeclared(const Context *c, Value value) {
    const Node *node = value.entry;
    const Definitions *definitions = c->x->setup.definitions;
    return value.dimensions == 0 && node->kind == NODE_NAME && node->name != row_name &&
           node->name != first_index && node->name != second_index &&
           !definition_of(definitions, node) && names_variable(definitions, node->name) &&
           is_closed(c, node);
}

void imply_length(const Context *c, Value value, int length) {
    if (!c->x->implied || !is_undeclared(c, value) || known_extent(c->x, value.entry->name))
        return;
    const char *name = value.entry->name;
    Variable vector = {name, 1, {1}, {length}, 0, length};
    g_hash_table_insert(c->x->implied, (void *)name, g_memdup2(&vector, sizeof vector));
    refuse(&c->x->doubt, value.entry->span,
           "'%s' is taken to be a vector, %s[1..%d]; var declares it", name, name, length);
    c->x->stretched = true;
}

static bool stretch(Expansion *x, const Node *index, Variable *array, int d, double value) {
    if (value < 0)
        return refuse(
            x->fault, index->span,
            "an index is not counted from the end; for one below 0, declare the array with var");
    double first = array->length[d] ? fmin(array->first[d], value) : value;
    double last = array->length[d] ? fmax(array->first[d] + array->length[d] - 1, value) : value;
    if (last >= MAX_VARIABLES)
        return refuse(x->fault, index->span, "this passes the limit of %d variables",
                      MAX_VARIABLES);
    x->stretched |= last - first + 1 != array->length[d];
    array->first[d] = (int)first;
    array->length[d] = (int)(last - first + 1);
    return true;
}

Term *survey_element(Expansion *x, const Frame *frame, const Node *node) {
    Variable *array = g_hash_table_lookup(x->implied, node->name);
    if (!array) {
        array = g_memdup2(
            &(Variable){.name = node->name, .dimensions = MIN(node->count, MAX_DIMENSIONS)},
            sizeof *array);
        g_hash_table_insert(x->implied, (void *)node->name, array);
    }
    for (int d = 0; d < MIN(node->count, array->dimensions); d++) {
        const Term *index = lower_whole(x, frame, node->args[d], "an index");
        for (int k = 0; index && k < frame->count; k++)
            if (!stretch(x, node->args[d], array, d, column_at(index->column, k)))
                return NULL;
        if (!index)
            return NULL;
    }
    return term_input(x, (Slots){0});
}

static void survey_formula(Expansion *x, Looped formula) {
    const Node *loops = formula.loops, *body = formula.body;
    if (entrywise_form(x, &loops, 1, &body) && x->met_undeclared)
        lower_looped(x, formula);
}

GHashTable *survey_arrays(Expansion *x, const GArray *formulas) {
    GHashTable *implied = x->implied = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    bool again = true;
    for (int round = 0; again && round < MOST_ROUNDS; round++) {
        bool knew_of_arrays = x->met_array;
        x->stretched = false;
        fault_clear(x->fault); /* the sizes found since may have mended it */
        for (guint k = 0; k < formulas->len && !x->fault->message; k++)
            survey_formula(x, g_array_index(formulas, Looped, k));
        again = (x->stretched || x->met_array != knew_of_arrays) && !expansion_over_budget(x);
        expansion_start_afresh(x);
    }
    x->implied = NULL;
    return implied;
}
