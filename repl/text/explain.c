/* One iteration in plain sentences, from its record. */
#include "expr/syntax/syntax.h"
#include "repl/text/text.h"

#include <math.h>
#include <string.h>

enum { MOST_VARIABLES = 3 };

typedef struct {
    const Style *style;
    GString *out;
    const Instance *in;
    const Trial *trial;
    Settings settings;
    bool tuned;
    bool subspace; /* the subproblem is too large to solve exactly */
} Story;

#define SHORT(x) number_rounded(x, 3).text

static const char *const step_words[] = {
    [STEP_NEWTON] = "p, inside the region",
    [STEP_EDGE] = "p, on the region's edge",
    [STEP_CURVATURE] = "p, by negative curvature",
    [STEP_TRUNCATED] = "p, cut short at a bound",
    [STEP_GRADIENT] = "scaled steepest descent",
    [STEP_CLIPPED] = "p, clipped to the box",
    [STEP_RESOLVED] = "held at bounds, solved again",
    [STEP_BENT] = "bent by how H has changed",
    [STEP_LONGER] = "extrapolated further",
    [STEP_SHORTER] = "part of the way",
    [STEP_CORRECTED] = "a second step from there",
    [STEP_BOX] = "best in the box, without C",
    [STEP_PROBE] = "found by trying f",
};

static void begin_part(const Story *s, const char *title) {
    append_coloured(s->style, s->out, BOLD, "%-9s", title);
}

static void tell_variable(const Story *s, int i) {
    const Model *m = s->trial->model;
    g_autofree char *name = instance_name(s->in, i);
    double bound = m->g[i] < 0 ? m->box.upper[i] : m->box.lower[i];
    if (m->distance[i] == fabs(bound - m->x[i]))
        append_paragraph(s->style, s->out, "%s: g = %s leads to its %s bound %s, at |v| = %s.",
                         name, SHORT(m->g[i]), m->g[i] < 0 ? "upper" : "lower",
                         number_rounded(bound, 6).text, SHORT(m->distance[i]));
    else
        append_paragraph(s->style, s->out, "%s: g = %s leads to no %sbound, so |v| = %s%s.", name,
                         SHORT(m->g[i]), isinf(bound) ? "" : "near ", SHORT(m->distance[i]),
                         s->tuned ? ", its scale" : "");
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
        append_paragraph(
            s->style, s->out,
            "The gradient leads %d of %d variables to a bound. The least |v|:", bounded, n);
    for (int k = 0; k < count; k++) {
        g_string_append(s->out, k > 0 || n > MOST_VARIABLES ? "         " : "");
        tell_variable(s, shown[k]);
    }
}

/* Such a step is tried only once f is known at the model's choice. */
static bool is_follow_up(StepKind kind) {
    return kind == STEP_LONGER || kind == STEP_SHORTER || kind == STEP_CORRECTED ||
           kind == STEP_BOX;
}

static bool has_extra_diagonal(const Model *m) {
    for (int i = 0; m->unit && i < m->box.n; i++)
        if (m->unit[i] != 1)
            return true;
    return false;
}

static void tell_candidate(const Story *s, int k) {
    const Candidate *c = &s->trial->candidates[k];
    bool taken = k == s->trial->taken;
    g_autoptr(GString) line = g_string_new(NULL);
    g_string_printf(line, "%c %-9s %-28s %8s %10s", taken ? '>' : ' ', step_names[c->kind],
                    step_words[c->kind], SHORT(c->length), number_rounded(c->psi, 4).text);
    if (s->tuned)
        g_string_append_printf(
            line, " %10s%s", number_rounded(c->change, 4).text,
            c->passes || is_follow_up(c->kind) || c->kind == STEP_PROBE ? "" : " fails");
    append_coloured(s->style, s->out, taken ? GREEN : PLAIN, "%s", line->str);
    g_string_append_c(s->out, '\n');
}

static void tell_candidates(const Story *s) {
    const Trial *t = s->trial;
    const char *hard = t->solution.hard ? " (the hard case)" : "";
    begin_part(s, "Steps");
    append_paragraph(s->style, s->out, "p minimises the%s model ψ within Δ = %s%s.",
                     t->solution.lowest < 0 ? " nonconvex" : "", SHORT(t->radius),
                     s->subspace ? ", over a subspace" : hard);
    append_cell(s->style, s->out, 49, has_extra_diagonal(t->model) ? "‖D̄Ds‖" : "‖Ds‖");
    append_cell(s->style, s->out, 11, "ψ");
    if (s->tuned)
        append_cell(s->style, s->out, 11, "without C");
    g_string_append_c(s->out, '\n');
    for (int k = 0; k < t->count; k++)
        tell_candidate(s, k);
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
                         "A step passes if it earns β = %s of the ψ of each of the first two. Of "
                         "those, %s is lowest without C%s.",
                         SHORT(s->settings.beta), step_names[t->candidates[t->best].kind],
                         bent ? "; bent, it passes too" : "");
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

static const char *follow_up_reason(StepKind kind) {
    if (kind == STEP_LONGER)
        return "still on a slope";
    return kind == STEP_BOX ? "just as predicted" : "too little gain";
}

static void tell_follow_ups(const Story *s, GString *text) {
    const Trial *t = s->trial;
    for (int k = 0, told = 0; k < t->count; k++) {
        const Candidate *step = &t->candidates[k];
        if (!is_follow_up(step->kind))
            continue;
        const char *useless = k == t->count - 1 ? ", of no use" : "";
        if (told++ == 0)
            g_string_append_printf(text, "That gave f = %s, %s. ",
                                   number_rounded(s->in->sign * t->candidates[t->chosen].f, 6).text,
                                   follow_up_reason(step->kind));
        g_string_append_printf(text, "%s %s step gave %s%s. ", told > 1 ? "Then a" : "So a",
                               step_names[step->kind],
                               number_rounded(s->in->sign * step->f, 6).text,
                               k == t->taken ? ", which is better" : useless);
    }
}

static void tell_result(const Story *s) {
    const Trial *t = s->trial;
    const Candidate *step = &t->candidates[t->taken];
    g_autoptr(GString) text = g_string_new(NULL);
    const char *less = !s->tuned && step->psi != step->change ? " (less ½sᵀCs)" : "";
    tell_follow_ups(s, text);
    if (isnan(t->rho))
        g_string_append_printf(text, "%s not finite at the trial point: rejected.",
                               isfinite(step->f) ? "A derivative is" : "f is");
    else if (step->kind == STEP_PROBE)
        g_string_append_printf(text, "f improves by %s: accepted.", SHORT(t->actual));
    else
        g_string_append_printf(
            text, "Predicted decrease %s%s%s, actual %s%s, so ρ = %s %s μ = %s%s: %s.",
            number_rounded(t->predicted, 4).text, t->taken == t->best ? "" : " for ",
            t->taken == t->best ? "" : step_names[t->candidates[t->best].kind],
            number_rounded(t->actual, 4).text,
            t->by_gradients ? " (from the gradients: f is flat to rounding)" : less, SHORT(t->rho),
            t->rho > s->settings.mu ? ">" : "≤", SHORT(s->settings.mu),
            t->rho > s->settings.mu && !t->accepted ? ", but ρᶜ ≤ β" : "",
            t->accepted ? "accepted" : "rejected");
    begin_part(s, "Result");
    append_paragraph(s->style, s->out, "%s", text->str);
}

static const char *radius_words(const Story *s) {
    const Trial *t = s->trial;
    switch (t->rule) {
    case RADIUS_UNDEFINED:
        return s->tuned ? "The step left f's domain, so Δ shrinks to a fraction of it"
                        : "The step left f's domain, so Δ shrinks by γ₀";
    case RADIUS_WORSE:
    case RADIUS_POOR:
        if (s->tuned)
            return "ρ ≤ μ, so Δ shrinks to where a parabola along the step is lowest, kept between "
                   "2γ₀ and γ₁ of the way";
        return t->rule == RADIUS_WORSE ? "ρ < 0, so Δ shrinks by γ₀"
                                       : "0 ≤ ρ ≤ μ, so Δ shrinks to max(γ₀Δ, γ₁‖Ds‖)";
    case RADIUS_WEAK:
        return "ρ is under two thirds of η, so Δ shrinks to max(γ₀Δ, γ₁‖Ds‖)";
    case RADIUS_BLOCKED:
        return t->accepted ? "ρ ≥ η, but ρᶜ ≤ μ and Δ > Λ, so Δ is set to max(γ₁Δ, ‖Ds‖)"
                           : "A bound cut p too short, so Δ shrinks by γ₁";
    case RADIUS_GOOD:
        return s->tuned ? "ρ ≥ η, so Δ is set to max(Δ, γ₂‖Ds‖)"
                        : "ρ ≥ η and ρᶜ ≥ η, so Δ is set to max(Δ, γ₂‖Ds‖)";
    case RADIUS_EXACT:
        return t->next_radius > t->radius
                   ? "The model was all but exact, so Δ grows to ‖Ds‖ times a higher power of γ₂"
                   : "The model was all but exact, but the step was far shorter than Δ";
    case RADIUS_RESTART:
        return "After a probe, Δ starts afresh";
    default:
        return t->rho < s->settings.eta ? "ρ is fair, but below η" : "ρ ≥ η, but ρᶜ < η";
    }
}

static void tell_radius(const Story *s) {
    const Trial *t = s->trial;
    /* Of a rule that uses ‖Ds‖, when that is not the marked step's. */
    bool other = t->taken != t->chosen && strstr(radius_words(s), "‖Ds‖");
    begin_part(s, "Radius");
    g_autofree char *rule = g_strconcat(radius_words(s), other ? ", with the s of " : NULL,
                                        step_names[t->candidates[t->chosen].kind], NULL);
    if (t->next_radius == t->radius)
        append_paragraph(s->style, s->out, "%s: Δ stays at %s.", rule, SHORT(t->radius));
    else
        append_paragraph(s->style, s->out, "%s: from %s to %s.", rule, SHORT(t->radius),
                         SHORT(t->next_radius));
}

GString *view_explanation(const Style *style, const Run *run, const Trial *trial) {
    Story s = {.style = style,
               .out = g_string_new(NULL),
               .in = run->instance,
               .trial = trial,
               .settings = run_settings(run, trial->k),
               .tuned = trial->method == METHOD_TUNED,
               .subspace = run_result(run).subproblem != SUBPROBLEM_DENSE};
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
    tell_radius(&s);
    return s.out;
}
