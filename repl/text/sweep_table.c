#include "repl/text/sweep_table.h"

#include "repl/text/text.h"

#include <math.h>
#include <string.h>

/* What fits the width of the text. */
enum { SHOWN = 3, VALUE_WIDTH = 10, F_WIDTH = 14, X_WIDTH = 11, COUNT_WIDTH = 5 };

GString *view_sweep_heading(const Style *style, const Sweep *sweep, bool with_f) {
    g_autoptr(GString) line = g_string_new(NULL);
    append_cell(style, line, VALUE_WIDTH, sweep->name);
    if (with_f)
        append_cell(style, line, F_WIDTH, "f");
    for (int i = 0; i < MIN(sweep->variables, SHOWN); i++) {
        g_autofree char *name = layout_name(sweep->layout, i);
        append_cell(style, g_string_append_c(line, ' '), X_WIDTH, name);
    }
    append_cell(style, line, COUNT_WIDTH, "its");
    GString *out = g_string_new(NULL);
    append_coloured(style, out, BOLD, "%s status\n", line->str);
    return out;
}

GString *view_sweep_row(const Style *style, const Sweep *sweep, const SweepRow *row, bool with_f) {
    GString *out = g_string_new(NULL);
    append_cell(style, out, VALUE_WIDTH, number_within(row->value, VALUE_WIDTH).text);
    if (with_f)
        append_cell(style, out, F_WIDTH,
                    isnan(row->f) ? "undef" : number_within(row->f, F_WIDTH - 2).text);
    for (int i = 0; i < MIN(sweep->variables, SHOWN); i++)
        append_cell(style, out, X_WIDTH + 1,
                    isnan(row->x[i]) ? "" : number_within(row->x[i], X_WIDTH - 1).text);
    g_string_append_printf(out, " %*d ", COUNT_WIDTH - 1, row->iterations);
    append_coloured(style, out, status_is_success(row->status) ? PLAIN : RED, "%s",
                    status_names[row->status]);
    return g_string_append_c(out, '\n');
}

GString *view_sweep_ending(const Style *style, const Sweep *sweep) {
    GString *out = g_string_new(NULL);
    if (sweep->variables > SHOWN)
        append_coloured(style, out, DIM,
                        "These are %d of %d variables; plot sweep and export have more.\n", SHOWN,
                        sweep->layout->size);
    return out;
}

/* A name holds no quote, but one with two indices holds a comma. */
static void append_heading(GString *out, const char *name) {
    static const char *const taken[] = {"f", "status", "iterations", NULL};
    g_string_append_printf(out, strchr(name, ',') ? "\"%s%s\"" : "%s%s",
                           g_strv_contains(taken, name) ? "var_" : "", name);
}

static void append_number(GString *out, double number) {
    g_string_append_printf(out, ",%s", isnan(number) ? "" : number_exact(number).text);
}

GString *csv_of_sweep(const Sweep *sweep) {
    GString *out = g_string_new(NULL);
    append_heading(out, sweep->name);
    g_string_append(out, ",status,iterations,f");
    for (int i = 0; i < sweep->variables; i++) {
        g_autofree char *name = layout_name(sweep->layout, i);
        append_heading(g_string_append_c(out, ','), name);
    }
    for (guint k = 0; k < sweep->rows->len; k++) {
        const SweepRow *row = sweep_row(sweep, k);
        g_string_append_printf(out, "\n%s,%s,%d", number_exact(row->value).text,
                               status_names[row->status], row->iterations);
        append_number(out, row->f);
        for (int i = 0; i < sweep->variables; i++)
            append_number(out, row->x[i]);
    }
    return g_string_append_c(out, '\n');
}
