#include "repl/text/story.h"

#include <math.h>

/* Of a longer list of attempts, the two ends are shown. */
enum { END_SHOWN = 3, TITLE_WIDTH = 9 };

void tell(const Story *s, const char *title, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    append_coloured(s->style, s->out, BOLD, "%-*s", TITLE_WIDTH, title);
    append_paragraph(s->style, s->out, "%s", text);
}

Phrase vector_phrase(int n, const double *a, const double *b) {
    Phrase phrase = {""};
    g_autoptr(GString) text = g_string_new(n > 1 ? "(" : "");
    for (int i = 0; i < MIN(n, SHOWN_VARIABLES); i++)
        g_string_append_printf(text, "%s%s", i ? "," NO_BREAK : "",
                               number_rounded(a[i] - (b ? b[i] : 0), 4).text);
    g_string_append_printf(text, "%s%s", n > SHOWN_VARIABLES ? ", ..." : "", n > 1 ? ")" : "");
    g_strlcpy(phrase.text, text->str, sizeof phrase.text);
    return phrase;
}

Phrase dense_phrase(int n, const double *dense, double sign) {
    Phrase phrase = {""};
    if (n > SHOWN_VARIABLES)
        return phrase;
    g_autoptr(GString) text = g_string_new("[");
    for (int k = 0; k < n * n; k++) {
        const char *gap = k % n ? NO_BREAK : ";" NO_BREAK;
        g_string_append_printf(text, "%s%s", k ? gap : "",
                               number_rounded(sign * dense[k] + 0.0, 4).text);
    }
    g_strlcpy(phrase.text, g_string_append_c(text, ']')->str, sizeof phrase.text);
    return phrase;
}

Phrase matrix_phrase(const Hessian *b) {
    double dense[SHOWN_VARIABLES * SHOWN_VARIABLES] = {0};
    if (b->n <= SHOWN_VARIABLES)
        hessian_to_dense(b, dense);
    return dense_phrase(b->n, dense, 1);
}

bool has_extra_diagonal(const Model *m) {
    for (int i = 0; m->unit && i < m->box.n; i++)
        if (m->unit[i] != 1)
            return true;
    return false;
}

/* In these sentences {g} and {B} stand for the subproblem's gradient and matrix. */
static char *exact_words(const Story *s) {
    Solution solution = s->trial->solution;
    if (s->iterative)
        return g_strdup_printf("In a subspace, λ = %s.", SHORT(solution.lambda));
    if (solution.hard)
        return g_strdup_printf(
            "{g} has no part along the eigenvector of {B}'s least eigenvalue, %s "
            "(the hard case). So λ = %s, and that eigenvector takes p to the edge.",
            SHORT(solution.lowest), SHORT(solution.lambda));
    if (solution.lambda == 0)
        return g_strdup("It is the Newton step, inside the region, so λ = 0.");
    if (solution.lowest < 0)
        return g_strdup_printf(
            "{B} has the eigenvalue %s, so p is on the edge: ({B} + λI)p = −{g} with λ = %s.",
            SHORT(solution.lowest), SHORT(solution.lambda));
    return g_strdup_printf("It is on the edge: ({B} + λI)p = −{g} with λ = %s.",
                           SHORT(solution.lambda));
}

static const struct {
    SubproblemKind kind;
    Ending ending;
    const char *words;
} endings[] = {
    {SUBPROBLEM_CAUCHY, ENDING_MINIMUM,
     "p is the Cauchy point: the model's minimum along −{g} lies inside the region."},
    {SUBPROBLEM_CAUCHY, ENDING_EDGE,
     "p is the Cauchy point: along −{g} the model still falls at the edge."},
    {SUBPROBLEM_CAUCHY, ENDING_CURVATURE,
     "p is the Cauchy point: {g}ᵀ{B}{g} ≤ 0, so it lies on the edge."},
    {SUBPROBLEM_DOGLEG, ENDING_NEWTON,
     "The Newton point −{B}⁻¹{g} lies inside the region, so the dogleg ends there."},
    {SUBPROBLEM_DOGLEG, ENDING_EDGE,
     "The dogleg leaves the region on its first leg, along −{g}: p is the Cauchy point."},
    {SUBPROBLEM_DOGLEG, ENDING_SECOND_LEG,
     "The dogleg leaves the region on its second leg, from the model's minimum along −{g} to the "
     "Newton point."},
    {SUBPROBLEM_DOGLEG, ENDING_NO_NEWTON,
     "{B} is not positive definite, so there is no dogleg, and p is the Cauchy point."},
    {SUBPROBLEM_STEIHAUG, ENDING_EDGE,
     "they left the region, and p is where they crossed its edge."},
    {SUBPROBLEM_STEIHAUG, ENDING_CURVATURE,
     "they met negative curvature, dᵀ{B}d ≤ 0, and p follows d to the edge."},
    {SUBPROBLEM_STEIHAUG, ENDING_RESIDUAL,
     "the residual fell below min(½, √‖{g}‖)·‖{g}‖, inside the region."},
    {SUBPROBLEM_STEIHAUG, ENDING_LIMIT, "rounding kept the residual from falling any further."},
    {SUBPROBLEM_SUBSPACE, ENDING_NEWTON,
     "The Newton point −{B}⁻¹{g} lies inside the region, so p is that."},
    {SUBPROBLEM_SUBSPACE, ENDING_PLANE,
     "p is the best point of the region in the subspace of {g} and {B}⁻¹{g}."},
    {SUBPROBLEM_SUBSPACE, ENDING_SHIFTED,
     "{B} is indefinite, so p is the best point of the region in the subspace of {g} and ({B} + "
     "αI)⁻¹{g}."},
    {SUBPROBLEM_SUBSPACE, ENDING_CURVATURE,
     "{B} is indefinite and −({B} + αI)⁻¹{g} lies inside the region, so p is the best point in the "
     "subspace of {g} and a direction of negative curvature."},
    {SUBPROBLEM_SUBSPACE, ENDING_NO_NEWTON, "{B} is singular, so p is the Cauchy point."},
};

char *subproblem_words(const Story *s, const char *g, const char *matrix) {
    Solution solution = s->trial->solution;
    GString *text = g_string_new(NULL);
    if (s->settings.subproblem == SUBPROBLEM_STEIHAUG)
        g_string_printf(text, "Steihaug's conjugate gradients stopped after %d inner iteration%s: ",
                        solution.inner, plural(solution.inner));
    g_autofree char *exact = solution.ending == ENDING_EXACT ? exact_words(s) : NULL;
    g_string_append(text, exact ? exact : "");
    for (size_t k = 0; k < G_N_ELEMENTS(endings); k++)
        if (endings[k].kind == s->settings.subproblem && endings[k].ending == solution.ending)
            g_string_append(text, endings[k].words);
    g_string_replace(text, "{g}", g, 0);
    g_string_replace(text, "{B}", matrix, 0);
    return g_string_free(text, FALSE);
}

static void tell_attempt(const Story *s, const char *title, const Attempt *a) {
    g_autoptr(GString) line = g_string_new(NULL);
    if (method_searches_line(s->trial->method))
        g_string_printf(line, "α = %-9s", SHORT(a->length));
    else
        g_string_printf(line, "%-10s", step_kinds[a->kind].name);
    g_autofree char *value = value_words(s->in, a->f, a->violation, 9);
    g_string_append_printf(line, "%-19s ", value);
    if (!isnan(a->rho))
        g_string_append_printf(line, "ρ = %-10s", SHORT(a->rho));
    if (!isnan(a->slope))
        g_string_append_printf(line, "φ′ = %-10s", SHORT(a->slope));
    append_coloured(s->style, s->out, BOLD, "%-*s", TITLE_WIDTH, title);
    append_coloured(s->style, s->out, a->taken ? GREEN : PLAIN, "%s",
                    g_strchomp(g_string_append(line, a->taken ? "taken" : "")->str));
    g_string_append_c(s->out, '\n');
}

void tell_attempts(const Story *s) {
    int count = s->trial->tried;
    for (int k = 0; k < count; k++) {
        const Attempt *attempt = &s->trial->attempts[k];
        if (count <= 2 * END_SHOWN + 1 || k < END_SHOWN || k >= count - END_SHOWN || attempt->taken)
            tell_attempt(s, k ? "" : "Tried", attempt);
        else if (k == END_SHOWN)
            tell(s, "", "... %d points in all; show table lists them", count);
    }
}

void tell_next_radius(const Story *s, const char *rule) {
    const Trial *t = s->trial;
    if (t->next_radius == t->radius)
        tell(s, "Radius", "%s: Δ stays at %s.", rule, SHORT(t->radius));
    else
        tell(s, "Radius", "%s: from %s to %s.", rule, SHORT(t->radius), SHORT(t->next_radius));
}
