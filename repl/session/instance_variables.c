/* Which names are the variables of an instance, and the order in which they are listed. */
#include "repl/session/instance_parts.h"

/* With no objective and no constraint, nothing says yet whether an undeclared name is an array. */
static bool is_plainly_one(const Problem *problem, const Item *item) {
    const Node *target = item->target;
    if (definitions_find(&problem->definitions, target->name))
        return true;
    for (int k = 1; k < ITEM_PARTS; k++) {
        const Node *value = item_part(item, k);
        const Definition *let = value && value->kind == NODE_NAME
                                    ? definitions_find(&problem->definitions, value->name)
                                    : NULL;
        value = let && let->body ? let->body : value;
        if (value && value->kind == NODE_LIST)
            return false;
    }
    return target->kind == NODE_NAME && target->name != all_variables;
}

GPtrArray *names_to_lay_out(const Problem *problem, const Node *extra, Fault *fault) {
    g_autoptr(GPtrArray) names = problem_names(problem, fault);
    g_autoptr(GPtrArray) more =
        extra ? names_used(&problem->definitions, extra, fault) : g_ptr_array_new();
    if (!names || !more)
        return NULL;
    for (guint k = 0; !problem->goal.formula && k < problem->items->len; k++) {
        const Item *item = problem->items->pdata[k];
        if (!item_is_constraint(problem, item) && is_plainly_one(problem, item))
            g_ptr_array_add(names, (void *)item->target);
    }
    for (guint k = 0; k < more->len; k++)
        if (definitions_find(&problem->definitions, ((Node *)more->pdata[k])->name))
            g_ptr_array_add(names, more->pdata[k]);
    return g_steal_pointer(&names);
}

GArray *formulas_to_survey(const Instance *in) {
    GArray *formulas = g_array_new(FALSE, FALSE, sizeof(Looped));
    if (in->problem->goal.formula)
        g_array_append_vals(formulas, &(Looped){in->problem->goal.formula, NULL}, 1);
    for (guint k = 0; k < in->relations->len; k++) {
        const Relation *relation = &g_array_index(in->relations, Relation, k);
        g_array_append_vals(formulas, &(Looped){relation->body, relation->loops}, 1);
    }
    return formulas;
}

GPtrArray *listed_variables(const Instance *in) {
    GPtrArray *listed = g_ptr_array_new();
    g_autoptr(GPtrArray) others = g_ptr_array_new_with_free_func(g_free);
    for (guint k = 0; k < in->layout->variables->len; k++) {
        Variable *variable = in->layout->variables->pdata[k];
        if (definitions_find(&in->problem->definitions, variable->name))
            g_ptr_array_add(listed, variable);
        else
            g_ptr_array_add(others, g_memdup2(&(Node){.name = variable->name}, sizeof(Node)));
    }
    names_sort(others);
    for (guint k = 0; k < others->len; k++)
        g_ptr_array_add(listed, (void *)layout_find(in->layout, ((Node *)others->pdata[k])->name));
    return listed;
}

char *instance_variables(const Instance *in) {
    enum { MOST_LISTED = 10 };
    g_autoptr(GPtrArray) listed = listed_variables(in);
    GString *text = g_string_new(NULL);
    for (guint k = 0; k < MIN(listed->len, MOST_LISTED); k++) {
        g_autofree char *name = variable_ranges(listed->pdata[k]);
        g_string_append_printf(text, "%s%s", k ? ", " : "", name);
    }
    if (listed->len > MOST_LISTED)
        g_string_append_printf(text, " and %u more", listed->len - MOST_LISTED);
    return g_string_free(text, FALSE);
}

char *instance_name(const Instance *in, int i) {
    return layout_name(in->layout, in->position[i]);
}
