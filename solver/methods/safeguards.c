/* What the paper's methods need in floating point, and the paper does not: guards against overflow
   and underflow, and an end to a run that rounding has brought to a halt. */
#include "solver/methods/methods.h"

#include <string.h>

/* The curvature sᵀBs along a direction longer than this could overflow, and along one shorter than
   its reciprocal could underflow. */
static const double longest_direction = 1e50;
/* A direction shorter than this cannot be normalised: 1/‖s‖ would be about to overflow. */
static const double shortest_direction = 1e-300;
/* Below this Δ, the squares in the subproblem would underflow. */
static const double least_radius = 1e-100;

double factor_against_overflow(int n, const double *g) {
    double norm = vector_norm(n, g);
    return norm > longest_direction * longest_direction ? longest_direction / norm : 1;
}

void normalise_if_extreme(int n, double *direction, double factor) {
    double norm = vector_norm(n, direction);
    bool too_short = norm < 1 / longest_direction && norm > shortest_direction;
    if (factor < 1 || norm > longest_direction || too_short)
        vector_scale(n, 1 / norm, direction);
}

bool cannot_move(const Trial *trial) {
    const Model *m = trial->model;
    const Candidate *step = &trial->candidates[trial->chosen];
    return !(step->psi < 0) || trial->radius < least_radius ||
           memcmp(step->point, m->x, (size_t)m->box.n * sizeof *m->x) == 0;
}

Verdict stop_on_decrease(const Iterate *it, bool small, bool stuck, bool newton) {
    Verdict verdict = {0};
    bool has_gradtol = !isnan(it->settings->gradient_tolerance); /* which replaces `small` */
    if ((small && !has_gradtol) || stuck)
        verdict = verdict_on_paper_test(it->examiner, it->current);
    if (verdict.status == STATUS_RUNNING)
        verdict = course_verdict(it->examiner->course, it->current, it->last->k, newton);
    if (verdict.status == STATUS_RUNNING && stuck)
        verdict = verdict_on_stall(it->examiner, it->current, it->examiner->active);
    return verdict;
}
