/* Laying out the variables: declared ones, and arrays whose sizes the formulas imply. */
#include "expr/expand/expansion.h"

#include <math.h>

/* One size may reveal another, as in A*x + B*y; no valid problem needs more rounds. */
enum { MOST_ROUNDS = 6 };

static void survey_formula(Expansion *x, Looped formula) {
    const Node *loops = formula.loops, *body = formula.body;
    if (entrywise_form(&x->rewriter, &loops, 1, &body) && x->rewriter.met_undeclared)
        expand_looped(x, formula);
}

/* The sizes of arrays that no `var` declares, as a table from name to Variable; to be freed. The
   formulas are expanded on trial: x[i] stretches x to the indices that it meets, and A*x gives x a
   length. */
static GHashTable *survey_arrays(Expansion *x, const GArray *formulas) {
    ArraySurvey survey = {g_hash_table_new_full(NULL, NULL, NULL, g_free), false};
    x->t->survey = &survey;
    bool again = true;
    for (int round = 0; again && round < MOST_ROUNDS; round++) {
        bool knew_of_arrays = x->rewriter.met_array;
        survey.changed = false;
        fault_clear(x->t->fault); /* the sizes found since may have corrected it */
        for (guint k = 0; k < formulas->len && !x->t->fault->message; k++)
            survey_formula(x, g_array_index(formulas, Looped, k));
        again = (survey.changed || x->rewriter.met_array != knew_of_arrays) &&
                !expansion_over_budget(x);
        program_free(expansion_restart(x));
    }
    x->t->survey = NULL;
    return survey.arrays;
}

static bool place(Translator *t, Variable variable, Span span) {
    double size = 1;
    for (int d = 0; d < variable.dimensions; d++)
        size *= variable.length[d];
    if (size + t->layout->size > MAX_VARIABLES)
        return refuse(t->fault, span, "this passes the limit of %d variables", MAX_VARIABLES);
    variable.size = (int)size;
    layout_add(t->layout, &variable);
    t->builder->program->variables = t->builder->program->slots = t->layout->size;
    return true;
}

static Term *translate_size(Expansion *x, const Node *node) {
    node = compile_scalar_form(x, node);
    return node ? translate_whole(x->t, &x->t->root, node, "the size of an array") : NULL;
}

static bool lay_out(Expansion *x, const Definition *var) {
    Variable variable = {.name = var->name, .dimensions = var->head->count};
    for (int d = 0; d < variable.dimensions; d++) {
        const Node *range = var->head->args[d];
        Term *first = translate_size(x, range->args[0]);
        Term *last = first ? translate_size(x, range->args[1]) : NULL;
        if (!last)
            return false;
        double length = fmax(0, last->number - first->number + 1);
        if (!(length <= MAX_VARIABLES))
            return refuse(x->t->fault, range->span, "this passes the limit of %d variables",
                          MAX_VARIABLES);
        if (fabs(first->number) > 1e9)
            return refuse(x->t->fault, var->span,
                          "an array's first index must be within the limit of ±1e9");
        variable.first[d] = (int)first->number;
        variable.length[d] = (int)length;
    }
    return place(x->t, variable, var->span);
}

static bool is_unplaced(const Translator *t, const char *name) {
    return names_variable(t->setup.definitions, name) && !layout_find(t->layout, name);
}

static bool lay_out_undeclared(Expansion *x, const GPtrArray *names, const GArray *formulas) {
    guint first = 0;
    while (first < names->len && !is_unplaced(x->t, ((Node *)names->pdata[first])->name))
        first++;
    program_free(expansion_restart(x));
    g_autoptr(GHashTable) implied =
        formulas && first < names->len ? survey_arrays(x, formulas) : NULL;
    if (x->t->fault->message && (g_hash_table_size(implied) > 0 || !x->t->fault->span.source))
        return false;
    fault_clear(x->t->fault); /* whoever needs the formulas will find it again */
    for (guint k = first; k < names->len; k++) {
        const Node *node = names->pdata[k];
        const Variable *array = implied ? g_hash_table_lookup(implied, node->name) : NULL;
        if (is_unplaced(x->t, node->name) &&
            !place(x->t, array ? *array : (Variable){.name = node->name}, node->span))
            return false;
    }
    return true;
}

bool compile_variables(Expansion *x, const GPtrArray *names, const GArray *formulas) {
    const Definitions *definitions = x->t->setup.definitions;
    g_autoptr(GHashTable) used = g_hash_table_new(NULL, NULL);
    for (guint k = 0; k < names->len; k++)
        g_hash_table_add(used, (void *)((Node *)names->pdata[k])->name);
    for (guint k = 0; k < definitions->list->len; k++) {
        const Definition *var = definitions->list->pdata[k];
        if (var->kind == DEFINED_BY_VAR && g_hash_table_contains(used, var->name) &&
            !lay_out(x, var))
            return false;
    }
    return lay_out_undeclared(x, names, formulas);
}
