/* How good a fit is, and where its start came from. */
#include "repl/text/fit_text.h"

#include "repl/text/text.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A start is shown short; one to be typed again has the digits to lead to the same fit. */
enum { MOST_LISTED = 12, SHOWN_DIGITS = 6, TYPED_DIGITS = 10 };
/* A χ² less likely than this, on either side, casts doubt on the model or on sigma. */
static const double unlikely = 1e-3;

/* "a = 1, b = 2"; to be freed. */
static char *assignments(const Instance *in, const double *x, int most, int digits) {
    GString *out = g_string_new(NULL);
    for (int i = 0; i < MIN(in->n, most); i++) {
        g_autofree char *name = instance_name(in, i);
        g_string_append_printf(out, "%s%s = %s", i ? ", " : "", name,
                               number_rounded(x[i], digits).text);
    }
    return g_string_free(g_string_append(out, in->n > most ? ", ..." : ""), FALSE);
}

char *start_words(const Instance *in, const double *x) {
    return assignments(in, x, in->n, TYPED_DIGITS);
}

static void append_warning(const Style *style, GString *out, const char *headline,
                           const char *rest) {
    g_autoptr(GString) coloured = g_string_new(NULL);
    append_coloured(style, coloured, YELLOW, "%s", headline);
    append_paragraph(style, out, "%s%s", coloured->str, rest);
}

/* With enough digits to show how far it is from 1. */
static Digits near_one(double r_squared) {
    enum { LEAST_DECIMALS = 4, MOST_DECIMALS = 12 };
    double nines = floor(-log10(fmax(1 - r_squared, DBL_MIN)));
    int decimals = (int)CLAMP(nines + 2, LEAST_DECIMALS, MOST_DECIMALS);
    double scale = pow(10, decimals);
    return number_rounded(round(r_squared * scale) / scale + 0.0, decimals);
}

static void append_scores(const Style *style, GString *out, const Fit *fit, const Review *review) {
    g_autoptr(GString) words = g_string_new(NULL);
    if (!isnan(review->r_squared))
        g_string_printf(words, "R²%s = %s. ", fit_is_least_squares(fit) ? "" : " of the deviance",
                        near_one(review->r_squared).text);
    if (isfinite(review->aic))
        g_string_append_printf(words, "AIC = %.2f, BIC = %.2f. ", review->aic, review->bic);
    if (words->len > 0)
        append_paragraph(style, out, "%s", g_strchomp(words->str));
}

static void append_left_out(const Style *style, GString *out, const Instance *in, int count,
                            const char *cause) {
    if (count > 0)
        append_paragraph(style, out, "%d %s%s %s left out.", count, observation_word(in),
                         plural(count), cause);
}

static void append_goodness(const Style *style, GString *out, const Instance *in,
                            const Review *review) {
    append_scores(style, out, in->problem->goal.fit, review);
    if (review->outliers > 0)
        append_paragraph(
            style, out, "%d %s%s beyond K%s.", review->outliers, observation_word(in),
            review->outliers == 1 ? " lies" : "s lie",
            2 * review->outliers > in->rows
                ? ", so the standard errors are rough; a usual K is 1.345 times the noise"
                : "");
    append_left_out(style, out, in, in->left_out.unselected, "outside the condition");
    append_left_out(style, out, in, in->left_out.incomplete, "with a missing value");
    append_left_out(style, out, in, in->left_out.weightless, "with no weight");
    if (review->constraints > 0 && review->covariance.error)
        append_paragraph(style, out, "The standard errors take the active %s.",
                         review->constraints == 1 ? "constraint as an exact equation"
                                                  : "constraints as exact equations");
    else if (review->constraints > 0)
        append_paragraph(style, out, "With constraints, a fit this large has no standard errors.");
}

bool has_unlikely_chi_square(const Review *review) {
    return review->p_value < unlikely || review->p_value > 1 - unlikely;
}

static void append_doubts(const Style *style, GString *out, const Review *review) {
    if (review->useless)
        append_warning(style, out, "The model does no better than a constant",
                       review->r_squared > unlikely
                           ? ", beyond what chance would give its parameters."
                           : ": the mean of the data fits them at least as well.");
    if (review->pattern) {
        g_autofree char *rest = g_strdup_printf(
            " along %s: neighbours are alike, so the model misses something, or the errors are not "
            "independent. Standard errors assume otherwise; see plot fit.",
            review->pattern);
        append_warning(style, out, "The residuals show a pattern", rest);
    }
    if (review->noise_ratio > 0) {
        g_autofree char *rest = g_strdup_printf(": one's residuals are %s times another's, but "
                                                "they count alike. Give each its own sigma.",
                                                number_rounded(review->noise_ratio, 2).text);
        append_warning(style, out, "The responses differ in their noise", rest);
    }
    if (review->overdispersed) {
        g_autofree char *rest = g_strdup_printf(
            ": the model misses something, or they are not independent. The standard errors may be "
            "%.2g times too small.",
            sqrt(review->dispersion));
        append_warning(style, out, "The counts scatter more than their loss allows", rest);
    }
    if (review->p_value < unlikely)
        append_warning(style, out, "χ² is too large for chance",
                       ": the model is wrong, or sigma too small.");
    else if (has_unlikely_chi_square(review))
        append_warning(style, out, "χ² is too small for chance", ": sigma is probably too large.");
}

static void append_better(const Style *style, GString *out, const Instance *in,
                          const Better *better) {
    g_autofree char *start = start_words(in, better->start);
    g_autofree char *rest =
        g_strdup_printf(", with %s of %s. To get it, type start auto or this, and solve again:",
                        fit_is_least_squares(in->problem->goal.fit) ? "a sum of squares" : "an f",
                        number_rounded(better->f, TYPED_DIGITS).text);
    append_warning(style, out, "A search found a better fit", rest);
    g_string_append_printf(out, "  start %s\n", start);
}

static const char *undefined_part(const Instance *in) {
    if (!has_objective(in))
        return "A constraint";
    return instance_is_constrained(in) ? "f or a constraint" : "f";
}

static void append_start(const Style *style, GString *out, const Instance *in,
                         const double *start) {
    static const char *const words[] = {
        [START_FOUND] = "The start was found by a search",
        [START_SOLVED] = "Badly conditioned linear parameters were solved for, giving the start",
    };
    if (!in->search || in->search->kind == START_TYPED ||
        memcmp(start, in->free_start, (size_t)in->n * sizeof(double)) != 0)
        return;
    g_autofree char *list = assignments(in, start, MOST_LISTED, SHOWN_DIGITS);
    if (in->search->kind == START_NONE)
        append_paragraph(style, out, "A search found no other start at which %s defined.",
                         instance_is_constrained(in) ? "the problem is" : "f is");
    else if (in->search->kind == START_DEFINED)
        append_paragraph(style, out,
                         "%s is undefined at the default start, so the run began elsewhere: %s.",
                         undefined_part(in), list);
    else if (in->search->kind == START_KEPT)
        append_paragraph(style, out,
                         "Parameters with no start began at 0; a search did no better.");
    else
        append_paragraph(style, out, "%s: %s.", words[in->search->kind], list);
}

void append_fit_remarks(const Style *style, GString *out, const Instance *in, const Review *review,
                        Status status, const double *start) {
    /* A run that was cut short says nothing of what the model can do. */
    bool cut_short = status == STATUS_MAX_ITERATIONS || status == STATUS_INTERRUPTED;
    if (review)
        append_goodness(style, out, in, review);
    if (review && !cut_short)
        append_doubts(style, out, review);
    if (review && review->better.x)
        append_better(style, out, in, &review->better);
    append_start(style, out, in, start);
}

void append_search_counts(const Style *style, GString *out, const Instance *in,
                          const Review *review) {
    append_effort(style, out, effort_of(in, review), in->rows);
}

void append_effort(const Style *style, GString *out, Effort effort, int rows) {
    Counts c = effort.counts;
    g_autoptr(GString) words = g_string_new(NULL);
    if (effort.residuals > 0)
        g_string_append_printf(words, "%d of the residuals", effort.residuals);
    if (effort.groups > 0)
        g_string_append(words, " group by group");
    else if (effort.residuals > 0 && effort.rows < rows)
        g_string_append_printf(words, " in %d rows", effort.rows);
    if (c.f + c.g > 0)
        g_string_append_printf(words, "%s%d of f, %d of g, %d of H", words->len ? ", " : "", c.f,
                               c.g, c.h);
    if (effort.shortfall)
        g_string_append_printf(words, "%s%s", words->len ? "; " : "",
                               shortfall_words(effort.shortfall));
    if (words->len > 0)
        append_paragraph(style, out, "Search for starts: %s.", words->str);
}

char *error_words(double error) {
    if (isnan(error))
        return g_strdup(" (no standard error: the data do not determine one)");
    return error == 0 ? g_strdup("") : g_strdup_printf(" ± %s", number_rounded(error, 7).text);
}
