/* One iteration in plain sentences, from its record. */
#include "repl/text/story.h"

#include <math.h>

enum { MOST_VARIABLES = 3 };

static bool is_tuned(const Story *s) {
    return s->trial->method == METHOD_TUNED;
}

static void tell_variable(const Story *s, const char *title, int i) {
    const Model *m = s->trial->model;
    g_autofree char *name = instance_name(s->in, i);
    double bound = m->g[i] < 0 ? m->box.upper[i] : m->box.lower[i];
    if (m->distance[i] == fabs(bound - m->x[i]))
        tell(s, title, "%s: g = %s leads to its %s bound %s, at |v| = %s.", name, SHORT(m->g[i]),
             m->g[i] < 0 ? "upper" : "lower", number_rounded(bound, 6).text, SHORT(m->distance[i]));
    else
        tell(s, title, "%s: g = %s leads to no %sbound, so |v| = %s%s.", name, SHORT(m->g[i]),
             isinf(bound) ? "" : "near ", SHORT(m->distance[i]), is_tuned(s) ? ", its scale" : "");
}

static void tell_scaling(const Story *s) {
    const Model *m = s->trial->model;
    int n = s->in->n, shown[MOST_VARIABLES] = {0}, count = 0, bounded = 0;
    for (int i = 0; i < n; i++) { /* with many, those that are scaled down most */
        int k = count < MOST_VARIABLES ? count++ : MOST_VARIABLES;
        for (; n > MOST_VARIABLES && k > 0 && m->distance[i] < m->distance[shown[k - 1]]; k--)
            if (k < MOST_VARIABLES)
                shown[k] = shown[k - 1];
        if (k < MOST_VARIABLES)
            shown[k] = i;
        bounded += m->c[i] > 0;
    }
    if (n > MOST_VARIABLES)
        tell(s, "Scaling",
             "The gradient leads %d of %d variables to a bound. The least |v|:", bounded, n);
    for (int k = 0; k < count; k++)
        tell_variable(s, k > 0 || n > MOST_VARIABLES ? "" : "Scaling", shown[k]);
}

static void tell_candidate(const Story *s, int k) {
    const Candidate *c = &s->trial->candidates[k];
    bool chosen = k == s->trial->chosen;
    const char *phrase = c->kind == STEP_RESOLVED && c->held == 0 ? "solved again, C left out"
                                                                  : step_kinds[c->kind].phrase;
    g_autoptr(GString) line = g_string_new(NULL);
    g_string_printf(line, "%c %-9s %-28s %8s %10s", chosen ? '>' : ' ', step_kinds[c->kind].name,
                    phrase, SHORT(c->length), number_rounded(c->psi, 4).text);
    if (is_tuned(s))
        g_string_append_printf(line, " %10s%s", number_rounded(c->change, 4).text,
                               c->passes || s->constrained ? "" : " fails");
    append_coloured(s->style, s->out, chosen ? GREEN : PLAIN, "%s", line->str);
    g_string_append_c(s->out, '\n');
}

static void tell_candidates(const Story *s) {
    const Trial *t = s->trial;
    g_autofree char *words = subproblem_words(s, "ĝ", "M̂");
    g_autoptr(GString) scaled = g_string_new(words);
    g_string_replace(scaled, "λI)p", "λI)Dp", 0);
    if (t->solution.ending == ENDING_EXACT)
        tell(s, "Steps", "p minimises the model ψ within Δ = %s. %s", SHORT(t->radius),
             scaled->str);
    else
        tell(s, "Steps", "In the scaled space, with Δ = %s: %s", SHORT(t->radius), words);
    append_cell(s->style, s->out, 49, has_extra_diagonal(t->model) ? "‖D̄Ds‖" : "‖Ds‖");
    append_cell(s->style, s->out, 11, "ψ");
    if (is_tuned(s))
        append_cell(s->style, s->out, 11, "f change");
    g_string_append_c(s->out, '\n');
    for (int k = 0; k < t->count; k++)
        if (k != t->taken || k == t->chosen) /* else no model chose it */
            tell_candidate(s, k);
}

static void tell_choice(const Story *s) {
    const Trial *t = s->trial;
    const Candidate *chosen = &t->candidates[t->chosen];
    Phrase step = vector_phrase(s->in->n, chosen->point, t->model->x);
    if (s->constrained)
        tell(s, "Choice", "The step is %s: s = %s.", step_kinds[chosen->kind].name, step.text);
    else if (is_tuned(s))
        tell(s, "Choice",
             "A step qualifies if its ψ is at least β = %s times that of each of the first two. Of "
             "those, the %s step is predicted to lower f most: s = %s.",
             SHORT(s->settings.beta), step_kinds[t->candidates[t->best].kind].name, step.text);
    else if (t->method == METHOD_PRACTICAL)
        tell(s, "Choice",
             "Along p the model falls ρᶜ = %s times as far as along the gradient. That is %s β = "
             "%s, so the step is %s: s = %s.",
             SHORT(t->rho_c), t->chosen ? "no more than" : "above", SHORT(s->settings.beta),
             t->chosen ? "along the gradient" : "along p", step.text);
    else
        tell(s, "Choice",
             "This method always steps along p: s = %s. There the model falls ρᶜ = %s times as far "
             "as along the gradient.",
             step.text, SHORT(t->rho_c));
}

/* The attempt at the step that the model chose; NULL if another point made that needless. */
static const Attempt *own_attempt(const Trial *t) {
    for (int k = 0; k < t->tried; k++)
        if (!isnan(t->attempts[k].predicted))
            return &t->attempts[k];
    return NULL;
}

static const char *fate_words(const Story *s, const Attempt *own) {
    const Trial *t = s->trial;
    if (own->taken)
        return ": accepted";
    if (t->accepted)
        return ". Another point tried is lower: accepted";
    if (isnan(t->rho))
        return ", but a derivative is not finite there: rejected";
    return own->rho > s->settings.mu ? ", but ρᶜ ≤ β: rejected" : ": rejected";
}

static void tell_shortcut(const Story *s) {
    StepKind kind = s->trial->candidates[s->trial->taken].kind;
    if (kind == STEP_DESCENT)
        tell(s, "Result",
             "With this many variables p is expensive, so it was not solved for. Limited-memory "
             "BFGS "
             "took its place, for %d evaluations of f and g: accepted.",
             s->trial->descent_evaluations);
    else if (kind == STEP_LONGER || kind == STEP_LEAP || kind == STEP_BOX)
        tell(s, "Result",
             "A %s%s was tried first. It lowers f more than the model predicts for s, so s is not "
             "tried: accepted.",
             step_kinds[kind].name, kind == STEP_LEAP ? "" : " step");
    else
        tell(s, "Result",
             "The steps had become small, so f itself was tried close by. That found a lower "
             "point, so s is not tried: %s.",
             s->trial->accepted ? "accepted" : "rejected");
}

static void tell_result(const Story *s) {
    const Trial *t = s->trial;
    const Attempt *own = own_attempt(t);
    const Candidate *step = &t->candidates[t->chosen];
    if (tell_constrained_result(s, own)) {
        /* a constraint has decided, not ρ */
    } else if (!own) {
        tell_shortcut(s);
    } else if (isnan(own->rho)) {
        tell(s, "Result", "%s not finite at the trial point: %s.",
             isfinite(own->f) ? "A derivative is" : "f is",
             t->accepted ? "another is accepted" : "rejected");
    } else {
        const char *less = !is_tuned(s) && step->psi != step->change ? " (less ½sᵀCs)" : "";
        tell(s, "Result", "Predicted decrease %s, actual %s%s, so ρ = %s %s μ = %s%s.",
             number_rounded(own->predicted, 4).text,
             number_rounded(own->rho * own->predicted, 4).text,
             t->by_gradients ? " (from the gradients: f is flat to rounding)" : less,
             SHORT(own->rho), own->rho > s->settings.mu ? ">" : "≤", SHORT(s->settings.mu),
             fate_words(s, own));
    }
    if (t->tried > 1 || !own)
        tell_attempts(s);
}

static void tell_interior(const Story *s) {
    if (s->trial->candidates[s->trial->taken].kind == STEP_RESTORING) { /* no model had a part */
        tell_result(s);
        tell_radius_rule(s);
        return;
    }
    if (s->constrained)
        tell_constraints(s);
    if (s->constrained && s->trial->count - (s->trial->taken != s->trial->chosen) == 1) {
        tell_box_step(s);
    } else if (s->trial->candidates[s->trial->taken].kind == STEP_DESCENT) {
        tell_scaling(s);
    } else {
        tell_scaling(s);
        tell_candidates(s);
        tell_choice(s);
    }
    tell_result(s);
    tell_radius_rule(s);
}

static void tell_start(const Story *s, bool to_come) {
    const Trial *t = s->trial;
    g_autofree char *point = point_words(s->in, t->model->x, 6);
    g_autofree char *value = value_words(s->in, t->f, t->violation, 8);
    g_autoptr(GString) method = g_string_new(method_names[t->method]);
    if (t->matrix != HESSIAN_EXACT && t->method != METHOD_STEEPEST)
        g_string_append_printf(method, ", B by %s", hessian_names[t->matrix]);
    append_paragraph(s->style, s->out, "Iteration %d (%s%s%s) starts at %s, where %s and %s = %s.",
                     t->k, method->str, s->in->sign < 0 ? ", minimising −f" : "",
                     to_come ? ", still to come" : "", point, value,
                     gradient_symbol(s->in, t->method), SHORT(t->gradient_norm));
}

GString *view_explanation(const Style *style, const Run *run, const Trial *trial) {
    Story s = {.style = style,
               .out = g_string_new(NULL),
               .in = run->instance,
               .trial = trial,
               .settings = run_settings(run, trial->k),
               .constrained = trial->constrained,
               .iterative = run_result(run).subproblem != SUBPROBLEM_DENSE};
    tell_start(&s, trial->k > run_position(run));
    if (settings_approximate(&s.settings) && !trial->constrained &&
        trial->method != METHOD_STEEPEST)
        tell_update(&s);
    if (method_searches_line(trial->method))
        tell_line_search(&s);
    else if (trial->method == METHOD_TEXTBOOK)
        tell_textbook(&s);
    else
        tell_interior(&s);
    return s.out;
}
