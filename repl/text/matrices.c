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

static void append_hessian(const Style *style, GString *out, const Evaluation *e,
                           const int *positions) {
    int n = e->layout->size, shown = MIN(n, MOST_COLUMNS);
    g_string_append_printf(
        out, n > shown ? "Hessian, its first %d rows and columns:\n" : "Hessian:\n", shown);
    append_cell(style, out, 2 + NAME_WIDTH, "");
    for (int j = 0; j < shown; j++) {
        g_autofree char *name = layout_name(e->layout, positions[j]);
        append_cell(style, g_string_append_c(out, ' '), CELL - 1, name);
    }
    g_string_append_c(out, '\n');
    for (int i = 0; i < shown; i++) {
        double row[MOST_COLUMNS];
        for (int j = 0; j < shown; j++)
            row[j] = e->hessian[(size_t)positions[i] * n + positions[j]];
        append_name_cell(style, out, e->layout, positions[i]);
        append_numbers(out, shown, row, CELL);
    }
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

static void append_eigenvalues(const Style *style, GString *out, const Model *model) {
    int n = model->box.n;
    if (n == 0 || n > MOST_EIGENVALUES) {
        append_paragraph(style, out, "The eigenvalues of M̂ are computed for 1 to %d variables.",
                         MOST_EIGENVALUES);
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
    append_paragraph(style, out, "Eigenvalues of M̂: %s. It is %s.", list->str, kind);
}

GString *view_model(const Style *style, Run *run) {
    const Instance *in = run->instance;
    double radius = run_result(run).radius;
    const Model *m = run_model(run);
    GString *out = g_string_new(NULL);
    append_paragraph(style, out, "The model%s after %d iteration%s, with Δ = %s and ‖ĝ‖ = %s:",
                     in->sign < 0 ? " of −f" : "", run_position(run), plural(run_position(run)),
                     number_rounded(radius, 6).text, number_rounded(m->gradient_norm, 6).text);
    append_headings(style, out, (const char *[]){"x", "g", "|v|", "D", "C", "ĝ", NULL}, 11);
    bool rescaled = false;
    for (int i = 0; i < MIN(in->n, MOST_ROWS); i++) {
        double root = sqrt(m->distance[i]);
        append_name_cell(style, out, in->layout, in->position[i]);
        append_numbers(out, 6,
                       (double[]){m->x[i], m->g[i], m->distance[i], 1 / root,
                                  m->c[i] / m->d[i] / m->d[i], root * m->g[i]},
                       11);
        rescaled |= m->d[i] != root;
    }
    if (in->n > MOST_ROWS)
        g_string_append_printf(out, "  ... %d more\n", in->n - MOST_ROWS);
    if (rescaled) {
        g_autoptr(GString) list = g_string_new(NULL);
        for (int i = 0; i < MIN(in->n, MOST_ROWS); i++)
            g_string_append_printf(list, "%s%s", i ? ", " : "",
                                   number_rounded(sqrt(m->distance[i]) / m->d[i], 4).text);
        append_paragraph(style, out, "The region is ‖D̄Ds‖ ≤ Δ, with the extra diagonal D̄ = %s.",
                         list->str);
    }
    if (run->main.constrained)
        append_paragraph(style, out,
                         "g includes the constraints' gradients, times their multipliers.");
    else
        append_eigenvalues(style, out, m);
    return out;
}
