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

static void write_review(GString *out, const Instance *in, const Review *review) {
    json_number(out, "r_squared", review->r_squared);
    if (in->problem->goal.absolute)
        json_number(out, "p_value", review->p_value);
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
    if (in->objective.least_squares)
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
