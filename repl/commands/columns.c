/* A fit may spell a column in another letter case, where the name cannot be a parameter. */
#include "repl/commands/commands.h"

static bool is_heading(const Data *data, const char *name) {
    for (int k = 0; k < data->count; k++)
        if (data->columns[k].name == name)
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

/* The column that an undeclared name, with no bound or start, would be in another case. */
static const Definition *column_meant(Problem *problem, const char *name) {
    if (definitions_find(&problem->definitions, name) ||
        !names_variable(&problem->definitions, name) || problem_has_items(problem, name))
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

static void adopt(Session *session, Source *source, const Node *node) {
    const Definition *column = column_meant(&session->problem, node->name);
    if (!column)
        return;
    Definition *spelling = source_alloc(source, sizeof *spelling);
    *spelling = *column;
    spelling->name = node->name;
    definitions_add(&session->problem.definitions, spelling);
    remark(session, "note", (Span){0}, "'%s' is read as the column '%s'", node->name, column->name);
}

void match_columns(Session *session, Source *source) {
    Problem *problem = &session->problem;
    if (!problem->data)
        return;
    forget_spellings(problem);
    if (!problem->goal.left)
        return;
    g_autoptr(GPtrArray) left = names_found(&problem->definitions, problem->goal.left);
    g_autoptr(GPtrArray) model = names_found(&problem->definitions, problem->goal.right);
    g_autoptr(GPtrArray) sigma = names_found(&problem->definitions, problem->goal.sigma);
    for (guint k = 0; k < left->len; k++)
        adopt(session, source, left->pdata[k]);
    for (guint k = 0; k < sigma->len; k++)
        if (!names_include(model, ((Node *)sigma->pdata[k])->name))
            adopt(session, source, sigma->pdata[k]);
    /* In the model, only the one name without which it would have no data. */
    g_autoptr(GPtrArray) near = g_ptr_array_new();
    for (guint k = 0; k < model->len; k++)
        if (column_meant(problem, ((Node *)model->pdata[k])->name))
            g_ptr_array_add(near, model->pdata[k]);
    if (near->len == 1 && !uses_column(problem, problem->goal.right))
        adopt(session, source, near->pdata[0]);
}
