#include "solver/settings.h"

#include <math.h>

/* η, γ₀, γ₂ and Λ are the paper's [section 4]; c₁ and c₂ are Nocedal and Wright's. A NaN depends on
   the method, and is filled in by settings_resolved. */
Settings settings_default(void) {
    return (Settings){.max_iterations = -1,
                      .radius = NAN,
                      .mu = NAN,
                      .eta = 0.75,
                      .beta = NAN,
                      .gamma0 = 0.0625,
                      .gamma1 = NAN,
                      .gamma2 = 2,
                      .big_radius = 1,
                      .max_radius = 1000,
                      .poor = 0.25,
                      .alpha = 1,
                      .shrink = 0.5,
                      .c1 = 1e-4,
                      .c2 = 0.9,
                      .gradient_tolerance = NAN,
                      .penalty = 10,
                      .theta = NAN,
                      .tolerance = NAN};
}

static double or_else(double chosen, double fallback) {
    return isnan(chosen) ? fallback : chosen;
}

/* For the paper's methods μ, β, γ₁ and the tolerance are those of its section 4; it gives neither
   Δ₀ nor θ. The default method accepts almost any decrease, and goes nearer to the bounds. */
Settings settings_resolved(Settings s) {
    bool tuned = s.method == METHOD_TUNED;
    s.radius = or_else(s.radius, tuned ? NAN : 1);
    if (s.method == METHOD_TEXTBOOK)
        s.mu = or_else(s.mu, 0.15);
    s.mu = or_else(s.mu, tuned ? 1e-3 : 0.25);
    s.gamma1 = or_else(s.gamma1, s.method == METHOD_TEXTBOOK ? 0.25 : 0.5);
    s.beta = or_else(s.beta, tuned ? 1e-3 : 0.1);
    s.theta = or_else(s.theta, tuned ? 0.995 : 0.95);
    s.tolerance = or_else(s.tolerance, tuned ? 1e-10 : 0.5e-12);
    if (s.scaling == SCALING_DEFAULT)
        s.scaling = tuned ? SCALING_AUTO : SCALING_NONE;
    return s;
}

/* Smaller than usual, to keep variables off their bounds for longer. On a large grid, those that
   reach a bound too early can leave it only one layer of neighbours per iteration. */
double settings_large_theta(Settings settings) {
    return or_else(settings.theta, 0.9);
}

bool method_searches_line(Method method) {
    return method == METHOD_NEWTON || method == METHOD_STEEPEST;
}

bool method_is_textbook(Method method) {
    return method == METHOD_TEXTBOOK || method_searches_line(method);
}

bool settings_approximate(const Settings *settings) {
    return settings->hessian == HESSIAN_BFGS || settings->hessian == HESSIAN_SR1;
}
