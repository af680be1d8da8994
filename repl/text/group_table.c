/* The answers of a fit with `by`, as tables with a row for each group. */
#include "repl/text/text.h"

#include <math.h>
#include <string.h>

enum { MOST_COLUMNS = 8, VALUE_DIGITS = 6, ERROR_DIGITS = 3 };

static char *printable(const char *text) {
    return span_excerpt((Span){&(Source){.text = (char *)text}, 0, (int)strlen(text)});
}

void append_cell_words(GString *out, const Definition *column, int row) {
    g_autofree char *label = column_label(column, row), *shown = printable(label);
    g_string_append(out, out->len ? ", " : "");
    if (!column->labels)
        g_string_append_printf(out, "%s = ", column->name);
    g_string_append(out, shown);
}

char *group_words(const Problem *problem) {
    GString *words = g_string_new(NULL);
    for (int k = 0; k < problem->goal.fit->by->count; k++)
        append_cell_words(words, problem_by_column(problem, k), 0);
    return g_string_free(words, FALSE);
}

/* Cells of text, row by row; the first row has the headings. */
typedef struct {
    GPtrArray *cells;
    int columns;
} TextGrid;

static void add_cell(TextGrid *grid, char *text) {
    g_ptr_array_add(grid->cells, text);
}

static TextGrid grid_for_groups(const Problem *problem) {
    TextGrid grid = {g_ptr_array_new_with_free_func(g_free), 0};
    for (int k = 0; k < problem->goal.fit->by->count; k++)
        add_cell(&grid, g_strdup(problem->goal.fit->by->args[k]->name));
    return grid;
}

static void add_labels(TextGrid *grid, const Problem *problem) {
    grid->columns = grid->columns ? grid->columns : (int)grid->cells->len;
    for (int k = 0; k < problem->goal.fit->by->count; k++) {
        g_autofree char *label = column_label(problem_by_column(problem, k), 0);
        add_cell(grid, printable(label));
    }
}

/* Frees the grid. */
static void append_grid(const Style *style, GString *out, TextGrid *grid) {
    char **first = (char **)grid->cells->pdata, **end = first + grid->cells->len;
    g_autofree int *width = zeroed_array(grid->columns, sizeof *width);
    for (char **row = first; row < end; row += grid->columns)
        for (int k = 0; k < grid->columns; k++) {
            g_autoptr(GString) cell = g_string_new(row[k]);
            style_spell(style, cell);
            width[k] = MAX(width[k], (int)g_utf8_strlen(cell->str, -1));
        }
    for (char **row = first; row < end; row += grid->columns) {
        for (int k = 0; k < grid->columns; k++)
            append_cell(style, g_string_append(out, "  "), -width[k], row[k]);
        while (out->str[out->len - 1] == ' ')
            g_string_truncate(out, out->len - 1);
        g_string_append_c(out, '\n');
    }
    g_ptr_array_unref(grid->cells);
}

/* `error` may be 0 or NaN for none. */
static void add_estimate(TextGrid *grid, double value, double error, bool all) {
    add_cell(grid,
             g_strdup((all ? number_exact(value) : number_rounded(value, VALUE_DIGITS)).text));
    Digits size = all ? number_exact(error) : number_rounded(error, ERROR_DIGITS);
    add_cell(grid, error > 0 ? g_strdup_printf("± %s", size.text) : g_strdup(""));
}

/* The parameters of all the groups, as named in answers. An array may differ between them. */
static GPtrArray *parameter_names(const GPtrArray *runs) {
    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    for (int arrays = 0; arrays < 2; arrays++)
        for (guint k = 0; k < runs->len; k++) {
            const Instance *in = ((const Run *)runs->pdata[k])->instance;
            for (int i = 0; i < in->n; i++) {
                g_autofree char *name = instance_name(in, i);
                bool in_array = layout_owner(in->layout, in->position[i])->dimensions > 0;
                if (in_array == arrays && !g_hash_table_contains(seen, name)) {
                    g_hash_table_add(seen, name);
                    g_ptr_array_add(names, g_steal_pointer(&name));
                }
            }
        }
    return names;
}

static void add_parameter(TextGrid *grid, const Run *run, const char *wanted, bool all) {
    for (int i = 0; run && i < run->instance->n; i++) {
        g_autofree char *name = instance_name(run->instance, i);
        const double *errors = run->review->covariance.error;
        if (g_str_equal(name, wanted)) {
            add_estimate(grid, run_result(run).x[i], errors ? errors[i] : 0, all);
            return;
        }
    }
    add_cell(grid, g_strdup(""));
    add_cell(grid, g_strdup(""));
}

/* The first thing that the group's own answer would warn of. */
static const char *doubt_of(const Run *run) {
    if (!run)
        return "not fitted";
    const Review *review = run->review;
    Result result = run_result(run);
    if (result.status != STATUS_CONVERGED)
        return status_names[result.status];
    if (review->better.x)
        return "start auto fits better";
    if (review->useless)
        return "no better than a constant";
    for (int i = 0; review->covariance.error && i < run->instance->n; i++) {
        if (result.active[i])
            return "at a bound";
        if (isnan(review->covariance.error[i]))
            return review->covariance.undetermined[i] ? "not determined" : "too few rows";
    }
    if (review->overdispersed || review->noise_ratio > 0 || has_unlikely_chi_square(review))
        return "scatter unlike the model's";
    if (review->pattern)
        return "pattern in the residuals";
    return effort_of(run->instance, review).shortfall > SEARCH_OUT_OF_WORK ? "search cut short"
                                                                           : "";
}

static void append_totals(const Style *style, GString *out, const GroupFits *groups,
                          const GPtrArray *runs) {
    Counts counts = {0};
    Effort effort = {0};
    int iterations = 0;
    for (guint k = 0; k < runs->len; k++) {
        const Run *run = runs->pdata[k];
        iterations += run_result(run).iterations;
        counts = counts_sum(counts, run_result(run).counts);
        effort_add(&effort, effort_of(run->instance, run->review));
    }
    if (groups->unlabelled > 0)
        append_paragraph(style, out, "%d row%s with no label left out.", groups->unlabelled,
                         plural(groups->unlabelled));
    append_paragraph(style, out, "%d iteration%s in all; evaluations: %d of f, %d of g, %d of H.",
                     iterations, plural(iterations), counts.f, counts.g, counts.h);
    append_effort(style, out, effort, 0);
}

GString *view_group_fits(const Style *style, const GroupFits *groups, const GPtrArray *runs,
                         bool all) {
    const Problem *whole = groups->whole->problem;
    GString *out = g_string_new(NULL);
    guint converged = 0, count = groups->fits->len;
    for (guint k = 0; k < runs->len; k++)
        converged += run_result(runs->pdata[k]).status == STATUS_CONVERGED;
    append_coloured(style, out, converged == count ? GREEN : RED, "Converged in %u of %u group%s.",
                    converged, count, plural(count));
    g_string_append_c(out, '\n');
    g_autoptr(GPtrArray) names = parameter_names(runs);
    guint shown = all ? names->len : MIN(names->len, MOST_COLUMNS);
    TextGrid grid = grid_for_groups(whole);
    for (guint j = 0; j < shown; j++) {
        add_cell(&grid, g_strdup(names->pdata[j]));
        add_cell(&grid, g_strdup(""));
    }
    add_cell(&grid, g_strdup("f"));
    add_cell(&grid, g_strdup("rows"));
    add_cell(&grid, g_strdup(""));
    for (guint k = 0; k < count; k++) {
        const GroupFit *fit = groups->fits->pdata[k];
        add_labels(&grid, &fit->problem);
        for (guint j = 0; j < shown; j++)
            add_parameter(&grid, fit->run, names->pdata[j], all);
        double f = fit->run ? run_result(fit->run).f : NAN;
        add_cell(&grid,
                 g_strdup(fit->run ? (all ? number_exact(f) : number_rounded(f, 4)).text : ""));
        add_cell(&grid, fit->run ? g_strdup_printf("%d", fit->instance->rows) : g_strdup(""));
        add_cell(&grid, g_strdup(doubt_of(fit->run)));
    }
    append_grid(style, out, &grid);
    if (shown < names->len)
        append_coloured(style, out, DIM, "  ... %u more parameters; show solution prints all\n",
                        names->len - shown);
    append_totals(style, out, groups, runs);
    return out;
}

GString *view_group_values(const Style *style, const GroupFits *groups, const double *values,
                           const double *errors) {
    TextGrid grid = grid_for_groups(groups->whole->problem);
    add_cell(&grid, g_strdup("value"));
    add_cell(&grid, g_strdup(""));
    for (guint k = 0; k < groups->fits->len; k++) {
        const GroupFit *fit = groups->fits->pdata[k];
        add_labels(&grid, &fit->problem);
        add_estimate(&grid, values[k], errors[k], false);
    }
    GString *out = g_string_new(NULL);
    append_grid(style, out, &grid);
    return out;
}
