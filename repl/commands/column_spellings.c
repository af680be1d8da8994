/* Other names for a column: its alias; and in a fit, where the name cannot be a parameter, its
   place or another letter case. */
#include "repl/commands/commands.h"

static bool is_heading(const Data *data, const char *name) {
    for (int k = 0; k < data->count; k++)
        if (data->columns[k].name == name || data->columns[k].alias == name)
            return true;
    return false;
}

static void forget_spellings(Problem *problem) {
    for (guint k = problem->definitions.list->len; k-- > 0;) {
        const Definition *definition = problem->definitions.list->pdata[k];
        if (definition->kind == DEFINED_BY_DATA && !is_heading(problem->data, definition->name))
            definitions_remove(&problem->definitions, definition->name);
    }
}

/* Is it undeclared, and without a bound or a start? */
static bool is_free_name(Problem *problem, const char *name) {
    return !definitions_find(&problem->definitions, name) &&
           names_variable(&problem->definitions, name) && !problem_has_items(problem, name);
}

/* The column that such a name would be in another case. */
static const Definition *column_meant(Problem *problem, const char *name) {
    if (!is_free_name(problem, name))
        return NULL;
    const char *heading = NULL;
    if (data_match_any_case(problem->data, name, &heading) != 1 || problem_uses(problem, heading))
        return NULL;
    const Definition *column = definitions_find(&problem->definitions, heading);
    return column->kind == DEFINED_BY_DATA ? column : NULL;
}

bool uses_column(const Problem *problem, const Node *formula) {
    g_autoptr(GPtrArray) names = names_found(&problem->definitions, formula);
    for (guint k = 0; k < names->len; k++) {
        const Definition *definition =
            definitions_find(&problem->definitions, ((Node *)names->pdata[k])->name);
        if (definition && definition->kind == DEFINED_BY_DATA)
            return true;
    }
    return false;
}

static void define_as(Problem *problem, Source *source, const char *name,
                      const Definition *column) {
    Definition *spelling = source_alloc(source, sizeof *spelling);
    *spelling = *column;
    spelling->name = name;
    definitions_add(&problem->definitions, spelling);
}

static bool adopt_as(Session *session, Source *source, const Node *node, const Definition *column) {
    if (!column)
        return false;
    define_as(&session->problem, source, node->name, column);
    remark(session, EVENT_NOTE, (Span){0}, "'%s' is read as the column '%s'", node->name,
           column->name);
    return true;
}

static void adopt(Session *session, Source *source, const Node *node) {
    adopt_as(session, source, node, column_meant(&session->problem, node->name));
}

/* The column that c1, c2 and so on would be in a file with no header. */
static const Definition *column_at_place(Problem *problem, const char *name) {
    guint64 place;
    if (name[0] != 'c' || !is_free_name(problem, name) ||
        !g_ascii_string_to_unsigned(name + 1, 10, 1, (guint64)problem->data->count, &place, NULL))
        return NULL;
    const Definition *column =
        definitions_find(&problem->definitions, problem->data->columns[place - 1].name);
    return column && column->kind == DEFINED_BY_DATA ? column : NULL;
}

static bool adopt_places(Session *session, Source *source, const GPtrArray *names) {
    bool any = false;
    for (guint k = 0; k < names->len; k++) {
        const Node *node = names->pdata[k];
        any |= adopt_as(session, source, node, column_at_place(&session->problem, node->name));
    }
    return any;
}

static void define_aliases(Problem *problem, Source *source) {
    for (int k = 0; k < problem->data->count; k++) {
        const DataColumn *column = &problem->data->columns[k];
        if (column->alias && is_free_name(problem, column->alias))
            define_as(problem, source, column->alias,
                      definitions_find(&problem->definitions, column->name));
    }
}

void match_columns(Session *session, Source *source) {
    Problem *problem = &session->problem;
    if (!problem->data)
        return;
    forget_spellings(problem);
    define_aliases(problem, source);
    const Fit *fit = problem->goal.fit;
    if (!fit)
        return;
    g_autoptr(GPtrArray) left = names_found(&problem->definitions, fit->lefts);
    g_autoptr(GPtrArray) model = names_found(&problem->definitions, fit->models);
    g_autoptr(GPtrArray) clauses = names_found(&problem->definitions, fit->weights);
    g_ptr_array_extend_and_steal(clauses, names_found(&problem->definitions, fit->selectors));
    for (guint k = 0; k < left->len; k++)
        adopt(session, source, left->pdata[k]);
    if (adopt_places(session, source, left)) { /* else c1 is a parameter like any other */
        adopt_places(session, source, model);
        adopt_places(session, source, clauses);
    }
    for (guint k = 0; k < clauses->len; k++)
        if (!names_include(model, ((Node *)clauses->pdata[k])->name))
            adopt(session, source, clauses->pdata[k]);
    /* In the model, only the one name without which it would have no data. */
    g_autoptr(GPtrArray) near = g_ptr_array_new();
    for (guint k = 0; k < model->len; k++)
        if (column_meant(problem, ((Node *)model->pdata[k])->name))
            g_ptr_array_add(near, model->pdata[k]);
    if (near->len == 1 && !uses_column(problem, fit->models))
        adopt(session, source, near->pdata[0]);
}
