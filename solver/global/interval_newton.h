/* The interval Newton step for r(x) = 0. On a box, r(x) ∈ r(centre) + J·(x − centre), where J is
   the range of the Jacobian there. */
#ifndef SOLVER_GLOBAL_INTERVAL_NEWTON_H
#define SOLVER_GLOBAL_INTERVAL_NEWTON_H

#include "solver/global/interval.h"

typedef struct {
    int rows, n;
    const Interval *at_centre, *jacobian;
    const Interval *box, *centre;
} Linearised;

/* One equation for the offset d of one variable from the centre: pivot·d = value. */
typedef struct {
    Interval pivot, value;
} Isolated;

/* Adds up the rows with these weights, and moves all but variable i to the right. Any weights give
   a true equation; row i of J's inverse gives a sharp one. */
static inline Isolated isolate_variable(Linearised r, int i, const double *weights) {
    Interval rest = interval_point(0), pivot = rest;
    for (int j = -1; j < r.n; j++) {
        Interval entry = interval_point(0);
        for (int k = 0; k < r.rows; k++)
            if (weights[k] != 0 && isfinite(weights[k]))
                entry = interval_add(
                    entry,
                    interval_scale(weights[k], j < 0 ? r.at_centre[k] : r.jacobian[k * r.n + j]));
        if (j == i)
            pivot = entry;
        else
            rest = interval_add(
                rest,
                j < 0 ? entry : interval_multiply(entry, interval_subtract(r.box[j], r.centre[j])));
    }
    return (Isolated){pivot, interval_negate(rest)};
}

#endif
