/* Constraints in the answer, in JSON and in CSV. */
#include "repl/text/text.h"

#include <math.h>

/* A longer list shows its two ends; a sentence names so many. */
enum { LONG_LIST = 12, END_SHOWN = 3, MOST_NAMED = 4, NAME_WIDTH = 38, NUMBER_WIDTH = 14 };

static bool is_equation(const Instance *in, int row) {
    return in->typed.callbacks.lower[row] == in->typed.callbacks.upper[row];
}

double constraint_multiplier(const Instance *in, const ConstraintResult *c, int row) {
    return c->multipliers[row] == 0 ? 0 : in->sign * c->multipliers[row];
}

static const char *state_of(const Instance *in, const Result *r, int row) {
    if (!r->constraints.met[row])
        return "violated";
    if (!r->constraints.active[row])
        return "inactive";
    bool two_sided = isfinite(in->typed.callbacks.lower[row] - in->typed.callbacks.upper[row]);
    if (is_equation(in, row) || !two_sided)
        return "active";
    return r->constraints.active[row] == SIDE_LOWER ? "at lower" : "at upper";
}

/* They mean something only at a solution of a problem with an objective. */
static bool has_multipliers(const Instance *in, const Result *r) {
    return r->status == STATUS_CONVERGED && has_objective(in);
}

static bool is_shown(int row, int count, bool all) {
    return all || count <= LONG_LIST || row < END_SHOWN || row >= count - END_SHOWN;
}

static void append_row(const Style *style, GString *out, const Instance *in, const Result *r,
                       int row, int width, bool all) {
    const ConstraintResult *c = &r->constraints;
    const char *name = instance_row_name(in, row);
    if (g_utf8_strlen(name, -1) > width) {
        append_paragraph(style, g_string_append(out, "  "), "%s", name);
        name = "";
    }
    append_cell(style, g_string_append(out, "  "), -width, name);
    g_string_append_printf(
        out, " %*s  ", NUMBER_WIDTH,
        (all ? number_exact(c->values[row]) : number_rounded(c->values[row], 8)).text);
    bool priced = has_multipliers(in, r);
    append_coloured(style, out, c->active[row] ? YELLOW : PLAIN, "%-*s", priced ? 8 : 0,
                    state_of(in, r, row));
    double multiplier = constraint_multiplier(in, c, row);
    if (priced)
        g_string_append_printf(
            out, " %12s", (all ? number_exact(multiplier) : number_rounded(multiplier, 6)).text);
    g_string_append_c(out, '\n');
}

static bool has_active_bound(const Instance *in, const Result *r) {
    for (int i = 0; i < in->n; i++)
        if (r->active[i])
            return true;
    return false;
}

/* False if they are all 0. */
static bool explain_multipliers(const Style *style, GString *out, const Instance *in,
                                const ConstraintResult *c) {
    int example = 0;
    while (example < c->count && c->multipliers[example] == 0)
        example++;
    if (example == c->count)
        return false;
    double rate = constraint_multiplier(in, c, example);
    append_paragraph(style, out,
                     "A multiplier is the rate at which the best f grows with the right-hand side. "
                     "For %s: add a small δ there, and f %s by %s·δ.",
                     number_rounded(rate, 6).text, rate > 0 ? "rises" : "falls",
                     number_rounded(fabs(rate), 6).text);
    return true;
}

void append_constraints(const Style *style, GString *out, const Instance *in, const Result *r,
                        bool all) {
    const ConstraintResult *c = &r->constraints;
    if (c->count == 0)
        return;
    int width = (int)sizeof "constraint" - 1, active = 0;
    for (int row = 0; row < c->count; row++) {
        active += c->active[row] != SIDE_FREE;
        if (is_shown(row, c->count, all))
            width = MAX(width, MIN(NAME_WIDTH, (int)g_utf8_strlen(instance_row_name(in, row), -1)));
    }
    append_coloured(style, out, BOLD, "  %-*s %*s%s\n", width, "constraint", NUMBER_WIDTH, "value",
                    has_multipliers(in, r) ? "             multiplier" : "");
    for (int row = 0; row < c->count; row++)
        if (is_shown(row, c->count, all))
            append_row(style, out, in, r, row, width, all);
        else if (row == END_SHOWN)
            append_coloured(style, out, DIM, "  ... %d more; show solution prints all\n",
                            c->count - 2 * END_SHOWN);
    if (c->count > LONG_LIST)
        append_paragraph(style, out,
                         "Of %d constraints, %d %s active; the largest violation is %s.", c->count,
                         active, active == 1 ? "is" : "are", number_rounded(c->violation, 3).text);
    if (has_multipliers(in, r) && explain_multipliers(style, out, in, c) && has_active_bound(in, r))
        append_paragraph(style, out,
                         "A variable's multiplier has no sign: ease its bound by δ, and f improves "
                         "by that multiple of δ.");
}

/* "a, b and c", cut short; to be freed. */
static char *conflict_words(const Instance *in, const ConstraintResult *c, int *count) {
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    *count = 0;
    for (int row = 0; row < c->count && c->conflicting; row++)
        if (c->conflicting[row] && ++*count <= MOST_NAMED)
            g_ptr_array_add(names, (void *)instance_row_name(in, row));
    GString *text = g_string_new(*count ? "" : "the constraints");
    for (guint k = 0; k < names->len; k++) {
        const char *joint = (int)k + 1 == *count ? " and " : ", ";
        g_string_append_printf(text, "%s%s", k ? joint : "", (const char *)names->pdata[k]);
    }
    if (*count > MOST_NAMED)
        g_string_append_printf(text, " and %d more", *count - MOST_NAMED);
    return g_string_free(text, FALSE);
}

char *infeasibility_words(const Instance *in, const Result *r) {
    int count;
    g_autofree char *names = conflict_words(in, &r->constraints, &count);
    const char *together = count > 1 ? " together" : "";
    const char *within = box_has_bounds(in->box) ? " within the bounds" : "";
    if (r->constraints.certain)
        return g_strdup_printf("Infeasible: no point%s satisfies %s%s.", within, names, together);
    return g_strdup_printf(
        "Infeasible: no point%s near this one satisfies %s%s; the violation is at "
        "a local minimum of %s. That finding is only local, and another start may succeed.",
        within, names, together, number_rounded(r->constraints.violation, 3).text);
}

void json_constraints(GString *out, const Instance *in, const Result *r) {
    const ConstraintResult *c = &r->constraints;
    if (!instance_is_constrained(in))
        return;
    json_number(out, "violation", c->violation);
    json_open(out, "constraints", '[');
    for (int row = 0; row < c->count; row++) {
        json_open(out, NULL, '{');
        json_string(out, "name", instance_row_name(in, row));
        json_number(out, "value", c->values[row]);
        json_bool(out, "active", c->active[row]);
        json_number(out, "multiplier", constraint_multiplier(in, c, row));
        if (r->status == STATUS_INFEASIBLE && c->conflicting)
            json_bool(out, "conflicting", c->conflicting[row]);
        json_close(out, '}');
    }
    json_close(out, ']');
}
