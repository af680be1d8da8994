#include "solver/fit/distributions.h"

#include <float.h>
#include <math.h>

/* With x = value/2, it is the sum of e⁻ˣxᵃ/Γ(a + 1) over a = freedom/2 − 1, − 2, ... down to 0 or
   ½, and in the latter case erfc √x [Abramowitz and Stegun 26.4.4 and 26.4.5]. */
double chi_square_tail(double value, int freedom) {
    double x = value / 2, tail = freedom % 2 ? erfc(sqrt(x)) : 0;
    double reach = 40 * sqrt(x) + 1000; /* further from x, the terms underflow */
    if (x == 0)
        return 1;
    for (int twice = freedom - 2; twice >= 0; twice -= 2) {
        double a = twice / 2.0;
        if (fabs(a - x) < reach)
            tail += exp(a * log(x) - x - lgamma(a + 1));
    }
    return fmin(tail, 1);
}

/* The regularised incomplete beta function Iₓ(a, b), with y = 1 − x, by its continued fraction
   [26.5.8] from the side on which that converges quickly. */
static double beta_integral(double a, double b, double x, double y) {
    enum { MOST_TERMS = 100000 };
    if (x > (a + 1) / (a + b + 2))
        return 1 - beta_integral(b, a, y, x);
    double fraction = 1, up = 1,
           down = 0; /* Lentz's ratios of successive numerators, denominators */
    for (int k = 1; k < MOST_TERMS && fabs(up * down - 1) > DBL_EPSILON; k++) {
        int m = k / 2;
        double d = x * (k % 2 ? -(a + m) * (a + b + m) : m * (b - m)) / ((a + k - 1) * (a + k));
        up = 1 + d / up;
        down = 1 / (1 + d * down);
        fraction *= up * down;
    }
    return exp(lgamma(a + b) - lgamma(a) - lgamma(b) + a * log(x) + b * log(y)) / (a * fraction);
}

double fisher_tail(double value, int upper_freedom, int lower_freedom) {
    double ratio = value * upper_freedom / lower_freedom;
    if (!(ratio > 0) || isinf(ratio))
        return ratio > 0 ? 0 : 1;
    return beta_integral(lower_freedom / 2.0, upper_freedom / 2.0, 1 / (1 + ratio),
                         ratio / (1 + ratio));
}

double student_limit(double level, int freedom) {
    enum { HALVINGS = 64 };
    double low = DBL_EPSILON, high = 1 / (DBL_EPSILON * DBL_EPSILON);
    for (int k = 0; k < HALVINGS; k++) {
        double t = sqrt(low * high);
        double tail =
            freedom == NORMAL_FREEDOM ? erfc(t / sqrt(2)) : fisher_tail(t * t, 1, freedom);
        *(tail > 1 - level ? &low : &high) = t;
    }
    return high;
}
