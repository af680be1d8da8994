/* An iteration of the textbook's trust-region method, or of a line search, in the book's words. */
#include "repl/text/story.h"
#include "solver/algebra/algebra.h"

#include <math.h>

static void tell_model(const Story *s) {
    const Model *m = s->trial->model;
    int n = m->box.n;
    g_autoptr(GString) rows = g_string_new(NULL);
    if (n <= SHOWN_VARIABLES) {
        double b[SHOWN_VARIABLES * SHOWN_VARIABLES];
        hessian_to_dense(m->b, b);
        for (int k = 0; k < n * n; k++) {
            const char *gap = k % n ? NO_BREAK : ";" NO_BREAK;
            g_string_append_printf(rows, "%s%s", k ? gap : " and B = [",
                                   number_rounded(b[k], 4).text);
        }
        g_string_append_c(rows, ']');
    }
    tell(s, "Model", "m(p) = f + gᵀp + ½pᵀBp, with g = %s%s.", vector_phrase(n, m->g, NULL).text,
         rows->str);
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

static const char *radius_words(const Story *s) {
    const Trial *t = s->trial;
    switch (t->rule) {
    case RADIUS_UNDEFINED:
        return "The step left f's domain, so Δ is quartered";
    case RADIUS_QUARTERED:
        return t->rho < 0.25 ? "ρ < ¼, so Δ is quartered"
                             : "The step is rejected, so Δ is quartered";
    case RADIUS_DOUBLED:
        return t->next_radius == 2 * t->radius
                   ? "ρ > ¾ and p is on the edge, so Δ is doubled"
                   : "ρ > ¾ and p is on the edge, but maxradius is the limit";
    default:
        return t->rho > 0.75 ? "ρ > ¾, but p is inside the region" : "ρ is between ¼ and ¾";
    }
}

void tell_textbook(const Story *s) {
    tell_model(s);
    tell_step(s);
    tell_ratio(s);
    if (s->trial->tried > 1)
        tell_attempts(s);
    tell_next_radius(s, radius_words(s));
}

static void tell_direction(const Story *s) {
    const Trial *t = s->trial;
    Phrase p = vector_phrase(s->in->n, t->p, NULL);
    if (t->method == METHOD_STEEPEST)
        tell(s, "Line", "The direction of steepest descent is p = −g = %s.", p.text);
    else if (t->solution.lambda > 0)
        tell(s, "Line",
             "B is not positive definite, so it is shifted by λ = %s: p = −(B + λI)⁻¹g = %s.",
             SHORT(t->solution.lambda), p.text);
    else
        tell(s, "Line", "Newton's direction is p = −B⁻¹g = %s.", p.text);
}

void tell_line_search(const Story *s) {
    const Trial *t = s->trial;
    bool bounded = box_has_bounds(t->model->box);
    tell_direction(s);
    if (bounded && t->method == METHOD_NEWTON)
        tell(s, "", "A variable that g presses on a bound close by takes −g instead.");
    tell(s, "Search",
         "x + αp%s is tried for α = 1, ½, ¼, ..., until f falls by %s of what its slope "
         "predicts: Armijo's condition.",
         bounded ? ", projected on the box," : "", SHORT(ARMIJO_SHARE));
    tell_attempts(s);
    if (t->accepted)
        tell(s, "Result",
             "At α = %s the slope predicts a decrease of %s, and f falls by %s: accepted.",
             SHORT(t->candidates[ALONG_P].length), number_rounded(t->predicted, 4).text,
             number_rounded(t->actual, 4).text);
    else
        tell(s, "Result",
             "No α meets that before the decrease is lost in the rounding of f: rejected.");
}
