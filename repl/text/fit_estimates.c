/* The answer of a fit: parameters with their standard errors. */
#include "expr/syntax/syntax.h"
#include "repl/text/text.h"

#include <math.h>

enum { MOST_PARAMETERS = 40, MOST_CORRELATIONS = 6 };
static const double strong_correlation = 0.9;
/* Beyond this, the ten digits that are printed give fewer than four of the curve. */
static const double heavy_cancellation = 1e6;

static void append_error(const Style *style, GString *out, const Result *r, const Covariance *c,
                         int i, bool all) {
    if (r->active[i])
        append_coloured(style, out, YELLOW, "at its %s bound, multiplier %s; no standard error",
                        r->active[i] == SIDE_LOWER ? "lower" : "upper",
                        number_rounded(fabs(r->g[i]), 3).text);
    else if (c->undetermined[i])
        append_coloured(style, out, YELLOW, "not determined by the data; no standard error");
    else if (vector_norm(c->n, c->root + (size_t)i * c->n) == 0)
        append_coloured(style, out, YELLOW, "fixed by the constraints");
    else if (isnan(c->error[i]))
        append_coloured(style, out, YELLOW, "no degrees of freedom left for a standard error");
    else
        g_string_append_printf(
            out, "± %s", (all ? number_exact(c->error[i]) : number_rounded(c->error[i], 7)).text);
}

static void append_parameters(const Style *style, GString *out, const Instance *in, const Result *r,
                              const Covariance *c, bool all) {
    int shown = all ? in->layout->size : MIN(in->layout->size, MOST_PARAMETERS);
    int width = 1;
    for (int position = 0; position < shown; position++) {
        g_autofree char *name = layout_name(in->layout, position);
        width = MAX(width, (int)g_utf8_strlen(name, -1));
    }
    for (int position = 0, i = 0; position < shown; position++) {
        g_autofree char *name = layout_name(in->layout, position);
        bool is_free = i < in->n && in->position[i] == position;
        double value = is_free ? r->x[i] : in->lower[position];
        g_string_append(out, "  ");
        append_cell(style, out, -width, name);
        g_string_append_printf(out, " = %-16s ",
                               (all ? number_exact(value) : number_rounded(value, 10)).text);
        if (is_free)
            append_error(style, out, r, c, i++, all);
        else
            append_coloured(style, out, DIM, "fixed");
        g_string_append_c(out, '\n');
    }
    if (shown < in->layout->size)
        append_coloured(style, out, DIM, "  ... %d more; show solution prints all\n",
                        in->layout->size - shown);
}

static void append_correlations(const Style *style, GString *out, const Instance *in,
                                const Covariance *c, bool all) {
    g_autoptr(GString) list = g_string_new(NULL);
    int count = 0;
    for (int i = 0; i < in->n; i++)
        for (int j = i + 1; j < in->n; j++) {
            double correlation = covariance_correlation(c, i, j);
            if (!(fabs(correlation) >= strong_correlation) || (++count > MOST_CORRELATIONS && !all))
                continue;
            g_autofree char *first = instance_name(in, i);
            g_autofree char *second = instance_name(in, j);
            g_string_append_printf(list, "%s%s and %s %+.4f", count > 1 ? ", " : "", first, second,
                                   correlation);
        }
    if (count > MOST_CORRELATIONS && !all)
        g_string_append_printf(list, ", and %d more", count - MOST_CORRELATIONS);
    if (count > 0)
        append_paragraph(style, out, "Strong correlation%s: %s.", plural(count), list->str);
}

static void append_sum_of_squares(const Style *style, GString *out, const Instance *in,
                                  const Review *review, double f, bool all) {
    g_autoptr(GString) words =
        g_string_new(in->problem->goal.absolute ? "χ² =" : "Residual sum of squares");
    g_string_append_printf(words, " %s from %d row%s; %d degree%s of freedom",
                           (all ? number_exact(f) : number_rounded(f, 10)).text, in->rows,
                           plural(in->rows), review->freedom, plural(review->freedom));
    if (!isnan(review->p_value))
        g_string_append_printf(words, ". Reduced χ² = %s, p = %s",
                               number_rounded(f / review->freedom, 4).text,
                               number_rounded(review->p_value, 3).text);
    append_paragraph(style, out, "%s.", words->str);
}

void append_estimates(const Style *style, GString *out, const Instance *in, const Review *review,
                      const Result *r, bool all) {
    append_parameters(style, out, in, r, &review->covariance, all);
    append_constraints(style, out, in, r, all);
    append_sum_of_squares(style, out, in, review, r->f, all);
    append_correlations(style, out, in, &review->covariance, all);
    if (!all && review->cancellation > heavy_cancellation)
        append_paragraph(
            style, out,
            "The terms nearly cancel, so rounded parameters lose %.0f digits of the curve. "
            "show solution prints them in full; better, measure from a point among the data, "
            "as in (x - x[1]).",
            floor(log10(review->cancellation)));
}
