#include "repl/session/instance.h"

#include "expr/syntax/syntax.h"
#include "repl/system/system.h"

#include <math.h>

/* Terms and steps that a check may take: about a millisecond. */
enum { CHECK_BUDGET = 20000 };

static Expansion *expansion_for(const Instance *in, double budget, Fault *fault) {
    ExpansionSetup setup = {&in->problem->definitions, in->usable_rows,
                            in->usable_rows ? in->problem->data->rows : 0, budget,
                            interrupt_pending};
    return expansion_new(setup, in->layout, fault);
}

Expansion *instance_expansion(const Instance *in, const double *point, Fault *fault) {
    Expansion *x = expansion_for(in, 0, fault);
    expansion_set_point(x, point);
    return x;
}

/* A name that is not a column would silently become a parameter. */
static bool check_parameter(const Problem *problem, const Node *node, bool on_left, Fault *fault) {
    if (!names_variable(&problem->definitions, node->name))
        return true;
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
    g_autoptr(GPtrArray) model = names_found(&problem->definitions, problem->goal.right);
    g_autoptr(GPtrArray) sigma = names_found(&problem->definitions, problem->goal.sigma);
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

static bool find_usable_rows(Instance *in, const GPtrArray *names, Fault *fault) {
    const Problem *problem = in->problem;
    if (!problem->data) {
        fault->provisional = true;
        return refuse(fault, problem->goal.span,
                      "a fit needs data: read a file first, with data \"FILE.csv\"");
    }
    g_autoptr(GPtrArray) left = names_used(&problem->definitions, problem->goal.left, fault);
    for (guint k = 0; k < left->len + names->len; k++)
        if (!check_parameter(problem, k < left->len ? left->pdata[k] : names->pdata[k - left->len],
                             k < left->len, fault))
            return false;
    if (!check_sigma(problem, fault) || !check_lets_for_doubt(&problem->definitions, names, fault))
        return false;
    int rows = problem->data->rows;
    in->usable_rows = g_new(bool, rows);
    for (int row = 0; row < rows; row++)
        in->usable_rows[row] = true;
    for (guint k = 0; k < names->len; k++) {
        const Node *node = names->pdata[k];
        const Definition *column = definitions_find(&problem->definitions, node->name);
        if (column && column->problem)
            return refuse(fault, node->span, "%s", column->problem);
        for (int row = 0; column && column->values && row < rows; row++)
            in->usable_rows[row] &= !isnan(column->values[row]);
    }
    for (int row = 0; row < rows; row++)
        in->rows += in->usable_rows[row];
    return in->rows > 0 || refuse(fault, problem->goal.span,
                                  "no row of the data has every value that this fit needs");
}

/* Those of the objective; while there is none, those that have a bound or a start. */
static GPtrArray *names_to_lay_out(const Problem *problem, const Node *extra, Fault *fault) {
    const Node *formula = problem->goal.formula;
    g_autoptr(GPtrArray) names =
        formula ? names_used(&problem->definitions, formula, fault) : g_ptr_array_new();
    g_autoptr(GPtrArray) more =
        extra ? names_used(&problem->definitions, extra, fault) : g_ptr_array_new();
    if (!names || !more)
        return NULL;
    for (guint k = 0; !formula && k < problem->items->len; k++)
        g_ptr_array_add(names, (void *)((Item *)problem->items->pdata[k])->target);
    for (guint k = 0; k < more->len; k++)
        if (definitions_find(&problem->definitions, ((Node *)more->pdata[k])->name))
            g_ptr_array_add(names, more->pdata[k]);
    return g_steal_pointer(&names);
}

static bool apply_item(const Instance *in, Expansion *x, const Item *item, double *const into[3]) {
    const Node *sides[] = {item->lower, item->upper, item->start};
    for (int k = 0; k < 3 && layout_find(in->layout, item->target->name); k++)
        if (sides[k] && !compile_assignment(x, item->target, sides[k], item->loops, into[k]))
            return false;
    return true;
}

/* The last item that gave this variable a start, or else a bound. */
static Span item_to_blame(const Instance *in, Expansion *x, int position, bool start) {
    double *marks = g_new(double, in->layout->size);
    Span span = {0};
    for (guint k = in->problem->items->len; !span.source && k-- > 0;) {
        const Item *item = in->problem->items->pdata[k];
        marks[position] = NAN;
        if ((item->start != NULL) == start &&
            apply_item(in, x, item, (double *[]){marks, marks, marks}) && !isnan(marks[position]))
            span = item->span;
    }
    g_free(marks);
    return span;
}

static bool check_values(const Instance *in, Expansion *x, Fault *fault) {
    for (int i = 0; i < in->layout->size; i++) {
        double lower = in->lower[i], upper = in->upper[i];
        bool bad_start = isinf(in->start[i]);
        if (lower <= upper && lower < INFINITY && upper > -INFINITY && !bad_start)
            continue;
        g_autofree char *name = layout_name(in->layout, i);
        Span span = item_to_blame(in, x, i, bad_start);
        if (bad_start)
            return refuse(fault, span, "%s needs a finite value", name);
        fault->provisional = true;
        return refuse(fault, span,
                      lower > upper
                          ? "the bounds of %s cross: its lower bound %s is above its upper bound %s"
                          : "the bounds of %s, %s and %s, leave it no finite value",
                      name, number_exact(lower).text, number_exact(upper).text);
    }
    return true;
}

/* A later item does not replace one on elements, so the way out needs telling. */
static void advise_on_item(const Problem *problem, const Item *item, Fault *fault) {
    const Node *target = item->target;
    if (target->kind != NODE_ELEMENT || !fault->span.source ||
        !definitions_find(&problem->definitions, target->name))
        return;
    for (int k = 0; k < target->count && !item->loops; k++)
        if (target->args[k]->kind == NODE_NAME &&
            names_variable(&problem->definitions, target->args[k]->name)) {
            fault_advise(fault, "for an index, end the statement with: for %s = FIRST..LAST",
                         target->args[k]->name);
            return;
        }
    fault_advise(fault,
                 item->start ? "start %s = 0 drops this and the array's other starts"
                             : "bound -inf <= %s <= inf drops this and the array's other bounds",
                 target->name);
}

static bool set_bounds_and_starts(Instance *in, Expansion *x, Fault *fault) {
    int size = in->layout->size;
    in->lower = g_new(double, size + 1);
    in->upper = g_new(double, size + 1);
    in->start = g_new0(double, size + 1);
    for (int i = 0; i < size; i++) {
        in->lower[i] = -INFINITY;
        in->upper[i] = INFINITY;
    }
    for (guint k = 0; k < in->problem->items->len; k++) {
        const Item *item = in->problem->items->pdata[k];
        if (!apply_item(in, x, item, (double *[]){in->lower, in->upper, in->start})) {
            advise_on_item(in->problem, item, fault);
            return false;
        }
    }
    return check_values(in, x, fault);
}

/* A variable with no double strictly between its bounds is fixed. */
static bool has_room(double lower, double upper) {
    double middle = lower / 2 + upper / 2;
    return !isfinite(middle) || (middle > lower && middle < upper);
}

static double *free_part(const Instance *in, double *all) {
    if (in->n == in->layout->size)
        return all;
    double *part = g_new(double, in->n + 1);
    for (int i = 0; i < in->n; i++)
        part[i] = all[in->position[i]];
    return part;
}

static void remove_fixed(Instance *in, bool keep_all) {
    in->position = g_new0(int, in->layout->size + 1);
    for (int i = 0; i < in->layout->size; i++)
        if (keep_all || has_room(in->lower[i], in->upper[i]))
            in->position[in->n++] = i;
    in->box = (Box){in->n, free_part(in, in->lower), free_part(in, in->upper)};
    in->free_start = free_part(in, in->start);
}

static bool build(Instance *in, Expansion *x, Purpose purpose, Fault *fault) {
    const Goal *goal = &in->problem->goal;
    bool wanted = goal->formula && purpose != BUILD_VARIABLES;
    Program *program = wanted ? compile_objective(x, goal->formula, in->sign) : NULL;
    bool ok = (program || !wanted) && set_bounds_and_starts(in, x, fault);
    if (!ok || !program || purpose == BUILD_CHECK) {
        program_free(program);
        return ok;
    }
    remove_fixed(in, purpose == BUILD_ALL_FREE);
    in->evaluator = evaluator_new(program, in->n, in->position, in->lower, fault);
    if (in->evaluator)
        in->objective = evaluator_objective(in->evaluator);
    else
        fault->span = goal->span;
    return in->evaluator != NULL;
}

static bool fill(Instance *in, Purpose purpose, const Node *extra, Fault *fault) {
    g_autoptr(GPtrArray) names = names_to_lay_out(in->problem, extra, fault);
    if (!names || (in->problem->goal.left && purpose != BUILD_VARIABLES &&
                   !find_usable_rows(in, names, fault)))
        return false;
    if (purpose != BUILD_ALL_FREE) /* the JSON of eval keeps the order of appearance */
        names_sort(names);
    Expansion *x = expansion_for(in, purpose == BUILD_CHECK ? CHECK_BUDGET : 0, fault);
    bool ok =
        compile_variables(x, names) && !expansion_over_budget(x) && build(in, x, purpose, fault);
    if (!ok && expansion_over_budget(x) && !fault->span.source)
        fault_clear(fault);
    expansion_free(x);
    return ok;
}

Instance *instance_build(const Problem *problem, Purpose purpose, const Node *extra, Fault *fault) {
    gint64 began = g_get_monotonic_time();
    if (!problem->goal.formula && purpose > BUILD_VARIABLES) {
        refuse(fault, (Span){0},
               "there is no objective yet; give one first, as in: minimize (x - 1)^2");
        return NULL;
    }
    if (purpose == BUILD_CHECK && problem->goal.left && problem->data &&
        problem->data->rows > CHECK_BUDGET)
        return NULL;
    Instance *in = g_new(Instance, 1);
    *in = (Instance){
        .problem = problem, .layout = layout_new(), .sign = problem->goal.maximize ? -1 : 1};
    if (!fill(in, purpose, extra, fault)) {
        instance_free(in);
        return NULL;
    }
    in->seconds = (double)(g_get_monotonic_time() - began) / G_USEC_PER_SEC;
    return in;
}

void instance_free(Instance *in) {
    if (!in)
        return;
    evaluator_free(in->evaluator);
    if (in->free_start != in->start) {
        g_free((void *)in->box.lower);
        g_free((void *)in->box.upper);
        g_free(in->free_start);
    }
    layout_free(in->layout);
    g_free(in->lower);
    g_free(in->upper);
    g_free(in->start);
    g_free(in->position);
    g_free(in->usable_rows);
    g_free(in);
}

double *instance_point(const Instance *in, const double *x) {
    double *point = g_memdup2(in->lower, (gsize)(in->layout->size + 1) * sizeof *point);
    for (int i = 0; i < in->n; i++)
        point[in->position[i]] = x[i];
    return point;
}

char *instance_name(const Instance *in, int i) {
    return layout_name(in->layout, in->position[i]);
}
