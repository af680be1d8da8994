#include "solver/algebra/vector.h"

#include <math.h>

enum { WIDTH = 16 }; /* partial sums, which the compiler keeps in vector registers */

/* On all cores too, so that each keeps its own part of a long vector in its cache. */
VECTORISED void vector_zero(int n, double *x) {
    FOR_EACH(i, n, x[i] = 0);
}

VECTORISED void vector_copy(int n, const double *from, double *to) {
    FOR_EACH(i, n, to[i] = from[i]);
}

VECTORISED void vector_scale(int n, double a, double *x) {
    FOR_EACH(i, n, x[i] *= a);
}

VECTORISED void vector_step(int n, const double *x, double a, const double *y, double *out) {
    FOR_EACH(i, n, out[i] = x[i] + a * y[i]);
}

VECTORISED void vector_times(int n, const double *a, const double *x, double *out) {
    FOR_EACH(i, n, out[i] = a[i] * x[i]);
}

static inline double add_up(double part[WIDTH]) {
    for (int width = WIDTH / 2; width > 0; width /= 2)
        for (int k = 0; k < width; k++)
            part[k] += part[k + width];
    return part[0];
}

VECTORISED double vector_sum(int n, const double *x) {
    double part[WIDTH] = {0};
    double rest = 0;
    int i = 0;
    for (; i + WIDTH <= n; i += WIDTH)
        for (int k = 0; k < WIDTH; k++)
            part[k] += x[i + k];
    for (; i < n; i++)
        rest += x[i];
    return add_up(part) + rest;
}

static VECTORISED double dot(int n, const double *x, const double *y) {
    double part[WIDTH] = {0};
    double rest = 0;
    int i = 0;
    for (; i + WIDTH <= n; i += WIDTH)
        for (int k = 0; k < WIDTH; k++)
            part[k] += x[i + k] * y[i + k];
    for (; i < n; i++)
        rest += x[i] * y[i];
    return add_up(part) + rest;
}

double vector_dot(int n, const double *x, const double *y) {
    if (n < PARALLEL_SIZE)
        return dot(n, x, y);
    double part[LANES];
#pragma omp parallel for
    for (int lane = 0; lane < LANES; lane++) {
        int first = n / LANES * lane;
        part[lane] = dot(lane + 1 < LANES ? n / LANES : n - first, x + first, y + first);
    }
    return vector_sum(LANES, part);
}

double vector_norm(int n, const double *x) {
    double squares = vector_dot(n, x, x);
    if (isnan(squares) || (squares > 1e-280 && squares < 1e280))
        return sqrt(squares);
    double largest = 0;
    for (int i = 0; i < n; i++)
        largest = greater(fabs(x[i]), largest);
    if (largest == 0 || isinf(largest))
        return largest;
    squares = 0;
    for (int i = 0; i < n; i++)
        squares += (x[i] / largest) * (x[i] / largest);
    return largest * sqrt(squares);
}

bool vector_finite(int n, const double *x) {
    if (isfinite(vector_dot(n, x, x)))
        return true;
    for (int i = 0; i < n; i++)
        if (!isfinite(x[i]))
            return false;
    return true;
}

bool vector_has_negative(int n, const double *x) {
    int count = 0;
    FOR_COUNT(count, i, n, count += x[i] < 0);
    return count > 0;
}

double random_uniform(uint64_t *state) {
    /* SplitMix64 (Steele, Lea and Flood 2014) */
    uint64_t z = *state += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return ((double)((z ^ z >> 31) >> 12) + 0.5) / 0x1p52;
}
