/* The verdict in words, and the variables. */
#include "expr/syntax/syntax.h"
#include "repl/text/text.h"

#include <math.h>
#include <string.h>

const char *const status_names[] = {"running",     "converged",  "max_iterations",
                                    "stalled",     "unbounded",  "undefined",
                                    "interrupted", "infeasible", "small_gradient"};
const char *const order_names[] = {"unknown", "strict", "degenerate", "saddle"};

/* A longer answer shows its two ends. */
enum { LONG_ANSWER = 24, END_SHOWN = 5, DIGITS = 12 };

static const char *const causes[] = {
    [CAUSE_NONE] = "",
    [CAUSE_ROUNDING] = "the scaled gradient is zero to within rounding",
    [CAUSE_SMALL_STEP] = "a further Newton step would change x by less than the tolerance",
    [CAUSE_FLAT] =
        "f has reached its limit to within the tolerance, though x may have fewer correct digits",
    [CAUSE_PAPER_TEST] = "the next step predicts a decrease below the tolerance",
    [CAUSE_NOT_SMOOTH] = "the slope of f jumps just beyond this point, as at a kink (abs, min, "
                         "max, step, a root at 0), and the method needs a smooth f. Try a smooth "
                         "formula, or a bound at the kink",
    [CAUSE_DOMAIN] = "f or its derivatives are undefined just beyond this point. Add a bound at "
                     "the edge of f's domain, so that the method can stop there",
    [CAUSE_NOISE] = "rounding errors hide any further improvement, and this point could not be "
                    "confirmed as a solution. The problem may be too badly conditioned: try "
                    "rescaling the variables, or another start",
    [CAUSE_PLATEAU] = "f is flat here only because some of its terms underflow to 0. The start may "
                      "be far out on a plateau, or f may approach its best value without ever "
                      "reaching it. Try another start",
    [CAUSE_RUNAWAY] = "f almost stopped improving while a variable kept growing, or f stayed level "
                      "on one side of this point. No best point was found; there may be one "
                      "further out or elsewhere. Bound that variable, or try another start",
    [CAUSE_ASTRAY] = "x and f became huge, but only at points that do not meet the constraints. "
                     "The problem may be unbounded. Add bounds, or set penalty higher",
    [CAUSE_UNPROVED] = "no step makes progress any more, but this point could not be confirmed as "
                       "a solution. Try another start, or multistart",
    [CAUSE_UNMET] = "no point was found that meets the constraints, nor any evidence that they "
                    "conflict. Try another start, or multistart",
    [CAUSE_TOO_LARGE] = "the constraints tie so many variables together that their linear system "
                        "is too large to factorise. Make the problem smaller or sparser",
    [CAUSE_SADDLE] = "the gradient is almost zero, but f is better close by, so this is a saddle "
                     "or an inflection, which this model cannot leave. Try another start, or the "
                     "default method and Hessian",
};

static char *small_gradient_words(const Instance *in, const Result *r) {
    bool bounded = box_has_bounds(in->box), upwards = in->sign < 0;
    const char *shows[] = {
        [ORDER_UNKNOWN] = "was not examined",
        [ORDER_STRICT] = upwards ? "is negative definite" : "is positive definite",
        [ORDER_DEGENERATE] = "is singular",
        [ORDER_SADDLE] = upwards ? "has a positive eigenvalue, so f rises in some direction"
                                 : "has a negative eigenvalue, so f falls in some direction"};
    return g_strdup_printf(
        "Stopped on a small gradient: %s is within gradtol. Here the %sHessian %s.",
        bounded ? "‖ĝ‖" : "‖g‖", bounded ? "scaled " : "", shows[r->second_order]);
}

char *verdict_words(const Instance *in, const Result *r) {
    const char *optimum = in->sign < 0 ? "maximum" : "minimum";
    switch (r->status) {
    case STATUS_CONVERGED:
        if (in->n == 0)
            return g_strdup("Converged: no variable is free, so there is nothing to choose.");
        if (!has_objective(in))
            return g_strdup("Converged: this point is a solution. There may be others; multistart "
                            "looks for them.");
        if (r->second_order == ORDER_STRICT)
            return g_strdup_printf("Converged to a strict local %s: %s.", optimum,
                                   causes[r->cause]);
        if (r->cause == CAUSE_FLOOR)
            return g_strdup("Converged to a degenerate point: f is 0 to within the tolerance, and "
                            "as a sum of squares it cannot pass 0. The Hessian is singular, so x "
                            "may have few correct digits, and may be one of many.");
        if (r->second_order == ORDER_DEGENERATE)
            return g_strdup_printf(
                "Converged to a degenerate point: %s. The necessary conditions "
                "for a %s hold, but the Hessian is singular. Along the flat directions, f was seen "
                "to get worse or stay level on both sides.",
                causes[r->cause], optimum);
        return g_strdup_printf(
            "Converged to a stationary point: %s. Its curvature could not be checked.",
            causes[r->cause]);
    case STATUS_SMALL_GRADIENT:
        return small_gradient_words(in, r);
    case STATUS_MAX_ITERATIONS:
        return g_strdup_printf("Not converged: the limit of %d iteration%s is reached. To go on, "
                               "set maxiter higher and continue.",
                               r->iterations, plural(r->iterations));
    case STATUS_STALLED:
        return g_strdup_printf("Stalled: %s.", causes[r->cause]);
    case STATUS_UNBOUNDED:
        return g_strdup_printf("Unbounded: f seems to %s without limit, and so to have no %s. A "
                               "bound or a sign may be missing.",
                               in->sign < 0 ? "rise" : "fall", optimum);
    case STATUS_UNDEFINED:
        if (instance_is_constrained(in))
            return g_strdup(
                "Undefined: f, a constraint or a derivative is not finite at the start. "
                "Start elsewhere, or add bounds that keep them defined.");
        return g_strdup_printf("Undefined: %s not finite at the start. Start elsewhere, or add "
                               "bounds that keep f defined.",
                               isfinite(r->f) ? "the derivatives of f are" : "f is");
    case STATUS_INTERRUPTED:
        return g_strdup_printf("Interrupted: this is %s. To go on, continue.",
                               instance_is_constrained(in) ? "where the run stands"
                                                           : "the best point so far");
    case STATUS_INFEASIBLE:
        return infeasibility_words(in, r);
    default:
        return g_strdup_printf("The run stands after %d iteration%s.", r->iterations,
                               plural(r->iterations));
    }
}

char *point_words(const Instance *in, const double *x, int digits) {
    GString *out = g_string_new(NULL);
    for (int i = 0; i < MIN(in->n, SHOWN_VARIABLES); i++) {
        g_autofree char *name = instance_name(in, i);
        g_string_append_printf(out, "%s%s = %s", i ? ", " : "", name,
                               number_rounded(x[i], digits).text);
    }
    return g_string_free(g_string_append(out, in->n > SHOWN_VARIABLES ? ", ..." : ""), FALSE);
}

char *value_words(const Instance *in, double f, double violation, int digits) {
    if (!has_objective(in))
        return g_strdup_printf("viol = %s", number_rounded(violation, digits).text);
    return g_strdup_printf("f = %s",
                           isnan(f) ? "undefined" : number_rounded(in->sign * f, digits).text);
}

static void append_variable(const Style *style, GString *out, const Instance *in, const Result *r,
                            int position, int i, int name_width, bool all) {
    g_autofree char *name = layout_name(in->layout, position);
    double value = i >= 0 ? r->x[i] : in->lower[position];
    bool remarked = i < 0 || r->active[i];
    g_string_append(out, "  ");
    append_cell(style, out, -name_width, name);
    g_string_append_printf(out, " = %-*s", remarked ? DIGITS + 3 : 0,
                           (all ? number_exact(value) : number_rounded(value, DIGITS)).text);
    if (i < 0)
        append_coloured(style, out, DIM, " fixed");
    else if (r->active[i] && (r->status == STATUS_INFEASIBLE || !has_objective(in)))
        append_coloured(style, out, YELLOW, " at its %s bound",
                        r->active[i] == SIDE_LOWER ? "lower" : "upper");
    else if (r->active[i])
        append_coloured(style, out, YELLOW, " at its %s bound, multiplier %s",
                        r->active[i] == SIDE_LOWER ? "lower" : "upper",
                        number_rounded(fabs(r->g[i]), 6).text);
    g_string_append_c(out, '\n');
}

/* A long answer of a fit has its named parameters before its arrays. */
static bool comes_first(const Instance *in, int position) {
    return in->problem->goal.fit && in->layout->size > LONG_ANSWER &&
           layout_owner(in->layout, position)->dimensions == 0;
}

static bool is_shown(const Instance *in, int position, bool all) {
    int size = in->layout->size;
    return all || size <= LONG_ANSWER || position < END_SHOWN || position >= size - END_SHOWN ||
           comes_first(in, position);
}

/* Those that come first, or else the others. `hidden` counts the variables that are not shown. */
static void append_some(const Style *style, GString *out, const Instance *in, const Result *r,
                        bool first, int name_width, int hidden, bool all) {
    for (int position = 0, i = 0; position < in->layout->size; position++) {
        bool is_free = i < in->n && in->position[i] == position;
        if (comes_first(in, position) == first && is_shown(in, position, all)) {
            append_variable(style, out, in, r, position, is_free ? i : -1, name_width, all);
        } else if (!first && hidden > 0 && !is_shown(in, position, all)) {
            append_coloured(style, out, DIM, "  ... %d more; show solution prints all\n", hidden);
            hidden = 0;
        }
        i += is_free;
    }
}

static void append_variables(const Style *style, GString *out, const Instance *in, const Result *r,
                             bool all) {
    int size = in->layout->size;
    int name_width = 1, hidden = 0, active = 0;
    for (int position = 0; position < size; position++) {
        g_autofree char *name =
            is_shown(in, position, all) ? layout_name(in->layout, position) : NULL;
        name_width = MAX(name_width, name ? (int)g_utf8_strlen(name, -1) : 0);
        hidden += !name;
    }
    if (has_objective(in))
        g_string_append_printf(
            out, "  %-*s = %s\n", name_width, "f",
            (all ? number_exact(in->sign * r->f) : number_rounded(in->sign * r->f, DIGITS)).text);
    append_some(style, out, in, r, true, name_width, hidden, all);
    append_some(style, out, in, r, false, name_width, hidden, all);
    for (int i = 0; i < in->n; i++)
        active += r->active[i] != SIDE_FREE;
    if (size > LONG_ANSWER)
        g_string_append_printf(out, "Of %d free variables, %d %s at a bound.\n", in->n, active,
                               active == 1 ? "is" : "are");
}

static void append_diagnosis(GString *out, const Instance *in, const Result *r) {
    Fault finding = {0};
    g_autofree double *point = instance_point(in, r->x);
    instance_diagnose(in, point, &finding);
    if (finding.message) {
        g_autofree char *message = span_message(finding.span, finding.message);
        g_string_append_printf(out, "%s\n", message);
    }
    fault_clear(&finding);
}

static Colour status_colour(Status status) {
    if (status == STATUS_RUNNING || status == STATUS_SMALL_GRADIENT)
        return PLAIN;
    return status == STATUS_CONVERGED ? GREEN : RED;
}

GString *view_answer(const Style *style, const Run *run, bool all) {
    const Instance *in = run->instance;
    Result r = run_result(run);
    GString *out = g_string_new(NULL);
    g_autofree char *words = verdict_words(in, &r);
    int headline = (int)strcspn(words, ":");
    g_autoptr(GString) coloured = g_string_new(NULL);
    append_coloured(style, coloured, status_colour(r.status), "%.*s", headline, words);
    append_paragraph(style, out, "%s%s", coloured->str, words + headline);
    if (r.status == STATUS_UNDEFINED)
        append_diagnosis(out, in, &r);
    if (run->review && run->review->covariance.error) {
        append_estimates(style, out, in, run->review, &r, all);
    } else {
        append_variables(style, out, in, &r, all);
        append_constraints(style, out, in, &r, all);
    }
    append_fit_remarks(style, out, in, run->review, r.status, run->start);
    append_paragraph(style, out, "%d iteration%s (%s); evaluations: %d of f, %d of g, %d of H.",
                     r.iterations, plural(r.iterations),
                     method_names[run_settings(run, r.iterations + 1).method], r.counts.f,
                     r.counts.g, r.counts.h);
    append_search_counts(style, out, in, run->review);
    return out;
}
