#include "repl/text/fit.h"
#include "repl/text/text.h"

#include <math.h>

static void append_field(GString *out, const char *key, double number) {
    g_string_append_printf(out, ", \"%s\": ", key);
    json_append_number(out, number);
}

static void append_errors(GString *out, const Instance *in, const Review *review) {
    const double *errors = review ? review->covariance.error : NULL;
    g_autofree double *all = zeroed_array(in->layout->size + 1, sizeof(double));
    for (int position = 0; position < in->layout->size; position++)
        all[position] = NAN;
    for (int i = 0; errors && i < in->n; i++)
        all[in->position[i]] = errors[i];
    g_string_append(out, ", \"std_errors\": ");
    /* As a point in which every variable is fixed at that value. */
    json_append_point(out, &(Instance){.layout = in->layout, .lower = all}, NULL);
    append_field(out, "rows", in->rows);
    append_field(out, "degrees_of_freedom", errors ? (double)review->freedom : NAN);
}

static void append_review(GString *out, const Instance *in, const Review *review) {
    append_field(out, "r_squared", review->r_squared);
    if (in->problem->goal.absolute)
        append_field(out, "p_value", review->p_value);
    g_string_append_printf(out, ", \"no_better_than_constant\": %s, \"residual_pattern\": %s",
                           review->useless ? "true" : "false", review->pattern ? "true" : "false");
    if (!review->better.x)
        return;
    g_string_append(out, ", \"better\": {\"f\": ");
    json_append_number(out, review->better.f);
    g_string_append(out, ", \"x\": ");
    json_append_point(out, in, review->better.x);
    g_string_append_c(out, '}');
}

void json_append_fit(GString *out, const Instance *in, const Review *review, const double *start) {
    if (in->objective.least_squares)
        append_errors(out, in, review);
    if (review)
        append_review(out, in, review);
    if (!in->search)
        return;
    Effort e = effort_of(in, review);
    g_string_append(out, ", \"start\": ");
    json_append_point(out, in, start);
    g_string_append_printf(out,
                           ", \"search\": {\"residual_evals\": %d, \"rows\": %d, \"f_evals\": %d, "
                           "\"g_evals\": %d, \"h_evals\": %d}",
                           e.residuals, e.rows, e.counts.f, e.counts.g, e.counts.h);
}
