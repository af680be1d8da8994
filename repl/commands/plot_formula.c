/* plot FORMULA: each formula is compiled as the objective of a problem of its own, which borrows
   the session's definitions and bounds. */
#include "repl/commands/plot.h"

typedef struct {
    int count;
    GPtrArray *items; /* the bounds and starts, without the constraints */
    Problem problems[MOST_PLOT_ITEMS];
    Instance *instances[MOST_PLOT_ITEMS];
    Slice slices[MOST_PLOT_ITEMS];
} Formulas;

/* A function's bare name stands for its body, and an undefined f for the objective. */
static const Node *meaning_of(const Problem *problem, const Node *formula) {
    if (formula->kind != NODE_NAME)
        return formula;
    const Definition *definition = definitions_find(&problem->definitions, formula->name);
    if (definition && definition->kind == DEFINED_BY_LET && definition->head->count > 0)
        return definition->body;
    bool is_objective = !definition && g_str_equal(formula->name, "f") && problem->goal.formula &&
                        !problem->goal.fit;
    return is_objective ? problem->goal.formula : formula;
}

static bool compile_formulas(Session *session, const PlotRequest *request, Formulas *formulas) {
    for (int k = 0; k < request->names; k++) {
        const Node *formula = meaning_of(&session->problem, request->name[k]);
        if (formula->kind == NODE_LIST)
            return refuse(
                &session->fault, formula->span,
                "plot takes no brackets round its parts; write it as in: plot sin(x), x = 0..3");
        if (!check_typed(session, formula, NULL, false))
            return false;
        formulas->problems[k] = (Problem){.definitions = session->problem.definitions,
                                          .items = formulas->items,
                                          .goal = {.formula = formula, .span = formula->span}};
        Instance *in = instance_build(&formulas->problems[k], BUILD_TO_SOLVE, NULL, &session->stop,
                                      &session->fault);
        if (!in)
            return false;
        formulas->instances[formulas->count++] = in;
    }
    return true;
}

static bool have_one_variable(const Formulas *formulas, const PlotRequest *request, Fault *fault) {
    g_autofree char *first = instance_name(formulas->instances[0], 0);
    for (int k = 0; k < formulas->count; k++) {
        const Instance *in = formulas->instances[k];
        g_autofree char *name = in->n == 1 ? instance_name(in, 0) : NULL;
        if (g_strcmp0(name, first) != 0)
            return refuse(fault, request->name[k]->span,
                          "formulas in one picture must all have the same single variable; a range "
                          "is written as in x = -1..1");
    }
    return true;
}

static bool has_axes(const Instance *in, const PlotRequest *request, Fault *fault) {
    if (in->n == 0)
        return refuse(fault, request->name[0]->span,
                      "this formula has no free variable to draw it against");
    if (in->n <= 2 || request->ranges == 2)
        return true;
    return refuse(fault, request->name[0]->span,
                  "this formula has %d variables, and a picture has room for two; give the others "
                  "values with let, or give two of them ranges, as in x = -3..3, y = 0..2",
                  in->n);
}

bool draw_formulas(Scene *scene, Session *session, const PlotRequest *request) {
    g_autoptr(GPtrArray) items = g_ptr_array_new();
    for (guint k = 0; k < session->problem.items->len; k++)
        if (!item_is_constraint(&session->problem, session->problem.items->pdata[k]))
            g_ptr_array_add(items, session->problem.items->pdata[k]);
    Formulas formulas = {.items = items};
    Fault *fault = &session->fault;
    PlotRequest axes = *request;
    axes.names = 0;
    bool ok = compile_formulas(session, request, &formulas) && formulas.count > 0 &&
              has_axes(formulas.instances[0], request, fault) &&
              (formulas.count == 1 || have_one_variable(&formulas, request, fault)) &&
              choose_view(formulas.instances[0], &axes, scene, fault);
    for (int k = 0; k < formulas.count && ok; k++)
        formulas.slices[k] =
            slice_new(formulas.instances[k], axes.view, formulas.instances[k]->free_start);
    if (ok)
        plot_formulas(scene, formulas.count, formulas.slices);
    for (int k = 0; k < formulas.count; k++) {
        slice_clear(&formulas.slices[k]);
        instance_free(formulas.instances[k]);
    }
    return ok;
}

/* The entries of a table or a column, to be freed; NULL if this names none. */
static double *entries_of(Session *session, const Node *node, int *count) {
    if (node->kind != NODE_NAME || names_variable(&session->problem.definitions, node->name))
        return NULL;
    Fault ignored = {0};
    Layout *layout = layout_new();
    Expansion *x = expansion_new((ExpansionSetup){.definitions = &session->problem.definitions,
                                                  .interrupt = stop_as_interrupt(&session->stop)},
                                 layout, &ignored);
    Variable extent = {0};
    const double *entries = compile_entries(x, node, &extent);
    *count = extent.size;
    double *copy = entries ? g_memdup2(entries, (gsize)*count * sizeof *entries) : NULL;
    expansion_free(x);
    layout_free(layout);
    fault_clear(&ignored);
    return copy;
}

bool names_tables(Session *session, const PlotRequest *request) {
    for (int k = 0, count; k < request->names; k++) {
        g_autofree double *entries = entries_of(session, request->name[k], &count);
        if (!entries)
            return false;
    }
    return request->names > 0;
}

bool draw_tables(Scene *scene, Session *session, const PlotRequest *request) {
    Series series[MOST_PLOT_ITEMS] = {0};
    for (int k = 0; k < request->names; k++) {
        series[k].name = request->name[k]->name;
        series[k].values = entries_of(session, request->name[k], &series[k].count);
        if (!series[k].values || series[k].count != series[0].count)
            refuse(&session->fault, request->name[k]->span, "%s has %d entries, but %s has %d",
                   series[k].name, series[k].count, series[0].name, series[0].count);
    }
    if (!session->fault.message)
        plot_tables(scene, request->names, series);
    for (int k = 0; k < request->names; k++)
        g_free(series[k].values);
    return !session->fault.message;
}
