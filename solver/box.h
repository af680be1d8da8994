/* Where a point stands in the box. */
#ifndef SOLVER_BOX_H
#define SOLVER_BOX_H

#include "solver/objective.h"

#include <math.h>

/* A bound further away than this counts as infinite: scaling by its distance would overflow. */
#define INFINITE_GAP 1e100

/* The side towards which f falls, given its slope in that variable. */
static inline Side side_ahead(double slope) {
    return slope < 0 ? SIDE_UPPER : SIDE_LOWER;
}

static inline double box_bound(Box box, int i, Side side) {
    return side == SIDE_LOWER ? box.lower[i] : box.upper[i];
}

static inline double box_gap(Box box, int i, double x, Side side) {
    return side == SIDE_LOWER ? x - box.lower[i] : box.upper[i] - x;
}

/* The distance to the bound on side_ahead(slope). It reads both bounds, so that a loop over i has
   no branch and can be vectorised. */
static inline double box_gap_ahead(Box box, int i, double x, double slope) {
    double below = x - box.lower[i], above = box.upper[i] - x;
    return slope < 0 ? above : below;
}

static inline double box_width(Box box, int i) {
    return box.upper[i] - box.lower[i];
}

static inline double box_clamp(Box box, int i, double x) {
    return fmin(fmax(x, box.lower[i]), box.upper[i]);
}

/* Keeps a move of variable i strictly inside. Returns `to`; or, if that is on or past a bound, the
   point that lies the fraction `theta` of the way from `from` to that bound. */
static inline double box_inside(Box box, int i, double from, double to, double theta) {
    if (to > box.lower[i] && to < box.upper[i])
        return to;
    double bound = to <= box.lower[i] ? box.lower[i] : box.upper[i];
    if (isnan(to) || isinf(bound))
        return from;
    to = bound + (1 - theta) * (from - bound);
    return to != bound ? to : nextafter(bound, from); /* rounding can land on the bound */
}

#endif
