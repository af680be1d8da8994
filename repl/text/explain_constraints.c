/* What constraints add to the story of an iteration. */
#include "repl/text/story.h"

void tell_constraints(const Story *s) {
    const Trial *t = s->trial;
    const Constrained *rows = &s->in->smooth.callbacks;
    int linear = 0;
    for (int row = 0; row < rows->m; row++)
        linear += rows->linear[row];
    g_autoptr(GString) text = g_string_new(NULL);
    if (instance_has_hidden(s->in))
        g_string_append(text, "Constraints on hidden variables stand in for the kinks. ");
    if (linear > 0)
        g_string_append(text, "Linear constraints hold, and every step keeps them. ");
    if (t->outer > 0)
        g_string_append_printf(
            text, "In outer iteration %d, ψ and ρ are of the %s, with the penalty %s. ", t->outer,
            s->settings.plain_penalty ? "penalised f" : "augmented Lagrangian", SHORT(t->penalty));
    if (t->outer > 0 && instance_is_constrained(s->in) && has_objective(s->in))
        g_string_append_printf(text, "The violation is %s.", SHORT(t->violation));
    tell(s, "Setting", "%s", g_strchomp(text->str));
}

void tell_box_step(const Story *s) {
    const Trial *t = s->trial;
    const Candidate *step = &t->candidates[t->chosen];
    tell(s, "Sizes", "From the terms of f and the constraints, the variables have the sizes %s.",
         vector_phrase(s->in->n, t->model->unit, NULL).text);
    tell(s, "Step",
         "s = %s minimises the model ψ within the bounds, with no variable changed by more than "
         "Δ = %s times its size. The largest such multiple, %s, is the step's length.",
         vector_phrase(s->in->n, step->point, t->model->x).text, SHORT(t->radius),
         SHORT(step->length));
}

bool tell_constrained_result(const Story *s, const Attempt *own) {
    const Trial *t = s->trial;
    if (t->rule == RADIUS_CONSTRAINT)
        tell(s, "Result",
             "The step meets a constraint that has held so far, and which the model has left "
             "out. From now on it is part of the model%s.",
             t->accepted ? "" : ": rejected");
    else if (t->rule == RADIUS_STRAYED)
        tell(s, "Result",
             "ρ = %s, but the violation would become too large. So the penalty grows "
             "tenfold: rejected.",
             SHORT(t->deciding_rho));
    else if (!own && t->candidates[t->taken].kind == STEP_RESTORING)
        tell(s, "Result",
             "The model's steps would bring the constraints little nearer. So f was set aside, "
             "and the violation alone was minimised: accepted.");
    else
        return false;
    return true;
}
