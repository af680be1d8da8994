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
    else if (c->root_length[i] == 0)
        append_coloured(style, out, YELLOW, "fixed by the constraints");
    else if (isnan(c->error[i]))
        append_coloured(style, out, YELLOW, "no degrees of freedom left for a standard error");
    else
        g_string_append_printf(
            out, "± %s", (all ? number_exact(c->error[i]) : number_rounded(c->error[i], 7)).text);
}

/* The positions to print, in order. A long answer has the named parameters first, and then the
   beginning of each array. */
static GArray *positions_shown(const Layout *layout, bool all) {
    enum { LEAST_OF_ARRAY = 3 };
    GArray *positions = g_array_new(FALSE, FALSE, sizeof(int));
    bool is_long = layout->size > MOST_PARAMETERS;
    int arrays = 0;
    for (guint k = 0; k < layout->variables->len; k++) {
        const Variable *variable = layout->variables->pdata[k];
        arrays += variable->dimensions > 0;
        for (int j = 0; j < variable->size && (!is_long || variable->dimensions == 0); j++)
            g_array_append_vals(positions, &(int){variable->offset + j}, 1);
    }
    int most = MAX((MOST_PARAMETERS / 2 - (int)positions->len) / MAX(arrays, 1), LEAST_OF_ARRAY);
    for (guint k = 0; is_long && k < layout->variables->len; k++) {
        const Variable *array = layout->variables->pdata[k];
        for (int j = 0; array->dimensions > 0 && j < array->size && (all || j < most); j++)
            g_array_append_vals(positions, &(int){array->offset + j}, 1);
    }
    return positions;
}

static void append_parameters(const Style *style, GString *out, const Instance *in, const Result *r,
                              const Covariance *c, bool all) {
    g_autoptr(GArray) positions = positions_shown(in->layout, all);
    g_autofree int *free_at =
        zeroed_array(in->layout->size + 1, sizeof(int)); /* from 1; 0 if fixed */
    for (int i = 0; i < in->n; i++)
        free_at[in->position[i]] = i + 1;
    int width = 1;
    for (guint k = 0; k < positions->len; k++) {
        g_autofree char *name = layout_name(in->layout, g_array_index(positions, int, k));
        width = MAX(width, (int)g_utf8_strlen(name, -1));
    }
    for (guint k = 0; k < positions->len; k++) {
        int position = g_array_index(positions, int, k), i = free_at[position] - 1;
        g_autofree char *name = layout_name(in->layout, position);
        double value = i >= 0 ? r->x[i] : in->lower[position];
        g_string_append(out, "  ");
        append_cell(style, out, -width, name);
        g_string_append_printf(out, " = %-16s ",
                               (all ? number_exact(value) : number_rounded(value, 10)).text);
        if (i >= 0)
            append_error(style, out, r, c, i, all);
        else
            append_coloured(style, out, DIM, "fixed");
        g_string_append_c(out, '\n');
    }
    if ((int)positions->len < in->layout->size)
        append_coloured(style, out, DIM, "  ... %d more; show solution prints all\n",
                        in->layout->size - (int)positions->len);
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

static const char *name_of_f(const Fit *fit) {
    if (fit_has_loss(fit, LOSS_HUBER))
        return "Huber loss";
    if (!fit_is_least_squares(fit))
        return "Deviance";
    return fit_knows_noise(fit) ? "χ² =" : "Residual sum of squares";
}

static void append_sum_of_squares(const Style *style, GString *out, const Instance *in,
                                  const Review *review, double f, bool all) {
    g_autoptr(GString) words = g_string_new(name_of_f(in->problem->goal.fit));
    g_string_append_printf(words, " %s from %d %s%s; %d degree%s of freedom",
                           (all ? number_exact(f) : number_rounded(f, 10)).text, in->rows,
                           observation_word(in), plural(in->rows), review->freedom,
                           plural(review->freedom));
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

/* The lower triangle, in blocks of columns that fit the width of the text. */
GString *view_covariance(const Style *style, const Instance *in, const Covariance *c) {
    enum { DIGITS = 6, WIDTH = 14 };
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    int name_width = 1;
    for (int i = 0; i < in->n; i++) {
        g_ptr_array_add(names, instance_name(in, i));
        name_width = MAX(name_width, (int)g_utf8_strlen(names->pdata[i], -1));
    }
    int width = MAX(WIDTH, name_width + 1), columns = MAX((TEXT_WIDTH - 2 - name_width) / width, 1);
    GString *out = g_string_new(NULL);
    for (int first = 0; first < in->n; first += columns) {
        g_string_append_printf(out, "  %*s", name_width, "");
        for (int j = first; j < MIN(first + columns, in->n); j++)
            append_cell(style, out, width, names->pdata[j]);
        for (int i = first; i < in->n; i++) {
            append_cell(style, g_string_append(out, "\n  "), -name_width, names->pdata[i]);
            for (int j = first; j <= i && j < first + columns; j++) {
                double entry = covariance_entry(c, i, j);
                append_cell(style, out, width,
                            isnan(entry) ? "-" : number_rounded(entry, DIGITS).text);
            }
        }
        g_string_append_c(out, '\n');
    }
    return out;
}
