/* The keys that a fit, a search for its start, and its intervals add to a result. */
#include "repl/text/fit_text.h"
#include "repl/text/text.h"

#include <math.h>

static void write_errors(GString *out, const Instance *in, const Review *review) {
    const double *errors = review ? review->covariance.error : NULL;
    g_autofree double *all = zeroed_array(in->layout->size + 1, sizeof(double));
    for (int position = 0; position < in->layout->size; position++)
        all[position] = NAN;
    for (int i = 0; errors && i < in->n; i++)
        all[in->position[i]] = errors[i];
    json_by_name(out, "std_errors", in->layout, all);
    json_number(out, "rows", in->rows);
    json_number(out, "degrees_of_freedom", errors ? (double)review->freedom : NAN);
}

/* Over all the variables, in the order of `x`. */
static void write_covariance(GString *out, const Instance *in, const Covariance *c) {
    enum { MOST_PARAMETERS = 500 }; /* their covariance takes five megabytes */
    int size = in->layout->size;
    if (!c->error || size > MOST_PARAMETERS) {
        json_null(out, "covariance");
        return;
    }
    g_autofree double *row = zeroed_array(size + 1, sizeof(double));
    json_open(out, "covariance", '[');
    for (int position = 0, i = 0; position < size; position++) {
        bool is_free = i < in->n && in->position[i] == position;
        for (int k = 0; k < size; k++)
            row[k] = NAN;
        for (int j = 0; is_free && j < in->n; j++)
            row[in->position[j]] = covariance_entry(c, MIN(i, j), MAX(i, j));
        json_open(out, NULL, '[');
        for (int k = 0; k < size; k++)
            json_number_among(out, NULL, row[k], size * size);
        json_close(out, ']');
        i += is_free;
    }
    json_close(out, ']');
}

static void write_label_list(GString *out, const char *key, const GPtrArray *labels) {
    if (!labels) {
        json_null(out, key);
        return;
    }
    json_open(out, key, '[');
    for (guint k = 0; k < labels->len; k++)
        json_string(out, NULL, labels->pdata[k]);
    json_close(out, ']');
}

/* By array: its labels; with several indices, a list for each. */
static void write_labels(GString *out, const Layout *layout) {
    bool open = false;
    for (guint k = 0; k < layout->variables->len; k++) {
        const Variable *array = layout->variables->pdata[k];
        bool any = false;
        for (int d = 0; d < array->dimensions; d++)
            any |= layout_labels(layout, array->name, d) != NULL;
        if (any && !open)
            json_open(out, "labels", '{');
        open |= any;
        if (any && array->dimensions == 1) {
            write_label_list(out, array->name, layout_labels(layout, array->name, 0));
        } else if (any) {
            json_open(out, array->name, '[');
            for (int d = 0; d < array->dimensions; d++)
                write_label_list(out, NULL, layout_labels(layout, array->name, d));
            json_close(out, ']');
        }
    }
    if (open)
        json_close(out, '}');
}

void json_group(GString *out, const Problem *problem) {
    json_open(out, "by", '{');
    for (int k = 0; k < problem->goal.fit->by->count; k++) {
        const Definition *column = problem_by_column(problem, k);
        if (column->labels)
            json_string(out, column->name, column->labels[0]);
        else
            json_number(out, column->name, column->values[0]);
    }
    json_close(out, '}');
}

static void write_review(GString *out, const Instance *in, const Review *review) {
    json_number(out, "r_squared", review->r_squared);
    const Fit *fit = in->problem->goal.fit;
    if (fit_knows_noise(fit) && fit_is_least_squares(fit))
        json_number(out, "p_value", review->p_value);
    else if (fit_knows_noise(fit))
        json_number(out, "dispersion", review->dispersion);
    json_number(out, "aic", review->aic);
    json_number(out, "bic", review->bic);
    write_covariance(out, in, &review->covariance);
    json_bool(out, "no_better_than_constant", review->useless);
    json_bool(out, "residual_pattern", review->pattern != NULL);
    if (!review->better.x)
        return;
    json_open(out, "better", '{');
    json_number(out, "f", review->better.f);
    json_point(out, "x", in, review->better.x);
    json_close(out, '}');
}

void json_fit(GString *out, const Instance *in, const Review *review, const double *start) {
    if (in->problem->group)
        json_group(out, in->problem);
    write_labels(out, in->layout);
    if (in->problem->goal.fit)
        write_errors(out, in, review);
    if (review)
        write_review(out, in, review);
    if (!in->search)
        return;
    Effort effort = effort_of(in, review);
    json_point(out, "start", in, start);
    json_open(out, "search", '{');
    json_integer(out, "residual_evals", effort.residuals);
    json_integer(out, "rows", effort.rows);
    json_counts(out, effort.counts);
    json_string(out, "cut_short", shortfall_words(effort.shortfall));
    json_close(out, '}');
}

/* A fixed parameter has its value at both ends. */
void json_intervals(GString *out, const Instance *in, const Intervals *intervals) {
    json_number(out, "level", intervals->level);
    json_open(out, "intervals", '{');
    const ProfileEnd *ends = intervals->ends;
    for (guint v = 0, i = 0; v < in->layout->variables->len; v++) {
        const Variable *variable = in->layout->variables->pdata[v];
        if (variable->dimensions)
            json_open(out, variable->name, '[');
        for (int position = variable->offset; position < variable->offset + variable->size;
             position++) {
            double pair[] = {in->lower[position], in->lower[position]};
            if ((int)i < in->n && in->position[i] == position) {
                pair[0] = ends[0].value;
                pair[1] = ends[1].value;
                ends += 2;
                i++;
            }
            json_numbers(out, variable->dimensions ? NULL : variable->name, 2, pair);
        }
        if (variable->dimensions)
            json_close(out, ']');
    }
    json_close(out, '}');
    json_open(out, "profile", '{');
    json_counts(out, intervals->counts);
    json_close(out, '}');
}
