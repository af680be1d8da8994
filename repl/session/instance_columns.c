/* Which names of a fit are columns, and which are parameters. */
#include "repl/session/instance_parts.h"

#include "repl/system/system.h"

#include <string.h>

/* A name that is not a column would silently become a parameter. */
static bool check_parameter(const Problem *problem, const Node *node, bool on_left, Fault *fault) {
    if (!names_variable(&problem->definitions, node->name))
        return true;
    if (!problem->data)
        return !on_left || refuse(fault, node->span,
                                  "the left of a fit takes data, and '%s' is no table", node->name);
    const char *column = NULL;
    if (!definitions_find(&problem->definitions, node->name) &&
        data_match_any_case(problem->data, node->name, &column) > 0)
        return refuse(fault, node->span,
                      "'%s' differs from the column '%s' only by letter case; write %s, or "
                      "declare a parameter with var %s",
                      node->name, column, column, node->name);
    g_autoptr(GString) columns = g_string_new(NULL);
    for (int k = 0; k < MIN(problem->data->count, 12); k++)
        g_string_append_printf(columns, "%s%s", k ? ", " : "", problem->data->columns[k].name);
    return !on_left || refuse(fault, node->span,
                              "the left of a fit takes columns, and '%s' is none; the data have %s",
                              node->name, columns->str);
}

/* A parameter that stands only in sigma would grow without limit. */
static bool check_sigma(const Problem *problem, Fault *fault) {
    g_autoptr(GPtrArray) model = names_found(&problem->definitions, problem->goal.fit->models);
    g_autoptr(GPtrArray) sigma = names_found(&problem->definitions, problem->goal.fit->weights);
    for (guint k = 0; k < sigma->len; k++) {
        const Node *node = sigma->pdata[k];
        if (names_variable(&problem->definitions, node->name) &&
            !definitions_find(&problem->definitions, node->name) &&
            !names_include(model, node->name))
            return refuse(fault, node->span,
                          "sigma uses '%s', which is no column of the data and no parameter of the "
                          "model; name a column, or give it a value with let",
                          node->name);
    }
    return true;
}

Problem *instance_own_problem(Instance *in) {
    if (!in->own) {
        in->own = g_new(Problem, 1);
        *in->own = problem_copy(in->problem);
        in->problem = in->own;
    }
    return in->own;
}

static bool reads_data(const Problem *problem, const GPtrArray *names) {
    for (guint k = 0; k < names->len; k++) {
        const Definition *used =
            definitions_find(&problem->definitions, ((Node *)names->pdata[k])->name);
        if (used && used->kind == DEFINED_BY_DATA && !used->typed)
            return true;
    }
    return false;
}

static bool is_typed_table(const Problem *problem, const Node *name) {
    const Definition *let = definitions_find(&problem->definitions, name->name);
    if (name->kind != NODE_NAME || !let || !let->body || is_function(let) ||
        formula_has_variables(&problem->definitions, name, NULL))
        return false;
    g_autoptr(GPtrArray) names = names_found(&problem->definitions, name);
    return !reads_data(problem, names);
}

/* A typed vector with an entry for each row is read as a column. With no data, the first one says
   how many rows there are. */
static void adopt_tables(Instance *in, const GPtrArray *names) {
    const Problem *typed = in->problem;
    Fault ignored = {0};
    Expansion *x = expansion_new((ExpansionSetup){.definitions = &typed->definitions,
                                                  .interrupt = stop_as_interrupt(in->stop)},
                                 in->layout, &ignored);
    for (guint k = 0; k < names->len; k++) {
        const Node *name = names->pdata[k];
        Variable extent;
        const double *values =
            is_typed_table(typed, name) ? compile_entries(x, name, &extent) : NULL;
        fault_clear(&ignored);
        if (!values || extent.dimensions > 1 || extent.size == 0 ||
            (in->data_rows && extent.size != in->data_rows))
            continue;
        in->data_rows = extent.size;
        Problem *own = instance_own_problem(in);
        const Definition *let = definitions_find(&typed->definitions, name->name);
        size_t bytes = (size_t)extent.size * sizeof *values;
        Definition *column = source_alloc(in->kept, sizeof *column);
        *column = (Definition){.kind = DEFINED_BY_DATA,
                               .name = let->name,
                               .span = let->span,
                               .head = let->head,
                               .values = memcpy(source_alloc(in->kept, bytes), values, bytes),
                               .rows = extent.size,
                               .typed = let};
        definitions_add(&own->definitions, column);
    }
    expansion_free(x);
}

/* The rows, and the loss of each, must be known before the fit is made. */
static bool check_is_data(const Problem *problem, const Node *formula, const char *what,
                          Fault *fault) {
    g_autoptr(GPtrArray) names = names_found(&problem->definitions, formula);
    for (guint k = 0; k < names->len; k++) {
        const Node *node = names->pdata[k];
        if (names_variable(&problem->definitions, node->name)) {
            fault->provisional = true;
            return refuse(fault, node->span, "%s takes columns and numbers, and '%s' is neither",
                          what, node->name);
        }
    }
    return true;
}

static bool check_clauses(const Problem *problem, int rows, Fault *fault) {
    const Fit *fit = problem->goal.fit;
    for (int k = 0; k < fit->count; k++)
        if (!check_is_data(problem, fit->responses[k].condition, "the condition", fault) ||
            !check_is_data(problem, fit->responses[k].loss_argument, "a loss", fault))
            return false;
    for (int k = 0; fit->by && k < fit->by->count; k++) {
        const Node *node = fit->by->args[k];
        const Definition *column = definitions_find(&problem->definitions, node->name);
        if (!column || column->kind != DEFINED_BY_DATA || (!problem->group && column->rows != rows))
            return refuse(fault, node->span, "by takes a column, and '%s' is none%s", node->name,
                          g_str_equal(node->name, "file")
                              ? "; data makes that one when it reads several files"
                              : "");
        if (column->problem && !column->labels)
            return refuse(fault, node->span, "%s", column->problem);
    }
    return true;
}

static bool check_names(const Problem *problem, const GPtrArray *left, const GPtrArray *names,
                        Fault *fault) {
    for (guint k = 0; k < left->len; k++)
        if (!check_parameter(problem, left->pdata[k], true, fault))
            return false;
    for (guint k = 0; k < names->len; k++)
        if (!check_parameter(problem, names->pdata[k], false, fault))
            return false;
    return check_sigma(problem, fault) && check_lets_for_doubt(&problem->definitions, names, fault);
}

bool find_columns(Instance *in, Fault *fault) {
    const Problem *problem = in->problem;
    const Fit *fit = problem->goal.fit;
    g_autoptr(GPtrArray) left = names_found(&problem->definitions, fit->lefts);
    g_autoptr(GPtrArray) selectors = names_found(&problem->definitions, fit->selectors);
    g_autoptr(GPtrArray) names = names_used(&problem->definitions, fit->formula, fault);
    if (!names)
        return false;
    if (problem->group)
        in->data_rows = problem->group->count;
    else if (!reads_data(problem, names))
        adopt_tables(in, left);
    if (!in->data_rows && problem->data)
        in->data_rows = problem->data->rows;
    if (!in->data_rows && !problem->data && left->len == 0) /* as in 0 = hypot(x, y) - r */
        adopt_tables(in, names);
    if (!in->data_rows) {
        fault->provisional = true;
        return refuse(fault, problem->goal.span,
                      "a fit needs data: read a file first, with data \"FILE.csv\", or type "
                      "tables, as in y = [3, 5, 7]");
    }
    if (!problem->group) { /* a table that happens to be as long as one group is no column */
        adopt_tables(in, names);
        adopt_tables(in, selectors);
    }
    return check_clauses(in->problem, in->data_rows, fault) &&
           check_names(in->problem, left, names, fault);
}
