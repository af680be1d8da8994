/* One iteration in plain sentences, from its record. */
#include "expr/number.h"
#include "repl/text/views.h"

#include <math.h>

enum { MOST_VARIABLES = 3 };

typedef struct {
    const Style *style;
    GString *out;
    const Instance *in;
    const Trial *trial;
    Settings settings;
    bool tuned;
} Story;

#define SHORT(x) number_rounded(x, 3).text

static const char *const step_words[] = {
    [STEP_NEWTON] = "p, inside the region",           [STEP_EDGE] = "p, on the region's edge",
    [STEP_CURVATURE] = "p, by negative curvature",    [STEP_TRUNCATED] = "p, cut short at a bound",
    [STEP_GRADIENT] = "scaled steepest descent",      [STEP_CLIPPED] = "p, clipped to the box",
    [STEP_RESOLVED] = "held at bounds, solved again", [STEP_BENT] = "bent by how H has changed",
    [STEP_LONGER] = "extrapolated further",           [STEP_SHORTER] = "part of the way",
    [STEP_CORRECTED] = "a second step from there",    [STEP_PROBE] = "found by trying f",
};

static void begin_part(const Story *s, const char *title) {
    append_coloured(s->style, s->out, BOLD, "%-9s", title);
}

static void tell_variable(const Story *s, int i) {
    const Model *m = s->trial->model;
    g_autofree char *name = instance_name(s->in, i);
    const char *side = m->g[i] < 0 ? "upper" : "lower";
    double bound = m->g[i] < 0 ? m->box.upper[i] : m->box.lower[i];
    bool from_bound = m->distance[i] == fabs(bound - m->x[i]);
    if (from_bound)
        append_paragraph(
            s->style, s->out, "%s: g = %s leads to its %s bound %s, so |v| = %s, the distance.",
            name, SHORT(m->g[i]), side, number_rounded(bound, 6).text, SHORT(m->distance[i]));
    else
        append_paragraph(s->style, s->out, "%s: g = %s, and its %s bound is %s, so |v| = %s%s.",
                         name, SHORT(m->g[i]), side, isinf(bound) ? "infinite" : "far off",
                         SHORT(m->distance[i]), s->tuned ? ", its size" : "");
}

static void tell_scaling(const Story *s) {
    const Model *m = s->trial->model;
    int n = m->box.n, shown[MOST_VARIABLES] = {0}, count = 0, bounded = 0;
    for (int i = 0; i < n; i++) { /* with many, those that are scaled down most */
        int k = count < MOST_VARIABLES ? count++ : MOST_VARIABLES;
        for (; n > MOST_VARIABLES && k > 0 && m->distance[i] < m->distance[shown[k - 1]]; k--)
            if (k < MOST_VARIABLES)
                shown[k] = shown[k - 1];
        if (k < MOST_VARIABLES)
            shown[k] = i;
        bounded += m->c[i] > 0;
    }
    begin_part(s, "Scaling");
    if (n > MOST_VARIABLES)
        append_paragraph(s->style, s->out,
                         "%d of %d variables head for a bound. The smallest |v|:", bounded, n);
    for (int k = 0; k < count; k++) {
        g_string_append(s->out, k > 0 || n > MOST_VARIABLES ? "         " : "");
        tell_variable(s, shown[k]);
    }
}

static void tell_candidates(const Story *s) {
    const Trial *t = s->trial;
    begin_part(s, "Steps");
    append_paragraph(s->style, s->out, "p minimises the%s model ψ within Δ = %s%s.",
                     t->solution.lowest < 0 ? " nonconvex" : "", SHORT(t->radius),
                     t->solution.hard ? " (the hard case)" : "");
    append_cell(s->style, s->out, 49, "‖Ds‖");
    append_cell(s->style, s->out, 11, "ψ");
    append_cell(s->style, s->out, 11, s->tuned ? "without C" : "");
    g_string_append_c(s->out, '\n');
    for (int k = 0; k < t->count; k++) {
        const Candidate *c = &t->candidates[k];
        append_coloured(
            s->style, s->out, k == t->taken ? GREEN : PLAIN, "%c %-9s %-28s %8s %10s %10s",
            k == t->taken ? '>' : ' ', step_names[c->kind], step_words[c->kind], SHORT(c->length),
            number_rounded(c->psi, 4).text, s->tuned ? number_rounded(c->change, 4).text : "");
        g_string_append(s->out, s->tuned && !c->passes && isnan(c->f) ? " fails\n" : "\n");
    }
}

static void tell_choice(const Story *s) {
    const Trial *t = s->trial;
    bool bent = t->candidates[t->chosen].kind == STEP_BENT;
    begin_part(s, "Choice");
    if (t->candidates[t->chosen].kind == STEP_PROBE)
        append_paragraph(
            s->style, s->out,
            "The model is flat here, so f itself was tried nearby, and is better there.");
    else if (s->tuned)
        append_paragraph(s->style, s->out,
                         "Of those that earn β = %s of the ψ of the first two, %s has the lowest "
                         "model without C%s.",
                         SHORT(s->settings.beta), step_names[t->candidates[t->best].kind],
                         bent ? "; bent, it still passes" : "");
    else if (t->method == METHOD_PRACTICAL)
        append_paragraph(
            s->style, s->out,
            "p earns ρᶜ = %s of the gradient step's ψ. That is %s β = %s, so the step is %s.",
            SHORT(t->rho_c), t->chosen ? "no more than" : "above", SHORT(s->settings.beta),
            t->chosen ? "along the gradient" : "along p");
    else
        append_paragraph(
            s->style, s->out,
            "This method always steps along p, which earns ρᶜ = %s of the gradient step's ψ.",
            SHORT(t->rho_c));
}

static void tell_follow_up(const Story *s, GString *text) {
    const Trial *t = s->trial;
    const Candidate *first = &t->candidates[t->chosen], *last = &t->candidates[t->count - 1];
    if (t->count - 1 == t->chosen || isnan(last->f))
        return;
    g_string_append_printf(text, "That gave %s%s, so a %s step was tried: %s, %s. ",
                           number_rounded(s->in->sign * first->f, 6).text,
                           last->kind == STEP_LONGER ? ", still on a slope" : ", too little gain",
                           step_names[last->kind], number_rounded(s->in->sign * last->f, 6).text,
                           t->taken == t->chosen ? "no use" : "better");
}

static void tell_result(const Story *s) {
    const Trial *t = s->trial;
    const Candidate *step = &t->candidates[t->taken];
    g_autoptr(GString) text = g_string_new(NULL);
    tell_follow_up(s, text);
    if (isnan(t->rho))
        g_string_append_printf(text, "%s not finite at the trial point: rejected.",
                               isfinite(step->f) ? "A derivative is" : "f is");
    else if (step->kind == STEP_PROBE)
        g_string_append_printf(text, "f improves by %s: accepted.", SHORT(t->actual));
    else
        g_string_append_printf(
            text, "Predicted decrease %s, actual %s%s, so ρ = %s %s μ = %s%s: %s.",
            number_rounded(t->predicted, 4).text, number_rounded(t->actual, 4).text,
            t->by_gradients ? " (from the gradients: f is flat to rounding)"
            : !s->tuned && step->psi != step->change ? " (less ½sᵀCs)"
                                                     : "",
            SHORT(t->rho), t->rho > s->settings.mu ? ">" : "≤", SHORT(s->settings.mu),
            t->rho > s->settings.mu && !t->accepted ? ", but ρᶜ ≤ β" : "",
            t->accepted ? "accepted" : "rejected");
    begin_part(s, "Result");
    append_paragraph(s->style, s->out, "%s", text->str);
}

static const char *radius_words(const Story *s) {
    switch (s->trial->rule) {
    case RADIUS_UNDEFINED:
        return s->tuned ? "The step left f's domain, so Δ shrinks to a fraction of it"
                        : "The step left f's domain, so Δ shrinks by γ₀";
    case RADIUS_WORSE:
        return s->tuned ? "ρ < 0, so Δ shrinks to where a parabola along the step is lowest"
                        : "ρ < 0, so Δ shrinks by γ₀";
    case RADIUS_POOR:
        return s->tuned ? "ρ ≤ μ, so Δ shrinks to where a parabola along the step is lowest"
                        : "0 ≤ ρ ≤ μ, so Δ shrinks to max(γ₀Δ, γ₁‖Ds‖)";
    case RADIUS_WEAK:
        return "ρ is under two thirds of η, so Δ shrinks to max(γ₀Δ, γ₁‖Ds‖)";
    case RADIUS_BLOCKED:
        return s->trial->accepted ? "ρ ≥ η, but ρᶜ ≤ μ and Δ > Λ, so Δ becomes max(γ₁Δ, ‖Ds‖)"
                                  : "A bound cut p too short, so Δ shrinks by γ₁";
    case RADIUS_GOOD:
        return s->tuned ? "ρ ≥ η, so Δ becomes max(Δ, γ₂‖Ds‖)"
                        : "ρ ≥ η and ρᶜ ≥ η, so Δ becomes max(Δ, γ₂‖Ds‖)";
    case RADIUS_EXACT:
        return "The model was all but exact at the edge, so Δ grows by a higher power of γ₂";
    case RADIUS_RESTART:
        return "After a probe, Δ starts afresh";
    default:
        return s->trial->rho < s->settings.eta ? "ρ is fair, but below η, so Δ stays"
                                               : "ρ ≥ η, but ρᶜ < η, so Δ stays";
    }
}

GString *view_explanation(const Style *style, const Run *run, const Trial *trial) {
    Story s = {style, g_string_new(NULL),          run->instance,
               trial, run_settings(run, trial->k), trial->method == METHOD_TUNED};
    g_autofree char *point = point_words(s.in, trial->model->x, 6);
    bool exact = trial->matrix == HESSIAN_EXACT;
    append_paragraph(
        style, s.out, "Iteration %d (%s%s%s%s%s) starts at %s, where f = %s and ‖ĝ‖ = %s.",
        trial->k, method_names[trial->method], exact ? "" : ", B by ",
        exact ? "" : hessian_names[trial->matrix], s.in->sign < 0 ? ", minimising −f" : "",
        trial->k > run_position(run) ? ", still to come" : "", point,
        number_rounded(s.in->sign * trial->f, 8).text, SHORT(trial->gradient_norm));
    tell_scaling(&s);
    tell_candidates(&s);
    tell_choice(&s);
    tell_result(&s);
    begin_part(&s, "Radius");
    append_paragraph(style, s.out, "%s: from %s to %s.", radius_words(&s), SHORT(trial->radius),
                     SHORT(trial->next_radius));
    return s.out;
}
