#include "repl/pictures/fit_series.h"

#include "repl/text/text.h"

#include <string.h>

/* A column of numbers, such as an inhibitor's concentration, gets a curve for each of its values if
   that makes few curves, with enough points to show each. */
enum { MOST_LEVELS = 12, LEAST_POINTS = 4 };

static void series_free(void *data) {
    FitSeries *series = data;
    g_free(series->label);
    g_free(series->numbers);
    g_free(series->along);
    g_free(series->observed);
    g_free(series->fitted);
    g_free(series->residual);
    g_free(series->sigma);
    g_free(series);
}

/* What the columns of one response's model do in the picture. */
typedef struct {
    const Instance *in;
    const bool *usable;
    GPtrArray *grouping; /* definitions; they are constant within a series */
    const Definition *along;
    bool has_others; /* beside that one */
} Roles;

static guint count_groups(const Roles *roles, const GPtrArray *columns) {
    g_autoptr(GPtrArray) groups = group_rows(columns, roles->in->data_rows, roles->usable);
    return groups->len;
}

static guint count_groups_with(const Roles *roles, const Definition *column) {
    g_ptr_array_add(roles->grouping, (void *)column);
    guint count = count_groups(roles, roles->grouping);
    g_ptr_array_set_size(roles->grouping, (int)roles->grouping->len - 1);
    return count;
}

/* Of several columns of numbers, the one with most values goes along the axis, if the others can
   make the groups. */
static void choose_among(Roles *roles, const GPtrArray *numeric) {
    guint groups = count_groups(roles, roles->grouping), most = groups;
    for (guint k = 0; k < numeric->len; k++) {
        guint values = count_groups_with(roles, numeric->pdata[k]);
        roles->along = values > most ? numeric->pdata[k] : roles->along;
        most = MAX(most, values);
    }
    guint before = roles->grouping->len;
    for (guint k = 0; k < numeric->len; k++)
        if (numeric->pdata[k] != roles->along &&
            count_groups_with(roles, numeric->pdata[k]) > groups)
            g_ptr_array_add(roles->grouping, numeric->pdata[k]);
    guint levels = count_groups(roles, roles->grouping);
    if (levels > groups && (levels > MOST_LEVELS || most < LEAST_POINTS ||
                            (int)levels * LEAST_POINTS > roles->in->rows)) {
        g_ptr_array_set_size(roles->grouping, (int)before);
        roles->along = NULL;
    }
}

static Roles roles_of(const Instance *in, int response) {
    const Problem *problem = in->problem;
    Roles roles = {in, instance_rows_of(in, response), g_ptr_array_new(), NULL, false};
    g_autoptr(GPtrArray) indices = instance_index_columns(in);
    g_autoptr(GPtrArray) names = columns_in(problem, problem->goal.fit->responses[response].model);
    g_autoptr(GPtrArray) numeric = g_ptr_array_new();
    for (guint k = 0; k < names->len; k++) {
        const Node *name = names->pdata[k];
        const Definition *column = definitions_find(&problem->definitions, name->name);
        bool makes_groups = column_is_text(column) || g_ptr_array_find(indices, column, NULL);
        if (name->kind == NODE_NAME)
            g_ptr_array_add(makes_groups ? roles.grouping : numeric, (void *)column);
    }
    roles.has_others = roles.grouping->len + numeric->len > 1;
    if (numeric->len > 1)
        choose_among(&roles, numeric);
    else if (numeric->len == 1)
        roles.along = numeric->pdata[0];
    return roles;
}

static char *label_of(const Roles *roles, const Response *response, int row) {
    const Problem *problem = roles->in->problem;
    g_autofree char *group = problem->group ? group_words(problem) : NULL;
    GString *label = g_string_new(group);
    for (guint k = 0; k < roles->grouping->len; k++)
        append_cell_words(label, roles->grouping->pdata[k], row);
    g_autofree char *left = span_excerpt(response->left->span);
    if (problem->goal.fit->count > 1)
        g_string_append_printf(label, "%s%s", label->len ? ", " : "", left);
    return g_string_free(label, FALSE);
}

static FitSeries *series_of(const Run *run, const Roles *roles, const RowSample *sample,
                            const SamplePart *part, Fault *fault) {
    const Response *response = part->response;
    const double *x = run_result(run).x;
    int first_row = (int)part->numbers[0];
    FitSeries *series = g_new(FitSeries, 1);
    *series = (FitSeries){.run = run,
                          .response = response,
                          .label = label_of(roles, response, first_row - 1),
                          .column = roles->along ? roles->along->name : NULL,
                          .other_row = roles->has_others ? first_row : 0,
                          .count = part->count,
                          .numbers = g_memdup2(part->numbers, (gsize)part->count * sizeof(double)),
                          .along = roles->along ? g_new(double, part->count) : NULL,
                          .observed = sample_values(sample, part, x, response->observed, fault),
                          .fitted = sample_values(sample, part, x, response->model, fault),
                          .residual = sample_values(sample, part, x, response->difference, fault),
                          .sigma = response->absolute
                                       ? sample_values(sample, part, x, response->sigma, fault)
                                       : NULL};
    for (int k = 0; !fault->message && k < part->count; k++) {
        if (series->along)
            series->along[k] = roles->along->values[(int)part->numbers[k] - 1];
        if (loss_is_of_counts(response->loss))
            series->residual[k] =
                loss_residual(part->losses[k], FORM_STANDARD, series->residual[k]).value;
        series->residual[k] *= -1;
    }
    return series;
}

static void add_series(GPtrArray *all, const Run *run, int response, Fault *fault) {
    const Instance *in = run->instance;
    Roles roles = roles_of(in, response);
    g_autoptr(GPtrArray) groups = group_rows(roles.grouping, in->data_rows, roles.usable);
    for (guint k = 0; k < groups->len && !fault->message; k++) {
        g_autoptr(RowSample) sample = sample_of_rows(in, groups->pdata[k], in->rows);
        for (int p = 0; p < sample->parts; p++)
            if (sample->part[p].response == &in->problem->goal.fit->responses[response])
                g_ptr_array_add(all, series_of(run, &roles, sample, &sample->part[p], fault));
    }
    g_ptr_array_unref(roles.grouping);
}

GPtrArray *fit_series_new(const GPtrArray *runs, Fault *fault) {
    g_autoptr(GPtrArray) all = g_ptr_array_new_with_free_func(series_free);
    for (guint k = 0; k < runs->len; k++) {
        const Run *run = runs->pdata[k];
        for (int response = 0; response < run->instance->problem->goal.fit->count; response++)
            add_series(all, run, response, fault);
    }
    return fault->message ? NULL : g_steal_pointer(&all);
}

char *title_of_column(const Problem *problem, const char *name) {
    const Definition *column = definitions_find(&problem->definitions, name);
    if (!column || column->kind != DEFINED_BY_DATA || column->typed)
        return g_strdup(name);
    const DataColumn *in_file = &problem->data->columns[column->place - 1];
    DataColumn named = *in_file;
    named.name = name;
    g_autofree char *title = column_title(&named);
    return span_excerpt((Span){&(Source){.text = title}, 0, (int)strlen(title)});
}
