/* Vectors and matrices: of `eval`, and of the model at an iterate. */
#include "expr/syntax/syntax.h"
#include "repl/text/text.h"

#include <math.h>

enum { MOST_ROWS = 12, MOST_COLUMNS = 5, NAME_WIDTH = 10, CELL = 13, MOST_EIGENVALUES = 1000 };

static void append_name_cell(const Style *style, GString *out, const Layout *layout, int position) {
    g_autofree char *name = layout_name(layout, position);
    g_string_append(out, "  ");
    append_cell(style, out, -NAME_WIDTH, name);
}

static void append_numbers(GString *out, int count, const double *numbers, int width) {
    for (int k = 0; k < count; k++)
        g_string_append_printf(out, "%*s", width, number_within(numbers[k], width - 2).text);
    g_string_append_c(out, '\n');
}

static void append_headings(const Style *style, GString *out, const char *const *headings,
                            int width) {
    append_cell(style, out, 2 + NAME_WIDTH, "");
    for (; *headings; headings++)
        append_cell(style, out, width, *headings);
    g_string_append_c(out, '\n');
}

/* Where the first variables of every other command stand in this layout, which has JSON's order. */
static int first_positions(const Evaluation *e, const Layout *order_of, int positions[MOST_ROWS]) {
    const GPtrArray *order = order_of->variables;
    int count = 0;
    for (guint k = 0; k < order->len; k++) {
        const Variable *variable = layout_find(e->layout, ((Variable *)order->pdata[k])->name);
        for (int i = 0; variable && i < variable->size && count < MOST_ROWS; i++)
            positions[count++] = variable->offset + i;
    }
    return count;
}

/* `entries` has the first rows and columns, for the variables at these positions, of n in all. */
static void append_matrix(const Style *style, GString *out, const char *title, int n,
                          const Layout *layout, const int *positions,
                          double entries[MOST_COLUMNS][MOST_COLUMNS]) {
    int shown = MIN(n, MOST_COLUMNS);
    g_string_append(out, title);
    g_string_append_printf(out, n > shown ? ", its first %d rows and columns:\n" : ":\n", shown);
    append_cell(style, out, 2 + NAME_WIDTH, "");
    for (int j = 0; j < shown; j++) {
        g_autofree char *name = layout_name(layout, positions[j]);
        append_cell(style, g_string_append_c(out, ' '), CELL - 1, name);
    }
    g_string_append_c(out, '\n');
    for (int i = 0; i < shown; i++) {
        append_name_cell(style, out, layout, positions[i]);
        append_numbers(out, shown, entries[i], CELL);
    }
}

static void append_hessian(const Style *style, GString *out, const Evaluation *e,
                           const int *positions) {
    int n = e->layout->size;
    double entries[MOST_COLUMNS][MOST_COLUMNS] = {0};
    for (int i = 0; i < MIN(n, MOST_COLUMNS); i++)
        for (int j = 0; j < MIN(n, MOST_COLUMNS); j++)
            entries[i][j] = e->hessian[(size_t)positions[i] * n + positions[j]];
    append_matrix(style, out, "Hessian", n, e->layout, positions, entries);
}

GString *view_evaluation_in_order(const Style *style, const Evaluation *e, const Layout *order) {
    int positions[MOST_ROWS] = {0}, shown = first_positions(e, order, positions);
    GString *out = g_string_new(NULL);
    g_string_printf(out, "f = %s\n", number_exact(e->f).text);
    append_headings(style, out, (const char *[]){"at", "gradient", NULL}, 20);
    for (int k = 0; k < shown; k++) {
        append_name_cell(style, out, e->layout, positions[k]);
        append_numbers(out, 2, (double[]){e->x[positions[k]], e->gradient[positions[k]]}, 20);
    }
    if (e->layout->size > shown)
        g_string_append_printf(out, "  ... %d more; --json gives all\n", e->layout->size - shown);
    if (e->hessian)
        append_hessian(style, out, e, positions);
    else
        g_string_append(out, "The Hessian is too large to print.\n");
    return out;
}

static void append_model_matrix(const Style *style, GString *out, const Instance *in,
                                const Hessian *b) {
    double entries[MOST_COLUMNS][MOST_COLUMNS] = {0};
    g_autofree double *unit = zeroed_array(b->n + 1, sizeof(double)),
                      *column = zeroed_array(b->n + 1, sizeof(double));
    for (int j = 0; j < MIN(in->n, MOST_COLUMNS); j++) {
        unit[j] = 1;
        hessian_multiply(b, NULL, unit, column);
        unit[j] = 0;
        for (int i = 0; i < MIN(in->n, MOST_COLUMNS); i++)
            entries[i][j] = column[i];
    }
    append_matrix(style, out, "The matrix B", in->n, in->layout, in->position, entries);
}

static void append_eigenvalues(const Style *style, GString *out, const Model *model,
                               const char *matrix) {
    int n = model->box.n;
    if (n == 0 || n > MOST_EIGENVALUES) {
        append_paragraph(style, out, "The eigenvalues of %s are computed for 1 to %d variables.",
                         matrix, MOST_EIGENVALUES);
        return;
    }
    g_autofree double *values = g_new(double, n);
    model_eigenvalues(model, values);
    g_autoptr(GString) list = g_string_new(NULL);
    for (int k = 0; k < n; k++)
        if (n <= MOST_ROWS || k < MOST_ROWS / 2 || k >= n - MOST_ROWS / 2)
            g_string_append_printf(list, "%s%s", k ? ", " : "", number_rounded(values[k], 6).text);
        else if (k == MOST_ROWS / 2)
            g_string_append(list, ", ...");
    const char *kind = values[0] > 0 ? "positive definite" : "not positive semidefinite";
    if (fabs(values[0]) <= 1e-14 * fabs(values[n - 1]))
        kind = "singular to rounding";
    append_paragraph(style, out, "Eigenvalues of %s: %s. It is %s.", matrix, list->str, kind);
}

/* Is it any more than the textbook's model, in which D = I and C = 0? */
static bool is_scaled(const Model *m) {
    bool scaled = false;
    for (int i = 0; i < m->box.n; i++)
        scaled |= m->distance[i] != 1 || isfinite(m->box.lower[i]) || isfinite(m->box.upper[i]);
    return scaled;
}

static void append_vectors(const Style *style, GString *out, const Instance *in, const Model *m) {
    const char *headings[] = {"x", "g", "|v|", "D", "C", "ĝ", NULL};
    int columns = 2;
    if (is_scaled(m))
        columns = box_has_bounds(m->box) ? 6 : 4;
    if (columns == 4) /* the default method scales by the variables' sizes */
        headings[3] = "ĝ";
    headings[columns] = NULL;
    int width = columns == 6 ? 11 : CELL;
    append_headings(style, out, headings, width);
    for (int i = 0; i < MIN(in->n, MOST_ROWS); i++) {
        double root = sqrt(m->distance[i]);
        append_name_cell(style, out, in->layout, in->position[i]);
        append_numbers(out, columns,
                       (double[]){m->x[i], m->g[i], m->distance[i],
                                  columns == 4 ? root * m->g[i] : 1 / root,
                                  m->c[i] / m->d[i] / m->d[i], root * m->g[i]},
                       width);
    }
    if (in->n > MOST_ROWS)
        g_string_append_printf(out, "  ... %d more\n", in->n - MOST_ROWS);
}

static void append_extra_diagonal(const Style *style, GString *out, int n, const Model *m) {
    g_autoptr(GString) list = g_string_new(NULL);
    bool rescaled = false;
    for (int i = 0; i < MIN(n, MOST_ROWS); i++) {
        rescaled |= m->d[i] != sqrt(m->distance[i]);
        g_string_append_printf(list, "%s%s", i ? ", " : "",
                               number_rounded(sqrt(m->distance[i]) / m->d[i], 4).text);
    }
    if (rescaled)
        append_paragraph(style, out, "The region is ‖D̄Ds‖ ≤ Δ, with the extra diagonal D̄ = %s.",
                         list->str);
}

GString *view_model(const Style *style, Run *run) {
    const Instance *in = run->instance;
    Method method = run_settings(run, run_position(run) + 1).method;
    g_autofree char *radius =
        g_strdup_printf("Δ = %s and ", number_rounded(run_result(run).radius, 6).text);
    const Model *m = run_model(run);
    GString *out = g_string_new(NULL);
    append_paragraph(style, out, "The model%s after %d iteration%s, with %s%s = %s:",
                     in->sign < 0 ? " of −f" : "", run_position(run), plural(run_position(run)),
                     method_searches_line(method) ? "" : radius, is_scaled(m) ? "‖ĝ‖" : "‖g‖",
                     number_rounded(m->gradient_norm, 6).text);
    append_vectors(style, out, in, m);
    if (in->n > 0)
        append_model_matrix(style, out, in, m->b);
    append_extra_diagonal(style, out, in->n, m);
    if (run->main.constrained)
        append_paragraph(style, out, "g and B include the constraints, times their multipliers.");
    else
        append_eigenvalues(style, out, m, is_scaled(m) ? "M̂" : "B");
    return out;
}
