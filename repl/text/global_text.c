/* What a global search has found. */
#include "repl/text/text.h"

enum { DIGITS = 12, MOST_LISTED = 20 };

/* The solver minimises; these are in the user's sense. */
typedef struct {
    const char *optimum, *better;
} Words;

static Words words_for(const Instance *in) {
    if (!has_objective(in))
        return (Words){"solution", "better"};
    return in->sign < 0 ? (Words){"maximum", "higher"} : (Words){"minimum", "lower"};
}

/* A value of the solver's f in the user's sign. Its digits are rounded towards `side`, so that a
   bound is still one as printed. */
static Digits rounded_outwards(const Instance *in, double value, double side) {
    Digits digits = number_rounded(in->sign * value, DIGITS);
    if (side * (in->sign * g_ascii_strtod(digits.text, NULL) - value) >= 0)
        return digits;
    double unit = pow(10, floor(log10(fabs(value))) + 1 - DIGITS);
    return number_rounded(in->sign * (value + side * unit / 2), DIGITS);
}

static void append_range(GString *out, const Instance *in, const Findings *f) {
    Digits bound = rounded_outwards(in, f->bound, -1), top = rounded_outwards(in, f->top, 1);
    g_string_append_printf(out, "[%s, %s]", (in->sign > 0 ? bound : top).text,
                           (in->sign > 0 ? top : bound).text);
}

/* Those that the box still lacks, as in "x <= 100". */
static void append_open_sides(GString *out, const Instance *in, const Interval *box) {
    int named = 0;
    for (int i = 0; i < in->n && named < SHOWN_VARIABLES; i++) {
        if (interval_finite(box[i]))
            continue;
        g_autofree char *name = instance_name(in, i);
        g_string_append(out, named++ ? ", " : "");
        if (isinf(in->box.lower[i]))
            g_string_append(out, "LOW <= ");
        g_string_append_printf(out, "%s%s", name, isinf(in->box.upper[i]) ? " <= HIGH" : "");
    }
}

static void append_place(GString *out, const Instance *in, const Interval *box) {
    double x[SHOWN_VARIABLES];
    for (int i = 0; i < MIN(in->n, SHOWN_VARIABLES); i++) /* the search stops a hair short of 0 */
        x[i] =
            fabs(interval_middle(box[i])) < DBL_EPSILON * DBL_EPSILON ? 0 : interval_middle(box[i]);
    g_autofree char *point = point_words(in, x, 6);
    g_string_append(out, point);
}

static void append_reason(GString *out, const Global *global, const Findings *f) {
    const Instance *in = global->instance;
    if (stop_pending(in->stop)) {
        g_string_append(out, "the search was interrupted.");
    } else if (f->obstacle == OBSTACLE_OPEN_SIDE) {
        g_string_append(out, "an infinite side of the box could not be ruled out. Give it a bound, "
                             "as in: bound ");
        append_open_sides(out, in, f->obstacle_box);
    } else if (f->obstacle == OBSTACLE_SINGULAR && f->found) {
        g_string_append(out, "the range of f stays wide however small the box, near ");
        append_place(out, in, f->obstacle_box);
        g_string_append(out, ". There f may have a pole, a jump or a 0/0; bounds can keep it out.");
    } else if (f->obstacle == OBSTACLE_ROUNDING) {
        g_string_append(out,
                        "the rounding errors of f are above the tolerance, even at one point.");
    } else if (f->exhausted) {
        g_string_append_printf(out,
                               "the boxes have filled their %.0f MiB of memory. Tighter bounds "
                               "may help.",
                               global_memory() / (1 << 20));
    } else if (global_seconds(global) > global->setup.seconds) {
        g_string_append_printf(out,
                               "the limit of %g s is reached. Tighter bounds may help, or more "
                               "time, as in: global %g",
                               global->setup.seconds, 6 * global->setup.seconds);
    } else {
        g_string_append(out,
                        "no local run reached a point that is feasible and as good as the bound.");
    }
}

static void append_headline(const Style *style, GString *out, const Global *global,
                            const Findings *f) {
    const Instance *in = global->instance;
    Words words = words_for(in);
    g_autoptr(GString) line = g_string_new(NULL);
    if (f->proved && !has_objective(in)) {
        append_coloured(style, line, GREEN, "Found");
        g_string_append(line, ": the point below solves it. With no objective, global stops at the "
                              "first solution; it does not show that there is no other.");
    } else if (f->proved) {
        append_coloured(style, line, GREEN, "Proved");
        g_string_append_printf(line, ": the global %s lies in ", words.optimum);
        append_range(line, in, f);
        g_string_append_c(line, '.');
    } else if (f->bound == INFINITY) {
        append_coloured(style, line, RED, "There is no %s", words.optimum);
        g_string_append(line, global->enclosure.m
                                  ? ": it is proved that no point of the box is feasible."
                                  : ": at no point of the box is f defined.");
    } else {
        append_coloured(style, line, RED, "%s",
                        has_objective(in) ? "Nothing is proved of the best point"
                                          : "No solution was found, and none is ruled out");
        append_reason(g_string_append(line, ": "), global, f);
    }
    append_paragraph(style, out, "%s", line->str);
}

static void append_gap(const Style *style, GString *out, const Instance *in, const Findings *f) {
    Words words = words_for(in);
    g_autoptr(GString) line = g_string_new("No feasible point was found.");
    if (f->found)
        g_string_printf(line, "The best point found has f = %s.",
                        number_rounded(in->sign * f->minimisers[0].f, DIGITS).text);
    if (isinf(f->bound))
        g_string_append_printf(line, " How much %s f may be is not known.", words.better);
    else
        g_string_append_printf(line, " No point of the box is %s than %s", words.better,
                               rounded_outwards(in, f->bound, -1).text);
    if (!isinf(f->bound) && f->found)
        g_string_append_printf(line, ", which leaves a gap of %s",
                               number_rounded(f->top - f->bound, 3).text);
    append_paragraph(style, out, "%s%s", line->str, isinf(f->bound) ? "" : ".");
}

static void append_minimisers(const Style *style, GString *out, const Instance *in,
                              const Findings *f) {
    const char *more = f->complete ? "" : ", and there may be more";
    if (f->count == 1 && !f->complete)
        append_paragraph(style, out, "The point below reaches it, and others may too.");
    if (f->count == 1)
        return;
    append_paragraph(style, out, "%d distinct points reach it%s:", f->count, more);
    for (int k = 0; k < MIN(f->count, MOST_LISTED); k++) {
        g_autofree char *point = point_words(in, f->minimisers[k].x, 9);
        g_string_append_printf(out, "  %s\n", point);
    }
    if (f->count > MOST_LISTED)
        g_string_append_printf(out, "  ... %d more; --json gives all\n", f->count - MOST_LISTED);
}

GString *view_findings(const Style *style, const Global *global, const Findings *f) {
    GString *out = g_string_new(NULL);
    append_headline(style, out, global, f);
    bool has_f = has_objective(global->instance);
    if (has_f && f->proved)
        append_minimisers(style, out, global->instance, f);
    else if (has_f && f->bound < INFINITY)
        append_gap(style, out, global->instance, f);
    if (has_f && f->domain <= DEFINED_PERHAPS && isfinite(f->bound))
        append_paragraph(style, out,
                         "f%s %s undefined on part of the box; the claim is about the rest.",
                         global->enclosure.m ? " or a constraint" : "",
                         f->domain == DEFINED_NOWHERE ? "is" : "may be");
    append_paragraph(style, out, "%lld box%s examined, with %d local run%s.", f->boxes,
                     f->boxes == 1 ? "" : "es", f->local_runs, plural(f->local_runs));
    bool converged = run_result(global->best).status == STATUS_CONVERGED;
    bool settled = f->proved || f->bound == INFINITY;
    return g_string_append(out,
                           settled && !converged
                               ? "\nThe best run, on whose own verdict the proof does not rest:\n"
                               : "\nThe best run:\n");
}
