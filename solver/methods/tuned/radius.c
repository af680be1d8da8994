/* The default method's rules for Δ, with or without constraints. */
#include "solver/methods/tuned/tuned.h"

/* An accepted step with ρ below this shrinks Δ, as in Nocedal and Wright's Algorithm 4.1. */
static const double weak_rho = 0.25;
/* A step that had to be shortened was too long already, so it must do better to keep Δ. */
static const double weak_rho_if_shortened = 0.5;
/* With constraints, Δ = 1 lets each variable change by its own size, and Φ may be unbounded far
   from them. So Δ grows past that only while ρ is this near 1. */
static const double nearly_exact = 0.01;

/* The parabola through f(x), the slope gᵀs and f(x + s) is lowest at this fraction of the step. */
static double parabola_minimum(const Trial *trial) {
    return trial->slope / (2 * (trial->slope + trial->actual));
}

static void shrink_after_rejection(const Settings *c, Trial *trial) {
    double length = trial->candidates[trial->chosen].length;
    double fraction = fmin(c->gamma1, fmax(2 * c->gamma0, parabola_minimum(trial)));
    trial->rule = isnan(trial->rho) ? RADIUS_UNDEFINED : RADIUS_PARABOLA;
    trial->next_radius = fraction * fmin(length, trial->radius);

    /* Along negative curvature f is like −at² + bt⁴, and ρ tells where that is lowest. Where
       iterations are expensive, Δ goes there at once. */
    double quartic_minimum = length / sqrt(2 * (1 - trial->rho));
    if (trial->model->box.n > ALWAYS_DENSE && trial->solution.lowest < 0 && trial->rho < 0 &&
        quartic_minimum < trial->next_radius) {
        trial->rule = RADIUS_QUARTIC;
        trial->next_radius = quartic_minimum;
    }
}

void tuned_resize(const Iterate *it, Trial *trial) {
    const Settings *c = it->settings;
    double length = trial->candidates[trial->chosen].length, rho = trial->deciding_rho;
    bool shortened = trial->candidates[trial->taken].kind == STEP_SHORTER;
    trial->rule = RADIUS_KEPT;
    trial->next_radius = trial->radius;
    if (!trial->accepted) {
        shrink_after_rejection(c, trial);
    } else if (isnan(trial->predicted)) {
        trial->rule = RADIUS_UNTESTED;
    } else if (rho < (shortened ? weak_rho_if_shortened : weak_rho)) {
        trial->rule = RADIUS_WEAK;
        trial->next_radius = fmax(c->gamma0 * trial->radius, c->gamma1 * length);
    } else if (rho >= c->eta) {
        trial->rule = RADIUS_GOOD;
        trial->next_radius = fmax(trial->radius, c->gamma2 * length);
        double largest = fmax(trial->radius, 1);
        if (trial->constrained && trial->next_radius > largest &&
            fabs(trial->rho - 1) > nearly_exact) {
            trial->rule = RADIUS_CAPPED;
            trial->next_radius = largest;
        }
    }
}
