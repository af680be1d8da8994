/* The loop of Algorithm 2, which all methods share. One call of solver_step is one iteration k:

       1. Form the model ψₖ at xₖ.                                  model.c
       2. Find a step sₖ within the region Δₖ, and inside the box.    propose
       3. Compare the decrease in f with the model's: the ratio ρₖ.  assess
       4. Take xₖ₊₁ = xₖ + sₖ if ρₖ > μ, and else stay.
       5. Choose Δₖ₊₁.                                               resize

   methods/paper.c has steps 2, 3 and 5 as the paper states them. */
#include "solver/state.h"

const Model *solver_model(Solver *s) {
    if (constraints_have_say(s))
        return constraints_model(&s->iterate);
    const Hessian *b = s->current.h;
    if (s->quasi_newton) {
        if (s->settings.scaling == SCALING_AUTO)
            quasi_newton_scale(s->quasi_newton, s->scales.unit, s->current.g);
        quasi_newton_update(s->quasi_newton, &s->settings);
        b = &s->quasi_newton->b;
    }
    scales_model(&s->scales, &s->settings, &s->current, b, &s->model);
    return &s->model;
}

/* Steps 1 and 2. False if the run ends here instead: the step shows whether anything is left. */
static bool propose(Solver *s, Trial *trial) {
    if (!constraints_have_say(s))
        s->verdict = stop_on_gradient(&s->iterate);
    while (is_running(s)) {
        trial->model = solver_model(s);
        trial_reset(trial, s->current.f, s->radius);
        trial->k = s->last.k + 1;
        s->steps->propose(&s->iterate, trial);
        trial->best = trial->taken = trial->chosen;
        if (is_running(s))
            s->verdict = s->steps->stop(&s->iterate, trial, &s->answer);
        if (!remedy_stall(s))
            break;
    }
    if (s->verdict.status == STATUS_CONVERGED && s->answer != &s->current)
        point_attempt(&s->oracle, s->answer)->taken = true;
    if (is_running(s) && is_out_of_iterations(s))
        s->verdict = (Verdict){.status = STATUS_MAX_ITERATIONS};
    return s->verdict.status == STATUS_RUNNING;
}

/* Step 4. */
static void move(Solver *s, const Trial *trial) {
    if (s->quasi_newton && s->next.differentiated && trial->rule != RADIUS_UNDEFINED)
        quasi_newton_note(s->quasi_newton, s->current.x, s->current.g, s->next.x, s->next.g);
    if (!trial->accepted)
        return;
    point_attempt(&s->oracle, &s->next)->taken = true;
    point_swap(&s->current, &s->next);
    if (constraints_have_say(s))
        constraints_update(&s->iterate);
    else
        scales_update(&s->scales, &s->current);
    course_update(&s->course, &s->current, trial->k);
}

/* Step 5. It is the method's rule, unless `assess` has met something that ρ does not measure. */
static void resize(Solver *s, Trial *trial) {
    double length = trial->candidates[trial->chosen].length;
    if (trial->rule == RADIUS_RESTART)
        trial->next_radius = first_radius(s);
    else if (trial->rule == RADIUS_CONSTRAINT)
        trial->next_radius = fmin(trial->radius, 1);
    else if (trial->rule == RADIUS_STRAYED)
        trial->next_radius = s->settings.gamma1 * fmin(trial->radius, length);
    else
        s->method->resize(&s->iterate, trial);
}

static void complete_record(Solver *s, Trial *trial) {
    trial->tried = s->oracle.attempts.count;
    trial->attempts = s->oracle.attempts.list;
    s->oracle.attempts.count = 0;
    s->radius = trial->next_radius;
    s->last = *trial;
}

const Trial *solver_step(Solver *s) {
    Trial *trial = &s->trial;
    if (!is_running(s) || !propose(s, trial))
        return NULL;
    trial->method = s->settings.method;
    trial->matrix = constraints_have_say(s) ? HESSIAN_EXACT : s->current.kind;
    if (s->quasi_newton) {
        trial->matrix = s->settings.hessian;
        trial->update = quasi_newton_report(s->quasi_newton);
    }
    s->oracle.blocked = false;
    s->steps->assess(&s->iterate, trial);
    resize(s, trial);
    move(s, trial);
    if (s->oracle.waiting && s->oracle.blocked) {
        hand_over_to_constraints(s);
        trial->rule = RADIUS_CONSTRAINT;
        trial->next_radius = s->radius;
    }
    complete_record(s, trial);
    return trial;
}
