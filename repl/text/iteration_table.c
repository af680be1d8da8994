/* The iteration table, in 80 columns. An iteration's row has the point that it starts from. If it
   tries one point and takes it, that is the next row; otherwise each try has a row below it. */
#include "expr/syntax/syntax.h"
#include "repl/text/text.h"

#include <math.h>

enum {
    K_WIDTH = 4,
    SHORT_WIDTH = 8,
    RATIO_WIDTH = 7,
    ORDER_WIDTH = 6,
    STEP_WIDTH = 9,
    OK_WIDTH = 4
};
/* A variable's column is no narrower or wider than these. */
enum { NARROWEST = 7, WIDEST = 14 };
/* That of f is narrowest beside three variables. */
enum { NARROWEST_F = 10, USUAL_F = 12, WIDEST_F = 18 };
/* Of the probes that found nothing, a short table lists so many in a row. */
enum { MOST_PROBES = 6 };

/* f and the variables share what the other columns leave. With no objective, f has the width 0. */
typedef struct {
    int f, x, variables;
    bool violation, order, rho, rho_c;
} Columns;

/* A number that is NaN is left blank, but for f. */
typedef struct {
    Digits label;
    double f, violation, gradient_norm, order, radius, rho_c;
    const Try *decisive; /* of an iteration whose tries have rows of their own: shows its ρ or α */
    const Try *try;      /* whose ρ, kind and fate it shows; may be NULL */
    const double *x;
} TableLine;

static Columns columns_for(const IterationTable *table, Method method) {
    int n = table->run->instance->n;
    Columns c = {.violation = instance_is_constrained(table->run->instance),
                 .order = table->order,
                 .rho = !method_searches_line(method),
                 .rho_c = method == METHOD_DOUBLE};
    int room = TEXT_WIDTH - 1 - K_WIDTH - (2 + c.violation) * SHORT_WIDTH -
               RATIO_WIDTH * (c.rho + c.rho_c) - ORDER_WIDTH * c.order - STEP_WIDTH - OK_WIDTH - 2;
    bool has_f = has_objective(table->run->instance);
    int least_f = n == SHOWN_VARIABLES ? NARROWEST_F : USUAL_F;
    if (n > 0 && n <= SHOWN_VARIABLES)
        c.x = MIN(WIDEST, (room - has_f * least_f) / n);
    c.variables = c.x >= NARROWEST ? n : 0;
    c.f = has_f ? MIN(WIDEST_F, room - c.variables * c.x) : 0;
    return c;
}

static void append_finished(const IterationTable *table, GString *out, Colour colour,
                            GString *line) {
    append_coloured(table->style, out, colour, "%s", g_strchomp(line->str));
    g_string_append_c(out, '\n');
}

void table_append_heading(const IterationTable *table, GString *out, Method method) {
    const Style *style = table->style;
    Columns c = columns_for(table, method);
    g_autoptr(GString) line = g_string_new(NULL);
    append_cell(style, line, K_WIDTH, "k");
    if (c.f > 0)
        append_cell(style, line, c.f, "f");
    if (c.violation)
        append_cell(style, line, SHORT_WIDTH, "viol");
    append_cell(style, line, SHORT_WIDTH, gradient_symbol(table->run->instance, method));
    if (c.order)
        append_cell(style, line, ORDER_WIDTH, "order");
    append_cell(style, line, SHORT_WIDTH, c.rho ? "Δ" : "α");
    if (c.rho)
        append_cell(style, line, RATIO_WIDTH, "ρ");
    if (c.rho_c)
        append_cell(style, line, RATIO_WIDTH, "ρᶜ");
    g_string_append_printf(line, " %-*s %*s", STEP_WIDTH, "step", OK_WIDTH, "ok");
    for (int i = 0; i < c.variables; i++) {
        g_autofree char *name = instance_name(table->run->instance, i);
        g_autofree char *shortened =
            g_utf8_substring(name, 0, MIN(c.x - 1, g_utf8_strlen(name, -1)));
        append_cell(style, line, c.x, shortened);
    }
    append_finished(table, out, BOLD, line);
}

/* Three digits where they fit. */
static void append_short(GString *text, int width, double x) {
    Digits digits = number_within(g_ascii_strtod(number_rounded(x, 3).text, NULL), width - 1);
    g_string_append_printf(text, "%*s", width, isnan(x) ? "" : digits.text);
}

static void append_ratio(GString *text, int width, double ratio) {
    if (fabs(ratio) < 99 && (fabs(ratio) >= 0.01 || ratio == 0))
        g_string_append_printf(text, "%*.2f", width, ratio);
    else
        append_short(text, width, ratio);
}

static void append_try(GString *text, Columns c, const TableLine *line) {
    static const char *const fates[] = {"no", "pass", "yes"};
    const Try *try = line->try, *measured = try ? try : line
        ->decisive;
    if (c.rho)
        append_ratio(text, RATIO_WIDTH, measured ? measured->rho : NAN);
    if (c.rho_c)
        append_ratio(text, RATIO_WIDTH, line->rho_c);
    if (try)
        g_string_append_printf(text, " %-*s %*s", STEP_WIDTH, step_kinds[try->kind].name, OK_WIDTH,
                               fates[try->fate]);
    else
        g_string_append_printf(text, "%*s", STEP_WIDTH + OK_WIDTH + 2, "");
}

static void append_line(const IterationTable *table, GString *out, Columns c,
                        const TableLine *line) {
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text, "%*s", K_WIDTH, line->label.text);
    if (c.f > 0)
        g_string_append_printf(text, "%*s", c.f,
                               isnan(line->f) ? "undef" : number_within(line->f, c.f - 2).text);
    if (c.violation)
        append_short(text, SHORT_WIDTH, line->violation);
    append_short(text, SHORT_WIDTH, line->gradient_norm);
    if (c.order)
        append_ratio(text, ORDER_WIDTH, line->order);
    const Try *measured = line->try ? line->try : line
        ->decisive;
    append_short(text, SHORT_WIDTH, !c.rho && measured ? measured->length : line->radius);
    append_try(text, c, line);
    for (int i = 0; i < c.variables; i++)
        g_string_append_printf(text, "%*s", c.x,
                               number_within(line->x[i], c.x - (c.x > 9 ? 2 : 1)).text);
    append_finished(table, out, line->try && line->try->fate == REJECTED ? RED : PLAIN, text);
}

/* A point by itself: the columns of an iteration are blank. */
static TableLine line_at(Digits label, double f, double violation, const double *x) {
    return (TableLine){label, f, violation, NAN, NAN, NAN, NAN, NULL, NULL, x};
}

static bool is_idle_probe(const Try *try) {
    return (try->kind == STEP_PROBE || try->kind == STEP_RESTORING) && try->fate != TAKEN;
}

static void append_tries(const IterationTable *table, GString *out, Columns c, guint first,
                         guint end, double rho_c) {
    for (guint k = first, idle = 0; k < end; k++) {
        const Try *try = run_try(table->run, k);
        idle = is_idle_probe(try) ? idle + 1 : 0;
        TableLine line = line_at((Digits){"try"}, try->f, try->violation, try->x);
        line.try = try;
        line.rho_c = isnan(try->rho) ? NAN : rho_c;
        if (table->whole || idle <= MOST_PROBES)
            append_line(table, out, c, &line);
        else if (k + 1 == end || !is_idle_probe(try + 1))
            append_coloured(table->style, out, DIM, "%*s and %u more; show table lists all\n",
                            K_WIDTH, "...", idle - MOST_PROBES);
    }
}

/* If each ‖ĝ‖ is a constant times the last one to the power q, then three of them give q. The
   iterate of row k has this norm. NaN unless it is a new one, and the norms fall. */
static double observed_order(const Run *run, int k, double norm) {
    double norms[3] = {norm};
    int count = 1;
    if (k > 1 && !run_row(run, k - 1)->accepted)
        return NAN;
    for (int j = k - 1; j >= 1 && count < 3; j--)
        if (run_row(run, j)->accepted)
            norms[count++] = run_row(run, j)->gradient_norm;
    if (count < 3 || !(norms[0] > 0 && norms[0] < norms[1] && norms[1] < norms[2]))
        return NAN;
    return log(norms[0] / norms[1]) / log(norms[1] / norms[2]);
}

/* The try that was taken; if none was, or that has no ρ, the last that has one. May be NULL. */
static const Try *decisive_try(const Run *run, const Row *row) {
    const Try *last = NULL;
    for (guint k = row->first_try; k < row->first_try + row->tries; k++) {
        const Try *try = run_try(run, k);
        bool measured = !isnan(method_searches_line(row->method) ? try->length : try->rho);
        if (measured && try->fate == TAKEN)
            return try;
        last = measured ? try : last
            ;
    }
    return last;
}

void table_append_iteration(const IterationTable *table, GString *out, int k) {
    const Row *row = run_row(table->run, k);
    Columns c = columns_for(table, row->method);
    guint first = row->first_try, end = first + row->tries;
    while (!table->whole && first < end && run_try(table->run, first)->kind == STEP_SEARCH)
        first++;
    const Try *only = first + 1 == end ? run_try(table->run, first) : NULL;
    if (c.violation && row->outer > 0 && (k == 1 || row->outer != row[-1].outer))
        append_coloured(table->style, out, DIM, "outer iteration %d, penalty %s\n", row->outer,
                        number_rounded(row->penalty, 3).text);
    TableLine line = line_at(number_exact(k), row->f, row->violation, row->x);
    line.gradient_norm = row->gradient_norm;
    line.order = observed_order(table->run, k, row->gradient_norm);
    line.radius = row->radius;
    line.decisive = decisive_try(table->run, row);
    if (only && only->fate == TAKEN) {
        line.try = only;
        line.rho_c = row->rho_c;
    }
    append_line(table, out, c, &line);
    if (!line.try)
        append_tries(table, out, c, first, end, row->rho_c);
}

/* The point that the last iteration left, if the verdict moved on from it. */
static const Try *last_iterate(const Run *run) {
    const Try *last = NULL;
    bool moved = false;
    for (guint k = 0; k < run->tries->len; k++)
        if (run_try(run, k)->fate == TAKEN && k < run_verdict_tries(run))
            last = run_try(run, k);
        else
            moved |= run_try(run, k)->fate == TAKEN;
    return moved ? last : NULL;
}

void table_append_end(const IterationTable *table, GString *out) {
    const Run *run = table->run;
    int count = run_position(run);
    Columns c = columns_for(table, count ? run_row(run, count)->method : run->first.method);
    Result r = run_result(run);
    const Try *before = last_iterate(run);
    TableLine end = line_at(run->finished ? (Digits){"end"} : (Digits){"now"},
                            run->instance->sign * r.f, r.constraints.violation, r.x);
    end.gradient_norm = r.gradient_norm;
    if (!before) /* else an unknown norm lies between this one and the last row's */
        end.order = observed_order(run, count + 1, r.gradient_norm);
    TableLine first =
        before ? line_at((Digits){"last"}, before->f, before->violation, before->x) : end;
    append_line(table, out, c, &first);
    append_tries(table, out, c, run_verdict_tries(run), run->tries->len, NAN);
    if (before)
        append_line(table, out, c, &end);
}

GString *view_table(const IterationTable *table) {
    const Run *run = table->run;
    GString *out = g_string_new(NULL);
    if (run_position(run) == 0)
        table_append_heading(table, out, run->first.method);
    for (int k = 1; k <= run_position(run); k++) {
        if (k == 1 || run_row(run, k)->method != run_row(run, k - 1)->method)
            table_append_heading(table, out, run_row(run, k)->method);
        table_append_iteration(table, out, k);
    }
    table_append_end(table, out);
    return out;
}
