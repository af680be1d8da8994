#include "repl/session/instance.h"

#include "repl/session/instance_parts.h"
#include "repl/session/stopwatch.h"
#include "repl/system/system.h"

#include <math.h>

/* Terms and steps that a check may take: about a millisecond. */
enum { CHECK_BUDGET = 20000 };

ExpansionSetup instance_setup(const Instance *in) {
    return (ExpansionSetup){.definitions = &in->problem->definitions,
                            .usable_rows = in->usable_rows,
                            .rows = in->usable_rows ? in->data_rows : 0,
                            .interrupt = stop_as_interrupt(in->stop)};
}

static Expansion *expansion_for(const Instance *in, double budget, Fault *fault) {
    ExpansionSetup setup = instance_setup(in);
    setup.budget = budget;
    return expansion_new(setup, in->layout, fault);
}

Expansion *instance_expansion(const Instance *in, const double *point, Fault *fault) {
    Expansion *x = expansion_for(in, 0, fault);
    expansion_set_point(x, point);
    return x;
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
    const Fit *fit = in->problem->goal.fit;
    if (program)
        program->least_squares = fit && fit_is_least_squares(fit);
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
    bool sound =
        !in->problem->goal.fit ||
        (find_columns(in, fault) && (purpose == BUILD_COLUMNS || find_usable_rows(in, fault)));
    if (purpose == BUILD_COLUMNS ||
        (!sound && (purpose > BUILD_VARIABLES || purpose == BUILD_CHECK)))
        return sound;
    fault_clear(fault);
    if (purpose == BUILD_ROWS)
        return true;
    state_relations(in);
    number_labels(in, names);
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

Instance *instance_build(const Problem *problem, Purpose purpose, const Node *extra, Stop *stop,
                         Fault *fault) {
    gint64 began = g_get_monotonic_time();
    if (!problem->goal.formula && purpose > BUILD_VARIABLES && !problem_constraint(problem, 1)) {
        refuse(fault, (Span){0},
               "there is no objective yet; give one first, as in: minimize (x - 1)^2");
        return NULL;
    }
    if (purpose > BUILD_VARIABLES && problem_has_groups(problem)) {
        refuse(fault, problem->goal.fit->by->args[0]->span,
               "this is a fit for each group, which only solve can make; to work on one group, "
               "choose its rows with if, in place of by");
        return NULL;
    }
    if (purpose == BUILD_CHECK && problem->goal.fit && problem->data &&
        problem->data->rows > CHECK_BUDGET)
        return NULL;
    Instance *in = g_new(Instance, 1);
    *in = (Instance){.problem = problem,
                     .stop = stop,
                     .kept = source_without_text(),
                     .layout = layout_new(),
                     .column_indices = g_array_new(FALSE, FALSE, sizeof(ColumnIndex)),
                     .sign = problem->goal.maximize ? -1 : 1};
    if (!fill(in, purpose, extra, fault)) {
        instance_free(in);
        return NULL;
    }
    in->seconds = seconds_since(began);
    return in;
}

void instance_free(Instance *in) {
    if (!in)
        return;
    evaluator_free(in->evaluator);
    instance_free_constraints(in);
    instance_free_labels(in);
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

double instance_rounding(const Instance *in, const double *x, Counts *counts) {
    g_autofree double *g = zeroed_array(in->n + 1, sizeof(double));
    Rounding rounding = {.g = g};
    in->objective.rounding(in->objective.context, x, &rounding);
    counts->g++;
    return rounding.f;
}
