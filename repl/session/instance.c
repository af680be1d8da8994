#include "repl/session/instance.h"

#include "expr/syntax/syntax.h"
#include "repl/session/instance_parts.h"
#include "repl/system/system.h"

#include <math.h>
#include <string.h>

/* Terms and steps that a check may take: about a millisecond. */
enum { CHECK_BUDGET = 20000 };

static Expansion *expansion_for(const Instance *in, double budget, Fault *fault) {
    ExpansionSetup setup = {&in->problem->definitions, in->usable_rows,
                            in->usable_rows ? in->data_rows : 0, budget, interrupt_pending};
    return expansion_new(setup, in->layout, fault);
}

Expansion *instance_expansion(const Instance *in, const double *point, Fault *fault) {
    Expansion *x = expansion_for(in, 0, fault);
    expansion_set_point(x, point);
    return x;
}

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

/* Those of the objective and the constraints; while there is no objective, also those that have a
   bound or a start. */
static GPtrArray *names_to_lay_out(const Problem *problem, const Node *extra, Fault *fault) {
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

/* Those that can show an undeclared variable to be an array. */
static GArray *formulas_to_survey(const Instance *in) {
    GArray *formulas = g_array_new(FALSE, FALSE, sizeof(Looped));
    if (in->problem->goal.formula)
        g_array_append_vals(formulas, &(Looped){in->problem->goal.formula, NULL}, 1);
    for (guint k = 0; k < in->relations->len; k++) {
        const Relation *relation = &g_array_index(in->relations, Relation, k);
        g_array_append_vals(formulas, &(Looped){relation->body, relation->loops}, 1);
    }
    return formulas;
}

/* As the answer lists them: the declared ones, then the others by name. */
static GPtrArray *listed_variables(const Instance *in) {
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

static bool start_all(const Instance *in, Expansion *x, const Node *list, double *values,
                      Fault *fault) {
    Variable extent = {.size = 1};
    double only = 0;
    const double *given = compile_entries(x, list, &extent);
    if (!given && (fault->message || !compile_value(x, list, &only)))
        return false;
    if (extent.size != in->layout->size) {
        g_autofree char *variables = instance_variables(in);
        fault->provisional = true;
        return refuse(fault, list->span, "this start has %d value%s, but the variables are %s",
                      extent.size, plural(extent.size), variables);
    }
    given = given ? given : &only;
    for (int k = 0; k < extent.size; k++)
        if (isnan(given[k]))
            return refuse(fault, list->span, "value %d of these is not a number", k + 1);
    g_autoptr(GPtrArray) listed = listed_variables(in);
    for (guint k = 0; k < listed->len; k++) {
        const Variable *variable = listed->pdata[k];
        memcpy(values + variable->offset, given, (size_t)variable->size * sizeof *given);
        given += variable->size;
    }
    return true;
}

bool instance_apply_start(const Instance *in, Expansion *x, const Item *item, double *values,
                          Fault *fault) {
    if (item->target->name == all_variables)
        return !in->problem->goal.formula || start_all(in, x, item->start, values, fault);
    return compile_assignment(x, item->target, item->start, item->loops, values);
}

static bool apply_item(const Instance *in, Expansion *x, const Item *item, double *const into[3],
                       Fault *fault) {
    const Node *target = item->target;
    if (item_is_constraint(in->problem, item) ||
        (target->name != all_variables && !layout_find(in->layout, target->name)))
        return true;
    if (item->start)
        return instance_apply_start(in, x, item, into[2], fault);
    if (item->holds)
        return (!item->lower ||
                compile_joined_assignment(x, target, item->lower, item->loops, into[0], fmax)) &&
               (!item->upper ||
                compile_joined_assignment(x, target, item->upper, item->loops, into[1], fmin));
    return (!item->lower || compile_assignment(x, target, item->lower, item->loops, into[0])) &&
           (!item->upper || compile_assignment(x, target, item->upper, item->loops, into[1]));
}

/* The last item that gave this variable a start, or else a bound. */
static Span item_to_blame(const Instance *in, Expansion *x, int position, bool start,
                          Fault *fault) {
    double *marks = g_new0(double, in->layout->size);
    Span span = {0};
    for (guint k = in->problem->items->len; !span.source && k-- > 0;) {
        const Item *item = in->problem->items->pdata[k];
        marks[position] = NAN;
        if ((item->start != NULL) == start &&
            apply_item(in, x, item, (double *[]){marks, marks, marks}, fault) &&
            !isnan(marks[position]))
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
        Span span = item_to_blame(in, x, i, bad_start, fault);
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

/* The index that the fault is about, if the item has no `for` to give it values. */
static const Node *lone_index(const Problem *problem, const Item *item, const Fault *fault) {
    if (item->loops || !fault->span.source || !span_contains(item->span, fault->span) ||
        !g_str_has_prefix(fault->message, "an index cannot depend"))
        return NULL;
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    Fault ignored = {0};
    item_names(problem, item, names, &ignored);
    fault_clear(&ignored);
    for (guint k = 0; k < names->len; k++)
        if (span_contains(((Node *)names->pdata[k])->span, fault->span) &&
            ((Node *)names->pdata[k])->kind == NODE_NAME)
            return names->pdata[k];
    return NULL;
}

static void advise_on_loops(const Problem *problem, Fault *fault) {
    for (guint k = 0; k < problem->items->len; k++) {
        const Node *index = lone_index(problem, problem->items->pdata[k], fault);
        if (index) {
            fault_advise(fault, "for an index, end the statement with: for %s = FIRST..LAST",
                         index->name);
            return;
        }
    }
}

/* A later item does not replace one on elements, so the way out needs telling. */
static void advise_on_item(const Instance *in, const Item *item, Fault *fault) {
    const Node *target = item->target;
    const Variable *variable = layout_find(in->layout, target->name);
    bool is_array = variable && variable->dimensions > 0;
    if (target->kind != NODE_ELEMENT || !fault->span.source || !is_array ||
        lone_index(in->problem, item, fault))
        return;
    if (item->holds)
        fault_advise(fault, "drop all removes this, with all else that was typed after subject to");
    else
        fault_advise(fault,
                     item->start
                         ? "start %s = 0 drops this and the array's other starts"
                         : "bound -inf <= %s <= inf drops this and the array's other bounds",
                     target->name);
}

/* Those that hold go last, and only tighten. */
static bool apply_items(const Instance *in, Expansion *x, bool holding, Fault *fault) {
    for (guint k = 0; k < in->problem->items->len; k++) {
        const Item *item = in->problem->items->pdata[k];
        if (item->holds == holding &&
            !apply_item(in, x, item, (double *[]){in->lower, in->upper, in->start}, fault)) {
            advise_on_item(in, item, fault);
            return false;
        }
    }
    return true;
}

static bool set_bounds_and_starts(Instance *in, Expansion *x, Fault *fault) {
    int size = in->layout->size;
    in->lower = g_new0(double, size + 1);
    in->upper = g_new0(double, size + 1);
    in->start = g_new0(double, size + 1);
    in->typed_start = g_new0(bool, size + 1);
    for (int i = 0; i < size; i++) {
        in->lower[i] = -INFINITY;
        in->upper[i] = INFINITY;
        in->start[i] = NAN;
    }
    if (!apply_items(in, x, false, fault) || !apply_items(in, x, true, fault))
        return false;
    for (int i = 0; i < size; i++) {
        in->typed_start[i] = !isnan(in->start[i]);
        in->start[i] = in->typed_start[i] ? in->start[i] : 0;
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
    double *part = g_new0(double, in->n + 1);
    for (int i = 0; i < in->n; i++)
        part[i] = all[in->position[i]];
    return part;
}

static void remove_fixed(Instance *in, bool keep_all) {
    in->position = g_new0(int, in->layout->size + 1);
    for (int i = 0; i < in->layout->size; i++)
        if (keep_all || has_room(in->lower[i], in->upper[i]))
            in->position[in->n++] = i;
    for (int i = 0; i < in->n; i++)
        in->typed_start[i] = in->typed_start[in->position[i]];
    in->box = (Box){in->n, free_part(in, in->lower), free_part(in, in->upper)};
    in->free_start = free_part(in, in->start);
}

static bool build_objective(Instance *in, Program *program, Fault *fault) {
    in->evaluator = program ? evaluator_new(program, in->n, in->position, in->lower, fault) : NULL;
    if (in->evaluator)
        in->objective = evaluator_objective(in->evaluator);
    return in->evaluator != NULL;
}

/* Takes over the program of the whole problem. Where it has rows, f alone is compiled again, and
   where it has hidden ones, so are the typed rows. */
static bool build_evaluators(Instance *in, Expansion *x, Program *program, Fault *fault) {
    Statement statement = instance_statement(in);
    bool has_hidden = program->hidden->len > 0, has_typed = program->typed_rows > 0;
    if (program->rows->len == 0)
        return build_objective(in, program, fault);
    if (!constraint_set_build(&in->smooth, in, program, fault))
        return false;
    if (!has_hidden)
        in->typed = in->smooth;
    else if (has_typed && !((program = compile_problem(x, &statement, false)) &&
                            constraint_set_build(&in->typed, in, program, fault)))
        return false;
    return build_objective(in, compile_objective(x, statement.objective, in->sign), fault);
}

static bool build(Instance *in, Expansion *x, Purpose purpose, Fault *fault) {
    const Goal *goal = &in->problem->goal;
    Statement statement = instance_statement(in);
    statement.count = purpose == BUILD_ALL_FREE ? 0 : statement.count;
    bool wanted = goal->formula && purpose != BUILD_VARIABLES;
    Program *program = wanted ? compile_problem(x, &statement, purpose != BUILD_ALL_FREE) : NULL;
    bool ok = (program || !wanted) && set_bounds_and_starts(in, x, fault);
    if (!ok || !program || purpose == BUILD_CHECK) {
        program_free(program);
        return ok;
    }
    remove_fixed(in, purpose == BUILD_ALL_FREE);
    ok = build_evaluators(in, x, program, fault);
    if (!ok && !fault->span.source)
        fault->span = goal->span;
    return ok;
}

static double budget_for(Purpose purpose) {
    if (purpose == BUILD_LAYOUT)
        return MAX_VARIABLES;
    return purpose == BUILD_CHECK ? CHECK_BUDGET : 0;
}

static bool fill(Instance *in, Purpose purpose, const Node *extra, Fault *fault) {
    g_autoptr(GPtrArray) names = names_to_lay_out(in->problem, extra, fault);
    if (!names)
        return false;
    if (in->problem->goal.left && !find_usable_rows(in, fault) && purpose != BUILD_VARIABLES &&
        purpose != BUILD_LAYOUT)
        return false;
    fault_clear(fault);
    state_relations(in);
    g_autoptr(GArray) formulas = formulas_to_survey(in);
    if (purpose != BUILD_ALL_FREE &&
        purpose != BUILD_CHECK) /* the JSON of eval keeps the order of appearance */
        names_sort(names);
    Expansion *x = expansion_for(in, budget_for(purpose), fault);
    bool ok = compile_variables(x, names, formulas) && !expansion_over_budget(x) &&
              (purpose == BUILD_LAYOUT || build(in, x, purpose, fault));
    if (!ok)
        advise_on_loops(in->problem, fault);
    if (!ok && expansion_over_budget(x) && !fault->span.source)
        fault_clear(fault);
    const Fault *doubt = expansion_doubt(x);
    if (doubt->message)
        refuse(&in->doubt, doubt->span, "%s", doubt->message);
    expansion_free(x);
    return ok;
}

Instance *instance_build(const Problem *problem, Purpose purpose, const Node *extra, Fault *fault) {
    gint64 began = g_get_monotonic_time();
    if (!problem->goal.formula && purpose > BUILD_VARIABLES && !problem_constraint(problem, 1)) {
        refuse(fault, (Span){0},
               "there is no objective yet; give one first, as in: minimize (x - 1)^2");
        return NULL;
    }
    if (purpose == BUILD_CHECK && problem->goal.left && problem->data &&
        problem->data->rows > CHECK_BUDGET)
        return NULL;
    Instance *in = g_new(Instance, 1);
    *in = (Instance){.problem = problem,
                     .kept = source_new(NULL, "", 1),
                     .layout = layout_new(),
                     .sign = problem->goal.maximize ? -1 : 1};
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
    instance_free_constraints(in);
    source_free(in->kept);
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
    g_free(in->typed_start);
    fault_clear(&in->doubt);
    if (in->own) {
        problem_clear(in->own);
        g_free(in->own);
    }
    g_free(in->usable_rows);
    g_free(in->search);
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
