/* A table for a sheet or a slide, from the CSV that export would write. It needs no package. */
#include "repl/text/text.h"

#include <csv.h>
#include <math.h>
#include <string.h>

/* A tabular cannot break across pages, so a long table is several. */
enum { ROWS_A_PAGE = 30, MOST_COLUMNS = 20, DIGITS = 4 };

/* Within a document, \@nodocument is \relax. So the file compiles by itself, and \input takes it.
 */
static const char opening[] =
    "% Compile this file, or \\input it.\n"
    "\\expandafter\\ifx\\csname @nodocument\\endcsname\\relax\n"
    "  \\def\\tableend{}\n"
    "\\else\n"
    "  \\documentclass[landscape,a4paper]{article}\n"
    "  \\textwidth=27cm \\oddsidemargin=-1.2cm \\pagestyle{empty}\n"
    "  \\ifdefined\\pdfpagewidth \\pdfpagewidth=\\paperwidth \\pdfpageheight=\\paperheight \\fi\n"
    "  \\def\\tableend{\\end{document}}\n"
    "  \\begin{document}\n"
    "\\fi\n";

static const char *const headings[][2] = {
    {"k", "$k$"},
    {"f", "$f$"},
    {"scaled_gradient_norm", "$\\|\\hat g\\|$"},
    {"delta", "$\\Delta$"},
    {"rho", "$\\rho$"},
    {"rho_c", "$\\rho^c$"},
    {"predicted_decrease", "predicted"},
    {"step_length", "length"},
};

static void add_cell(void *text, size_t length, void *context) {
    GPtrArray *rows = context;
    g_ptr_array_add(rows->pdata[rows->len - 1], length ? g_strndup(text, length) : g_strdup(""));
}

static void add_row(int ending, void *rows) {
    (void)ending;
    g_ptr_array_add(rows, g_ptr_array_new_with_free_func(g_free));
}

static void free_row(void *row) {
    g_ptr_array_unref(row);
}

static GPtrArray *rows_of(const GString *csv) {
    GPtrArray *rows = g_ptr_array_new_with_free_func(free_row);
    struct csv_parser parser;
    csv_init(&parser, 0);
    add_row(0, rows);
    csv_parse(&parser, csv->str, csv->len, add_cell, add_row, rows);
    csv_fini(&parser, add_cell, add_row, rows);
    csv_free(&parser);
    g_ptr_array_remove_index(rows, rows->len - 1);
    return rows;
}

static const char *cell_at(const GPtrArray *rows, guint row, guint column) {
    const GPtrArray *cells = rows->pdata[row];
    return column < cells->len ? cells->pdata[column] : "";
}

/* The user's text stays text. What plain LaTeX has no letter for is spelt out, or becomes a ?. */
static void append_escaped(GString *out, const char *text) {
    g_autoptr(GString) spelt = g_string_new(text);
    style_spell(&(Style){0}, spelt);
    for (const char *c = spelt->str; *c; c = g_utf8_next_char(c)) {
        gunichar letter = g_utf8_get_char(c);
        if (letter < ' ' || letter > '~')
            g_string_append_c(out, '?');
        else if (strchr("<>|", *c))
            g_string_append_printf(out, "$%c$", *c);
        else if (strchr("\\{}_^~#$%&\"[*", *c))
            g_string_append_printf(out, strchr("[*", *c) ? "{%c}" : "\\texttt{\\char%d}", *c);
        else
            g_string_append_c(out, *c);
    }
}

static void append_value(GString *out, const char *text) {
    char *end;
    double x = g_ascii_strtod(text, &end);
    if (g_str_equal(text, "true") || g_str_equal(text, "false")) {
        g_string_append(out, *text == 't' ? "yes" : "no");
    } else if (end == text || *end || isnan(x)) {
        append_escaped(out, text);
    } else if (isinf(x)) {
        g_string_append(out, x < 0 ? "$-\\infty$" : "$\\infty$");
    } else {
        bool counts = x == floor(x) && fabs(x) < 1e6;
        g_auto(GStrv) parts =
            g_strsplit((counts ? number_exact(x) : number_rounded(x, DIGITS)).text, "e", 2);
        g_string_append_printf(out, "$%s", parts[0]);
        if (parts[1])
            g_string_append_printf(out, "\\cdot10^{%s}", parts[1]);
        g_string_append_c(out, '$');
    }
}

static void append_heading(GString *out, const char *name) {
    for (size_t k = 0; k < G_N_ELEMENTS(headings); k++)
        if (g_str_equal(name, headings[k][0])) {
            g_string_append(out, headings[k][1]);
            return;
        }
    bool is_step = g_str_has_prefix(name, "step_");
    g_string_append(out, is_step ? "step in " : "");
    append_escaped(out, is_step ? name + strlen("step_") : name);
}

static void append_row(GString *out, const GPtrArray *rows, guint row, const GArray *columns) {
    for (guint k = 0; k < columns->len; k++) {
        g_string_append(out, k ? " & " : "");
        (row ? append_value : append_heading)(out,
                                              cell_at(rows, row, g_array_index(columns, guint, k)));
    }
    g_string_append(out, " \\\\\n");
}

GString *latex_of_csv(const GString *csv, const char *left_out, int *dropped) {
    g_autoptr(GPtrArray) rows = rows_of(csv);
    g_autoptr(GArray) columns = g_array_new(FALSE, FALSE, sizeof(guint));
    for (guint column = 0; column < ((GPtrArray *)rows->pdata[0])->len; column++) {
        bool filled = rows->len == 1;
        for (guint row = 1; row < rows->len && !filled; row++)
            filled = *cell_at(rows, row, column);
        if (filled && g_strcmp0(cell_at(rows, 0, column), left_out) != 0)
            g_array_append_val(columns, column);
    }
    *dropped = MAX(0, (int)columns->len - MOST_COLUMNS);
    g_array_set_size(columns, columns->len - (guint)*dropped);
    g_autofree char *alignment = g_strnfill(columns->len, 'r');
    GString *out = g_string_new(opening);
    for (guint first = 1; first == 1 || first < rows->len; first += ROWS_A_PAGE) {
        g_string_append_printf(out,
                               "\\begin{center}\\footnotesize\\setlength{\\tabcolsep}{4pt}"
                               "\n\\begin{tabular}{%s}\n\\hline\n",
                               alignment);
        append_row(out, rows, 0, columns);
        g_string_append(out, "\\hline\n");
        for (guint row = first; row < MIN(rows->len, first + ROWS_A_PAGE); row++)
            append_row(out, rows, row, columns);
        g_string_append(out, "\\hline\n\\end{tabular}\n\\end{center}\n");
    }
    return g_string_append(out, "\\tableend\n");
}
