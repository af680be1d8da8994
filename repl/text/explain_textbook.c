/* An iteration of the textbook's trust-region method, or of a line search, in the book's words. */
#include "repl/text/story.h"
#include "solver/algebra/algebra.h"

#include <math.h>

static const char *formula_words(const Story *s) {
    if (s->trial->update.kind == UPDATE_DAMPED)
        return "BFGS with Powell's damping, since sᵀy was below a fifth of sᵀBs";
    if (s->settings.hessian == HESSIAN_BFGS)
        return "BFGS: B + yyᵀ/sᵀy − BssᵀB/sᵀBs";
    return s->trial->update.scale > 0
               ? "BFGS if sᵀy > 0, since from there SR1 would make B indefinite"
               : "SR1: B + rrᵀ/rᵀs with r = y − Bs";
}

void tell_update(const Story *s) {
    MatrixUpdate update = s->trial->update;
    const char *sizes =
        has_extra_diagonal(s->trial->model) ? ", in units of the variables' sizes" : "";
    g_autofree char *rescaled =
        update.scale > 0 ? g_strdup_printf("was first rescaled to ‖y‖/‖s‖ = %s times I%s. Then it ",
                                           SHORT(update.scale), sizes)
                         : g_strdup("");
    if (update.kind == UPDATE_FRESH && update.scale > 0)
        tell(s, "Matrix", "B begins as the identity, rescaled by ‖g‖ = %s%s.", SHORT(update.scale),
             sizes);
    else if (update.kind == UPDATE_FRESH)
        tell(s, "Matrix", "B begins as the identity.");
    else if (update.kind == UPDATE_NONE)
        tell(s, "Matrix", "The last step was rejected, so B is unchanged.");
    else if (update.kind == UPDATE_SKIPPED)
        tell(s, "Matrix", "The last step s changed g by y. B %swas not updated, since %s.",
             rescaled, s->settings.hessian == HESSIAN_BFGS ? "sᵀy ≤ 0" : "(y − Bs)ᵀs is all but 0");
    else
        tell(s, "Matrix", "The last step s changed g by y. B %swas updated by %s.", rescaled,
             formula_words(s));
}

static void tell_model(const Story *s) {
    const Model *m = s->trial->model;
    Phrase b = matrix_phrase(m->b);
    tell(s, "Model", "m(p) = f + gᵀp + ½pᵀBp, with g = %s%s%s.",
         vector_phrase(m->box.n, m->g, NULL).text, *b.text ? " and B = " : "", b.text);
}

static void tell_step(const Story *s) {
    const Trial *t = s->trial;
    const Candidate *step = &t->candidates[ALONG_P];
    const char *norm = has_extra_diagonal(t->model) ? "‖D̄p‖" : "‖p‖";
    g_autofree char *words = subproblem_words(s, "g", "B");
    if (t->solution.ending == ENDING_EXACT)
        tell(s, "Step", "p minimises m within %s ≤ Δ = %s. %s", norm, SHORT(t->radius), words);
    else
        tell(s, "Step", "The region is %s ≤ Δ = %s. %s", norm, SHORT(t->radius), words);
    tell(s, "", "p = %s, and %s = %s.", vector_phrase(s->in->n, step->point, t->model->x).text,
         norm, SHORT(step->length));
    const Candidate *cauchy = &t->candidates[ALONG_GRADIENT];
    if (s->settings.subproblem != SUBPROBLEM_CAUCHY && cauchy->psi < 0)
        tell(s, "Cauchy", "The Cauchy point, a step of %s, would reduce m by %s.",
             vector_phrase(s->in->n, cauchy->point, t->model->x).text,
             number_rounded(-cauchy->psi, 4).text);
}

static void tell_ratio(const Story *s) {
    const Trial *t = s->trial;
    double f = t->candidates[ALONG_P].f;
    if (isnan(t->rho)) {
        tell(s, "Result", "%s not finite at x + p: rejected.",
             isfinite(f) ? "A derivative is" : "f is");
        return;
    }
    tell(s, "Result",
         "f(x + p) = %s. The actual reduction is %s, and the predicted reduction "
         "m(0) − m(p) is %s. So ρ = %s %s μ = %s: %s.",
         number_rounded(s->in->sign * f, 8).text, number_rounded(t->actual, 4).text,
         number_rounded(t->predicted, 4).text, SHORT(t->rho), t->accepted ? ">" : "≤",
         SHORT(s->settings.mu), t->accepted ? "accepted" : "rejected");
}

/* To be freed. */
static char *factor_words(double factor) {
    static const struct {
        double factor;
        const char *word;
    } words[] = {{0.25, "quartered"}, {0.5, "halved"}, {2, "doubled"}};
    for (size_t k = 0; k < G_N_ELEMENTS(words); k++)
        if (factor == words[k].factor)
            return g_strdup(words[k].word);
    return g_strdup_printf("multiplied by %s", SHORT(factor));
}

/* To be freed. */
static char *radius_words(const Story *s) {
    const Trial *t = s->trial;
    const Settings *c = &s->settings;
    g_autofree char *shrunk = factor_words(c->gamma1), *grown = factor_words(c->gamma2);
    if (t->rule == RADIUS_UNDEFINED)
        return g_strdup_printf("The step left f's domain, so Δ is %s", shrunk);
    if (t->rho < c->poor)
        return g_strdup_printf("ρ < %s, so Δ is %s", SHORT(c->poor), shrunk);
    if (!t->accepted)
        return g_strdup_printf("The step is rejected, so Δ is %s", shrunk);
    if (t->rho <= c->eta)
        return g_strdup_printf("ρ is between %s and %s", SHORT(c->poor), SHORT(c->eta));
    if (t->rule == RADIUS_KEPT)
        return g_strdup_printf("ρ > %s, but p is inside the region", SHORT(c->eta));
    return g_strdup_printf("ρ > %s and p is on the edge, so Δ is %s%s", SHORT(c->eta), grown,
                           t->next_radius < c->gamma2 * t->radius ? ", as far as maxradius allows"
                                                                  : "");
}

void tell_textbook(const Story *s) {
    tell_model(s);
    tell_step(s);
    tell_ratio(s);
    if (s->trial->tried > 1)
        tell_attempts(s);
    g_autofree char *rule = radius_words(s);
    tell_next_radius(s, rule);
}

static void tell_direction(const Story *s) {
    const Trial *t = s->trial;
    Phrase p = vector_phrase(s->in->n, t->p, NULL), b = matrix_phrase(t->model->b);
    if (t->method == METHOD_STEEPEST) {
        tell(s, "Line", "The direction of steepest descent is p = −g = %s.", p.text);
        return;
    }
    tell(s, "Line", "g = %s%s%s.", vector_phrase(s->in->n, t->model->g, NULL).text,
         *b.text ? " and B = " : "", b.text);
    if (t->solution.lambda > 0)
        tell(s, "",
             "B is not positive definite, so it is shifted by λ = %s: p = −(B + λI)⁻¹g = %s.",
             SHORT(t->solution.lambda), p.text);
    else
        tell(s, "", "Newton's direction is p = −B⁻¹g = %s.%s", p.text,
             t->solution.lowest < 0 ? " B has a negative eigenvalue, so p need not lead downhill."
                                    : "");
    if (box_has_bounds(t->model->box))
        tell(s, "", "A variable that g presses on a bound close by takes −g instead.");
}

static void tell_search_rule(const Story *s) {
    const Settings *c = &s->settings;
    tell(s, "Search", "φ(α) is f at x + αp%s, and its slope φ′(0) is %s.",
         box_has_bounds(s->trial->model->box) ? ", projected on the box" : "",
         number_rounded(s->trial->slope, 4).text);
    if (c->line_search == SEARCH_NONE)
        tell(s, "", "There is no search: α is always %s.", SHORT(c->alpha));
    else if (c->line_search == SEARCH_EXACT)
        tell(s, "", "An exact search finds the first minimum of φ.");
    else if (c->line_search == SEARCH_WOLFE)
        tell(s, "",
             "α is doubled from %s, and then bisected, until the strong Wolfe conditions hold: "
             "φ(α) ≤ φ(0) + %s·α·φ′(0), and |φ′(α)| ≤ %s·|φ′(0)|.",
             SHORT(c->alpha), SHORT(c->c1), SHORT(c->c2));
    else
        tell(s, "",
             "α = %s, %s, %s, ... is tried until Armijo's condition holds: φ(α) ≤ φ(0) + "
             "%s·α·φ′(0).",
             SHORT(c->alpha), SHORT(c->alpha * c->shrink), SHORT(c->alpha * c->shrink * c->shrink),
             SHORT(c->c1));
}

static void tell_search_result(const Story *s) {
    const Trial *t = s->trial;
    const Candidate *step = &t->candidates[ALONG_P];
    LineSearch search = s->settings.line_search;
    if (!t->accepted) {
        tell(s, "Result", "%s: rejected.",
             search == SEARCH_NONE ? "f or a derivative is not finite at x + αp"
                                   : "No α lowers f by more than its rounding error");
        return;
    }
    tell(s, "Result",
         "At α = %s the slope predicts a decrease of %s, and f %s by %s: accepted. The new point "
         "is %s.",
         number_rounded(step->length, 6).text, number_rounded(t->predicted, 4).text,
         t->actual < 0 ? "rises" : "falls", number_rounded(fabs(t->actual), 4).text,
         vector_phrase(s->in->n, step->point, NULL).text);
    if (search == SEARCH_WOLFE &&
        fabs(t->attempts[t->tried - 1].slope) > s->settings.c2 * fabs(t->slope))
        tell(s, "", "No α was found that also flattens the slope enough, so this one has to do.");
}

void tell_line_search(const Story *s) {
    tell_direction(s);
    tell_search_rule(s);
    if (s->settings.line_search == SEARCH_BACKTRACK || s->settings.line_search == SEARCH_WOLFE)
        tell_attempts(s);
    tell_search_result(s);
}
