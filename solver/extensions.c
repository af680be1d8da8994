/* What the loop in solver.c does beyond the paper: it keeps up a quasi-Newton matrix and the sizes
   of the variables, hands over to the constraints' method, and completes the record that views
   read. */
#include "solver/state.h"

/* B: the Hessian, or its quasi-Newton approximation brought up to date [AS.2]. */
static const Hessian *model_matrix(Solver *s) {
    if (!s->quasi_newton)
        return s->current.h;
    if (s->settings.scaling == SCALING_AUTO)
        quasi_newton_scale(s->quasi_newton, s->scales.unit, s->current.g);
    quasi_newton_update(s->quasi_newton, &s->settings);
    return &s->quasi_newton->b;
}

const Model *solver_model(Solver *s) {
    if (constraints_have_say(s))
        return constraints_model(&s->iterate);
    scales_model(&s->scales, &s->settings, &s->current, model_matrix(s), &s->model);
    return &s->model;
}

void begin_trial(Solver *s, Trial *trial) {
    trial->method = s->settings.method;
    trial->matrix = constraints_have_say(s) ? HESSIAN_EXACT : s->current.kind;
    if (s->quasi_newton) {
        trial->matrix = s->settings.hessian;
        trial->update = quasi_newton_report(s->quasi_newton);
    }
    s->oracle.blocked = false;
}

bool resize_without_rho(const Solver *s, Trial *trial) {
    double length = trial->candidates[trial->chosen].length;
    if (trial->rule == RADIUS_RESTART)
        trial->next_radius = first_radius(s);
    else if (trial->rule == RADIUS_CONSTRAINT) /* Δ = 1 lets each variable change by its own size */
        trial->next_radius = fmin(trial->radius, 1);
    else if (trial->rule == RADIUS_STRAYED)
        trial->next_radius = s->settings.gamma1 * fmin(trial->radius, length);
    else
        return false;
    return true;
}

void note_secant_pair(Solver *s, const Trial *trial) {
    if (s->quasi_newton && s->next.differentiated && trial->rule != RADIUS_UNDEFINED)
        quasi_newton_note(s->quasi_newton, s->current.x, s->current.g, s->next.x, s->next.g);
}

void note_new_iterate(Solver *s, const Trial *trial) {
    point_attempt(&s->oracle, &s->current)->taken = true;
    if (constraints_have_say(s))
        constraints_update(&s->iterate);
    else
        scales_update(&s->scales, &s->current);
    course_update(&s->course, &s->current, trial->k);
}

void end_trial(Solver *s, Trial *trial) {
    if (s->oracle.waiting && s->oracle.blocked) {
        hand_over_to_constraints(s);
        trial->rule = RADIUS_CONSTRAINT;
        trial->next_radius = s->radius;
    }
    trial->tried = s->oracle.attempts.count;
    trial->attempts = s->oracle.attempts.list;
    s->oracle.attempts.count = 0;
    s->last = *trial;
}
