/* Interval arithmetic. Each result holds the exact result for all real numbers of the operands.

   The processor rounds to nearest, and each end is then moved outwards by at least one unit in
   its last place. An end may be infinite, but lo is never +∞, hi never −∞, and neither is NaN. */
#ifndef SOLVER_GLOBAL_INTERVAL_H
#define SOLVER_GLOBAL_INTERVAL_H

#include "solver/algebra/algebra.h"

#include <float.h>
#include <math.h>

typedef struct {
    double lo, hi;
} Interval;

#define WHOLE_LINE ((Interval){-INFINITY, INFINITY})
#define HALF_LINE ((Interval){0, INFINITY})
#define NO_INTERVAL ((Interval){INFINITY, -INFINITY})
/* More than any error of underflow, and far enough above the subnormal numbers, which are slow. */
#define UNDERFLOW_ERROR 0x1p-920

/* These keep 0, which is right for sums: a sum that is rounded to 0 is exact. */
static inline double round_down(double x) {
    x = lesser(x, DBL_MAX);
    return x - fabs(x) * DBL_EPSILON;
}

static inline double round_up(double x) {
    return -round_down(-x);
}

static inline Interval interval_point(double x) {
    return (Interval){lesser(x, DBL_MAX), greater(x, -DBL_MAX)};
}

/* Only a meet can be empty, and an empty interval is no operand but of a meet or a hull. */
static inline bool interval_empty(Interval a) {
    return a.lo > a.hi;
}

static inline Interval interval_meet(Interval a, Interval b) {
    return (Interval){greater(a.lo, b.lo), lesser(a.hi, b.hi)};
}

static inline Interval interval_hull(Interval a, Interval b) {
    if (interval_empty(a) || interval_empty(b))
        return interval_empty(a) ? b : a;
    return (Interval){lesser(a.lo, b.lo), greater(a.hi, b.hi)};
}

static inline bool interval_holds(Interval a, double x) {
    return a.lo <= x && x <= a.hi;
}

static inline bool interval_finite(Interval a) {
    return a.lo > -INFINITY && a.hi < INFINITY;
}

/* The width and the middle are not rounded outwards: they only serve to make choices. */
static inline double interval_width(Interval a) {
    return a.hi - a.lo;
}

/* Of an infinite interval, its point nearest 0. */
static inline double interval_middle(Interval a) {
    return lesser(greater(interval_finite(a) ? a.lo / 2 + a.hi / 2 : 0, a.lo), a.hi);
}

static inline double interval_magnitude(Interval a) {
    return greater(-a.lo, a.hi);
}

static inline Interval interval_negate(Interval a) {
    return (Interval){-a.hi, -a.lo};
}

static inline Interval interval_abs(Interval a) {
    return (Interval){greater(greater(a.lo, -a.hi), 0), interval_magnitude(a)};
}

static inline Interval interval_add(Interval a, Interval b) {
    return (Interval){round_down(a.lo + b.lo), round_up(a.hi + b.hi)};
}

static inline Interval interval_subtract(Interval a, Interval b) {
    return interval_add(a, interval_negate(b));
}

/* An infinite end is a limit, so 0 times it is 0. */
static inline double product_of_ends(double a, double b) {
    double product = a * b;
    return isnan(product) ? 0 : product;
}

static inline Interval interval_multiply(Interval a, Interval b) {
    double p = product_of_ends(a.lo, b.lo), q = product_of_ends(a.lo, b.hi);
    double r = product_of_ends(a.hi, b.lo), s = product_of_ends(a.hi, b.hi);
    double lo = round_down(lesser(lesser(p, q), lesser(r, s))) - UNDERFLOW_ERROR;
    double hi = round_up(greater(greater(p, q), greater(r, s))) + UNDERFLOW_ERROR;
    bool negative = ((a.lo < 0) & (b.hi > 0)) | ((a.hi > 0) & (b.lo < 0));
    bool positive = ((a.lo < 0) & (b.lo < 0)) | ((a.hi > 0) & (b.hi > 0));
    return (Interval){negative ? lo : greater(lo, 0), positive ? hi : lesser(hi, 0)};
}

static inline Interval interval_scale(double factor, Interval a) {
    return interval_multiply(interval_point(factor), a);
}

static inline Interval interval_square(Interval a) {
    a = interval_abs(a);
    return (Interval){greater(round_down(a.lo * a.lo) - UNDERFLOW_ERROR, 0),
                      a.hi > 0 ? round_up(a.hi * a.hi) + UNDERFLOW_ERROR : 0};
}

/* Of the numbers in `a` other than 0. */
static inline Interval interval_reciprocal(Interval a) {
    if ((a.lo < 0) == (a.hi > 0))
        return WHOLE_LINE;
    Interval size = interval_abs(a);
    size = (Interval){greater(round_down(1 / size.hi) - UNDERFLOW_ERROR, 0),
                      size.lo > 0 ? round_up(1 / size.lo) + UNDERFLOW_ERROR : INFINITY};
    return a.hi > 0 ? size : interval_negate(size);
}

static inline Interval interval_divide(Interval a, Interval b) {
    return interval_multiply(a, interval_reciprocal(b));
}

/* Narrows x to the solutions of factor·x = product; may be empty. */
static inline Interval interval_solve(Interval factor, Interval x, Interval product) {
    if (!interval_holds(factor, 0))
        return interval_meet(x, interval_divide(product, factor));
    if (interval_holds(product, 0))
        return x;
    Interval solutions = NO_INTERVAL;
    if (factor.lo < 0)
        solutions = interval_meet(x, interval_divide(product, (Interval){factor.lo, 0}));
    if (factor.hi > 0)
        solutions = interval_hull(
            solutions, interval_meet(x, interval_divide(product, (Interval){0, factor.hi})));
    return solutions;
}

#endif
