#include "expr/syntax/special.h"

#include "expr/syntax/limits.h"

#include <glib.h>
#include <math.h>

/* From here on, the asymptotic series below are exact to rounding. */
static const double asymptotic_from = 12;

/* The Bernoulli numbers B₂, B₄, ... */
static const double bernoulli[] = {1.0 / 6,  -1.0 / 30,     1.0 / 42, -1.0 / 30,
                                   5.0 / 66, -691.0 / 2730, 7.0 / 6};

/* πx, less whole turns of π, which are taken off exactly. */
static double reduced_angle(double x) {
    return G_PI * (x - round(x));
}

/* ψ(x) = ψ(1 − x) − π cot πx = ψ(x + 1) − 1/x ~ log x − 1/2x − Σ B₂ₖ/(2k x²ᵏ) */
double digamma(double x) {
    if (x <= 0)
        return x == floor(x) ? NAN : digamma(1 - x) - G_PI / tan(reduced_angle(x));
    if (x < asymptotic_from)
        return digamma(x + 1) - 1 / x;
    double series = 0;
    for (int k = G_N_ELEMENTS(bernoulli); k > 0; k--)
        series = (series + bernoulli[k - 1] / (2 * k)) / (x * x);
    return log(x) - 0.5 / x - series;
}

/* ψ′(x) = (π/sin πx)² − ψ′(1 − x) = ψ′(x + 1) + 1/x² ~ 1/x + 1/2x² + Σ B₂ₖ/x²ᵏ⁺¹ */
double trigamma(double x) {
    if (x <= 0)
        return pow(G_PI / sin(reduced_angle(x)), 2) - trigamma(1 - x);
    if (x < asymptotic_from)
        return trigamma(x + 1) + 1 / (x * x);
    double series = 0;
    for (int k = G_N_ELEMENTS(bernoulli); k > 0; k--)
        series = (series + bernoulli[k - 1]) / (x * x);
    return (1 + 0.5 / x + series) / x;
}

/* Hurwitz's ζ(s, x) = Σ (x + k)⁻ˢ over k ≥ 0, for x > 0. Its tail is summed by Euler and
   Maclaurin's formula: x¹⁻ˢ/(s − 1) + x⁻ˢ/2 + Σ B₂ₖ s(s + 1)...(s + 2k − 2)/((2k)! xˢ⁺²ᵏ⁻¹). */
static double hurwitz_zeta(int s, double x) {
    if (x < asymptotic_from + 2 * s)
        return hurwitz_zeta(s, x + 1) + pow(x, -s);
    double series = 0;
    for (int k = G_N_ELEMENTS(bernoulli); k > 0; k--)
        series = (series + bernoulli[k - 1]) * (s + 2 * k - 3) * (s + 2 * k - 2) /
                 ((2 * k - 1) * 2 * k * x * x);
    return pow(x, 1 - s) * ((1 + series) / (s - 1) + 0.5 / x);
}

/* ψ⁽ⁿ⁾(x) = (−1)ⁿ⁺¹ n! ζ(n + 1, x). For x < 0, the negative terms of ζ are summed as a difference.
 */
double polygamma(double n, double x) {
    if (!(n >= 0 && n <= MAX_POLYGAMMA_ORDER + 2) || n != floor(n) || isnan(x) ||
        (x <= 0 && x == floor(x)))
        return NAN;
    if (n < 2)
        return n == 0 ? digamma(x) : trigamma(x);
    int s = (int)n + 1;
    double sign = s % 2 == 0 ? 1 : -1, factorial = tgamma(s);
    if (x > 0)
        return sign * factorial * hurwitz_zeta(s, x);
    double negative_terms = hurwitz_zeta(s, ceil(x) - x) - hurwitz_zeta(s, 1 - x);
    return factorial * (sign * hurwitz_zeta(s, x - floor(x)) + negative_terms);
}

/* The series about the branch point −1/e, in p = √(2(ex + 1)). */
static double lambert_near_branch(double p) {
    static const double terms[] = {
        -1, 1, -1.0 / 3, 11.0 / 72, -43.0 / 540, 769.0 / 17280, -221.0 / 8505, 680863.0 / 43545600};
    double w = 0;
    for (int k = G_N_ELEMENTS(terms); k-- > 0;)
        w = w * p + terms[k];
    return w;
}

double lambert_w(double x) {
    enum { STEPS = 4 }; /* each triples the digits */
    /* 1/e in two parts, so that x + 1/e keeps its digits. */
    const double inverse_e = 0.36787944117144233, inverse_e_low = -1.2428753672788363e-17;
    const double series_is_exact = 0.03; /* for p below this */
    if (x == 0 || x == INFINITY)
        return x;
    if (x <= -inverse_e)
        return x == -inverse_e ? -1 : NAN;
    double p = sqrt(2 * G_E * (x + inverse_e + inverse_e_low));
    if (p < series_is_exact)
        return lambert_near_branch(p);
    double w = p < 1 ? lambert_near_branch(p) : log1p(x) * (1 - log1p(log1p(x)) / (2 + log1p(x)));
    for (int step = 0; step < STEPS; step++) { /* Halley's, on w·eʷ − x divided by eʷ */
        double miss = w - x * exp(-w);
        w -= miss / (w + 1 - miss * (w + 2) / (2 * w + 2));
    }
    return w;
}
