/* The iteration table, in 80 columns. */
#include "expr/syntax/syntax.h"
#include "repl/text/text.h"

#include <math.h>

const char *const step_names[] = {"newton",    "edge",      "curvature", "truncated", "gradient",
                                  "clipped",   "re-solved", "bent",      "longer",    "shorter",
                                  "corrected", "box",       "probe"};

enum { K_WIDTH = 4, SHORT_WIDTH = 8, RATIO_WIDTH = 7, STEP_WIDTH = 9, OK_WIDTH = 3 };

/* f and the variables share what the other columns leave. */
typedef struct {
    int f, x, variables;
    bool rho_c;
} Widths;

static Widths widths_for(const Instance *in, Method method) {
    Widths w = {.variables = in->n <= SHOWN_VARIABLES ? in->n : 0,
                .rho_c = method == METHOD_DOUBLE};
    int room = TEXT_WIDTH - 1 - K_WIDTH - 2 * SHORT_WIDTH - RATIO_WIDTH * (1 + w.rho_c) -
               STEP_WIDTH - OK_WIDTH - 2;
    w.x = w.variables ? MIN(14, (room - (w.variables == 3 ? 10 : 13)) / w.variables) : 0;
    w.f = MIN(18, room - w.variables * w.x);
    return w;
}

GString *view_heading(const Style *style, const Instance *in, Method method) {
    Widths w = widths_for(in, method);
    g_autoptr(GString) line = g_string_new(NULL);
    append_cell(style, line, K_WIDTH, "k");
    append_cell(style, line, w.f, "f");
    append_cell(style, line, SHORT_WIDTH, "‖ĝ‖");
    append_cell(style, line, SHORT_WIDTH, "Δ");
    append_cell(style, line, RATIO_WIDTH, "ρ");
    if (w.rho_c)
        append_cell(style, line, RATIO_WIDTH, "ρᶜ");
    g_string_append_printf(line, " %-*s %*s", STEP_WIDTH, "step", OK_WIDTH, "ok");
    for (int i = 0; i < w.variables; i++) {
        g_autofree char *name = instance_name(in, i);
        g_autofree char *shortened =
            g_utf8_substring(name, 0, MIN(w.x - 1, g_utf8_strlen(name, -1)));
        append_cell(style, line, w.x, shortened);
    }
    GString *out = g_string_new(NULL);
    append_coloured(style, out, BOLD, "%s", line->str);
    return g_string_append_c(out, '\n');
}

/* Three digits where they fit. */
static void append_short(GString *line, int width, double x) {
    Digits digits = number_within(g_ascii_strtod(number_rounded(x, 3).text, NULL), width - 1);
    g_string_append_printf(line, "%*s", width, isnan(x) ? "undef" : digits.text);
}

static void append_ratio(GString *line, double ratio) {
    if (fabs(ratio) < 99 && (fabs(ratio) >= 0.01 || ratio == 0))
        g_string_append_printf(line, "%*.2f", RATIO_WIDTH, ratio);
    else
        append_short(line, RATIO_WIDTH, ratio);
}

GString *view_row(const Style *style, const Instance *in, const Row *row) {
    Widths w = widths_for(in, row->method);
    g_autoptr(GString) line = g_string_new(NULL);
    g_string_printf(line, "%*d%*s", K_WIDTH, row->k, w.f, number_within(row->f, w.f - 2).text);
    append_short(line, SHORT_WIDTH, row->gradient_norm);
    append_short(line, SHORT_WIDTH, row->radius);
    append_ratio(line, row->rho);
    if (w.rho_c)
        append_ratio(line, row->rho_c);
    g_string_append_printf(line, " %-*s %*s", STEP_WIDTH, step_names[row->kind], OK_WIDTH,
                           row->accepted ? "yes" : "no");
    for (int i = 0; i < w.variables; i++)
        g_string_append_printf(line, "%*s", w.x,
                               number_within(row->x[i], w.x - (w.x > 9 ? 2 : 1)).text);
    GString *out = g_string_new(NULL);
    append_coloured(style, out, row->accepted ? PLAIN : RED, "%s", line->str);
    return g_string_append_c(out, '\n');
}
