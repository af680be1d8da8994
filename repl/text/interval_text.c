#include "repl/text/fit_text.h"
#include "repl/text/text.h"

#include <math.h>

static const char *method_words(const Instance *in) {
    const Fit *fit = in->problem->goal.fit;
    if (fit && fit_knows_noise(fit))
        return fit_is_least_squares(fit) ? "by the rise in χ²" : "by the rise in the deviance";
    if (fit)
        return fit_is_least_squares(fit) ? "by the F test" : "by the rise in the Huber loss";
    return in->sign < 0 ? "with f taken as a log-likelihood"
                        : "with f taken as minus a log-likelihood";
}

/* With the digits that show its distance from the estimate. */
static void append_end(const Style *style, GString *out, ProfileEnd end, double estimate,
                       int width) {
    enum { DIGITS = 4, MOST_DIGITS = 15 };
    static const char *const words[] = {[END_CROSSED] = "",
                                        [END_BOUND] = " (bound)",
                                        [END_DOMAIN] = " (edge)",
                                        [END_OPEN] = "open",
                                        [END_UNKNOWN] = "unknown"};
    double shared = ceil(log10(fabs(estimate / (end.value - estimate))));
    int digits = shared > 0 ? (int)fmin(DIGITS + shared, MOST_DIGITS) : DIGITS;
    g_autofree char *text = g_strconcat(
        isnan(end.value) ? "" : number_rounded(end.value, digits).text, words[end.kind], NULL);
    append_cell(style, g_string_append_c(out, ' '), width, text);
}

static void append_legend(const Style *style, GString *out, const Intervals *intervals, int n) {
    static const char *const meanings[] = {
        [END_BOUND] = "(bound): the parameter's bound comes before the data rule it out.",
        [END_DOMAIN] = "(edge): f is undefined from there on.",
        [END_OPEN] = "open: the data set no limit on that side, as far as it was followed.",
        [END_UNKNOWN] = "unknown: the other parameters could not be fitted along the way."};
    for (EndKind kind = END_BOUND; kind <= END_UNKNOWN; kind++)
        for (int k = 0; k < 2 * n; k++)
            if (intervals->ends[k].kind == kind) {
                append_paragraph(style, out, "%s", meanings[kind]);
                break;
            }
}

GString *view_intervals(const Style *style, const Instance *in, const Result *result,
                        const Intervals *intervals) {
    enum { WIDTH = 18, DIGITS = 10 };
    GString *out = g_string_new(NULL);
    g_autofree char *group = in->problem->group ? group_words(in->problem) : NULL;
    append_paragraph(style, out, "Profile intervals%s%s at %s%%, %s:", group ? " for " : "",
                     group ? group : "", number_rounded(100 * intervals->level, DIGITS).text,
                     method_words(in));
    int width = 1;
    for (int i = 0; i < in->n; i++) {
        g_autofree char *name = instance_name(in, i);
        width = MAX(width, (int)g_utf8_strlen(name, -1));
    }
    g_string_append_printf(out, "  %*s %*s %*s %*s\n", width, "", WIDTH, "estimate", WIDTH, "low",
                           WIDTH, "high");
    for (int i = 0; i < in->n; i++) {
        g_autofree char *name = instance_name(in, i);
        append_cell(style, g_string_append(out, "  "), -width, name);
        g_string_append_printf(out, " %*s", WIDTH, number_rounded(result->x[i], DIGITS).text);
        for (int side = 0; side < 2; side++)
            append_end(style, out, intervals->ends[2 * i + side], result->x[i], WIDTH);
        g_string_append_c(out, '\n');
    }
    append_legend(style, out, intervals, in->n);
    Counts c = intervals->counts;
    append_paragraph(style, out, "Evaluations: %d of f, %d of g, %d of H.", c.f, c.g, c.h);
    return out;
}
