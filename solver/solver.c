/* The loop of the paper's Algorithm 2, which all methods share. One call of solver_step is one
   iteration k:

       1. Form the model ψₖ at xₖ [2.6].
       2. Find a step sₖ with ‖Dₖsₖ‖ ≤ Δₖ [2.8] that stays strictly inside the box [2.11].
       3. Compare the decrease in f with the model's: the ratio ρₖ.
       4. Take xₖ₊₁ = xₖ + sₖ if ρₖ > μ, and else stay at xₖ.
       5. Choose Δₖ₊₁.

   model.c has step 1, and methods/paper.c has steps 2, 3 and 5, as the paper states them. What the
   paper does not have is in extensions.c and endings.c. */
#include "solver/state.h"

/* Steps 1 and 2, and the stopping test. That comes after them because it asks how much decrease the
   step predicts [section 4]. */
static void propose(Solver *s, Trial *trial) {
    /* 1. ψ(s) = gᵀs + ½ sᵀ(B + C)s [2.6] */
    trial->model = solver_model(s);
    trial_reset(trial, s->current.f, s->radius);
    trial->k = s->last.k + 1;

    /* 2. s ≈ argmin ψ(s) subject to ‖Ds‖ ≤ Δ [2.8], with l < x + s < u [2.11] */
    s->steps->propose(&s->iterate, trial);
    trial->best = trial->taken = trial->chosen;

    if (is_running(s))
        s->verdict = s->steps->stop(&s->iterate, trial, &s->answer);
}

const Trial *solver_step(Solver *s) {
    Trial *trial = &s->trial;
    if (stops_before_proposal(s))
        return NULL;
    do
        propose(s, trial);
    while (remedy_stall(s) && is_running(s));
    if (stops_after_proposal(s))
        return NULL;
    begin_trial(s, trial);

    /* 3. ρ = (f(x + s) − f(x) + ½ sᵀCs) / ψ(s). This leaves x + s in s->next. */
    s->steps->assess(&s->iterate, trial);

    /* 5. Δₖ₊₁, from ρ. It comes before step 4, which changes the scaling that Δ is measured in. */
    if (!resize_without_rho(s, trial))
        s->method->resize(&s->iterate, trial);
    s->radius = trial->next_radius;

    /* 4. xₖ₊₁ = xₖ + s if ρ > μ, and else xₖ. */
    note_secant_pair(s, trial);
    if (trial->accepted) {
        point_swap(&s->current, &s->next);
        note_new_iterate(s, trial);
    }

    end_trial(s, trial);
    return trial;
}
