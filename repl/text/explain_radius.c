/* Why Δ became what it did. The solver names the rule, so nothing is guessed here. */
#include "repl/text/story.h"

#include <math.h>

static const char *rule_words(const Story *s) {
    const Trial *t = s->trial;
    bool tuned = t->method == METHOD_TUNED;
    switch (t->rule) {
    case RADIUS_UNDEFINED:
        return tuned ? "The step left f's domain, so Δ shrinks to a fraction of it"
                     : "The step left f's domain, so Δ shrinks by γ₀";
    case RADIUS_PARABOLA:
        return "ρ ≤ μ, so Δ shrinks to where a parabola along the step is lowest, kept between 2γ₀ "
               "and γ₁ of the way";
    case RADIUS_WORSE:
        return "ρ < 0, so Δ shrinks by γ₀";
    case RADIUS_POOR:
        return "0 ≤ ρ ≤ μ, so Δ shrinks to max(γ₀Δ, γ₁‖Ds‖)";
    case RADIUS_QUARTIC:
        return "ρ < 0 along negative curvature, so Δ shrinks to where a quartic is lowest";
    case RADIUS_WEAK:
        return t->candidates[t->taken].kind == STEP_SHORTER
                   ? "ρ < ½ after a step that was too long, so Δ shrinks to max(γ₀Δ, γ₁‖Ds‖)"
                   : "ρ < ¼, so Δ shrinks to max(γ₀Δ, γ₁‖Ds‖)";
    case RADIUS_BLOCKED:
        return t->accepted ? "ρ ≥ η, but ρᶜ ≤ μ and Δ > Λ, so Δ is set to max(γ₁Δ, ‖Ds‖)"
                           : "A bound cut p too short, so Δ shrinks by γ₁";
    case RADIUS_GOOD:
        return tuned ? "ρ ≥ η, so Δ is set to max(Δ, γ₂‖Ds‖)"
                     : "ρ ≥ η and ρᶜ ≥ η, so Δ is set to max(Δ, γ₂‖Ds‖)";
    case RADIUS_CAPPED:
        return "ρ ≥ η, but with constraints Δ grows past 1 only if ρ is within 0.01 of 1";
    case RADIUS_RESTART:
        return "The point did not come from the model, so the radius starts afresh";
    case RADIUS_UNTESTED:
        return "The model's own step was not tried";
    case RADIUS_CONSTRAINT:
        return t->constrained ? "The model lacked that constraint, so Δ is only limited to 1"
                              : "With constraints Δ is a multiple of the variables' sizes, and "
                                "starts afresh";
    case RADIUS_STRAYED:
        return "The step went too far from the constraints, so Δ shrinks to γ₁‖Ds‖";
    default:
        return t->deciding_rho < s->settings.eta ? "ρ is fair, but below η" : "ρ ≥ η, but ρᶜ < η";
    }
}

void tell_radius_rule(const Story *s) {
    const Trial *t = s->trial;
    g_autoptr(GString) words = g_string_new(NULL);
    if (t->taken != t->chosen && !isnan(t->predicted))
        g_string_append_printf(words, "The point that was taken has ρ = %s. ",
                               SHORT(t->deciding_rho));
    g_string_append(words, rule_words(s));
    if (t->candidates[t->chosen].kind == STEP_BOX && t->constrained)
        g_string_replace(words, "‖Ds‖", " × the step's length", 0);
    tell_next_radius(s, words->str);
}
