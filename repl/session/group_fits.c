#include "repl/session/group_fits.h"

#include "repl/session/allowed.h"
#include "repl/session/row_groups.h"
#include "repl/session/stopwatch.h"

static void group_fit_free(void *data) {
    GroupFit *fit = data;
    run_free(fit->run);
    instance_free(fit->instance);
    problem_clear(&fit->problem);
    g_free(fit->error);
    g_free(fit);
}

GroupFits *group_fits_new(const Problem *problem, Stop *stop, Fault *fault) {
    g_autoptr(Instance) whole = instance_build(problem, BUILD_COLUMNS, NULL, stop, fault);
    if (!whole)
        return NULL;
    const Node *by = problem->goal.fit->by;
    g_autoptr(GPtrArray) columns = g_ptr_array_new();
    for (int k = 0; k < by->count; k++)
        g_ptr_array_add(columns,
                        (void *)definitions_find(&whole->problem->definitions, by->args[k]->name));
    GroupFits *groups = g_new(GroupFits, 1);
    *groups = (GroupFits){.rows = group_rows(columns, whole->data_rows, NULL),
                          .fits = g_ptr_array_new_with_free_func(group_fit_free),
                          .unlabelled = whole->data_rows};
    groups->whole = g_steal_pointer(&whole);
    for (guint k = 0; k < groups->rows->len; k++)
        groups->unlabelled -= (int)((GArray *)groups->rows->pdata[k])->len;
    return groups;
}

void group_fits_free(GroupFits *groups) {
    if (!groups)
        return;
    g_ptr_array_unref(groups->fits);
    g_ptr_array_unref(groups->rows);
    instance_free(groups->whole);
    g_free(groups);
}

/* The column with only the group's rows. It lives as long as `source`. */
static const Definition *column_within(Source *source, const Definition *column, Group group) {
    Definition *part = source_alloc(source, sizeof *part);
    double *values = source_alloc(source, (size_t)group.count * sizeof *values);
    const char **labels =
        column->labels ? source_alloc(source, (size_t)group.count * sizeof *labels) : NULL;
    for (int k = 0; k < group.count; k++) {
        values[k] = column->values[group.rows[k]];
        if (labels)
            labels[k] = column->labels[group.rows[k]];
    }
    *part = *column;
    part->rows = group.count;
    part->values = values;
    part->labels = labels;
    return part;
}

static Problem problem_within(const Instance *whole, const Group *group) {
    Problem problem = problem_copy(whole->problem);
    problem.group = group;
    for (guint k = 0; k < problem.definitions.list->len; k++) {
        const Definition *definition = problem.definitions.list->pdata[k];
        if (definition->kind == DEFINED_BY_DATA && definition->rows == whole->data_rows) {
            definitions_add(&problem.definitions, column_within(whole->kept, definition, *group));
        } else if (definition == problem.data_rows) {
            Definition *rows = source_alloc(whole->kept, sizeof *rows);
            *rows = *definition;
            rows->body = node_number(whole->kept, rows->span, group->count);
            definitions_add(&problem.definitions, rows);
        }
    }
    return problem;
}

static Run *run_to_answer(Instance *in, Settings settings, Fault *fault) {
    if (!instance_find_start(in, fault) || !run_allows(in, &settings, fault))
        return NULL;
    g_autoptr(Run) run = run_new(in, in->free_start, settings);
    Result result = run_result(run);
    if (!instance_check_rows(in, &result, fault))
        return NULL;
    if (instance_find_defined(in, &result)) {
        run_free(run);
        run = run_new(in, in->free_start, settings);
    }
    run_to_end(run);
    result = run_result(run);
    review_search(run->review, in, &result);
    evaluator_free_workspace(in->evaluator);
    return g_steal_pointer(&run);
}

static bool is_unselected(const Problem *problem, Stop *stop) {
    Fault ignored = {0};
    g_autoptr(Instance) in = instance_build(problem, BUILD_ROWS, NULL, stop, &ignored);
    fault_clear(&ignored);
    return in && in->rows == 0 && in->left_out.unselected > 0 &&
           in->left_out.incomplete + in->left_out.weightless == 0;
}

bool group_fits_advance(GroupFits *groups, Settings settings) {
    if (groups->next == groups->rows->len)
        return false;
    const GArray *rows = groups->rows->pdata[groups->next++];
    Stop *stop = groups->whole->stop;
    GroupFit *fit = g_new0(GroupFit, 1);
    fit->group = (Group){(int)rows->len, &g_array_index(rows, int, 0)};
    fit->problem = problem_within(groups->whole, &fit->group);
    Fault fault = {0};
    gint64 began = g_get_monotonic_time();
    fit->instance = instance_build(&fit->problem, BUILD_TO_SOLVE, NULL, stop, &fault);
    fit->run = fit->instance ? run_to_answer(fit->instance, settings, &fault) : NULL;
    groups->seconds += seconds_since(began);
    fit->error = g_strdup(fault.message);
    fault_clear(&fault);
    if (!fit->instance && is_unselected(&fit->problem, stop))
        group_fit_free(fit);
    else
        g_ptr_array_add(groups->fits, fit);
    return true;
}
