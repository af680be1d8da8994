/* Are the caller's derivatives those of the caller's functions? A wrong gradient vanishes in the
   wrong place, and its differences look like any Hessian. So along one line, the change in each
   value is set against what its derivatives predict by the trapezoid rule. */
#include "solver/library/differences.h"

#include <math.h>

/* The points, in steps of a difference. They leave out x itself, which may lie on a kink. */
static const double places[] = {100, 330, 1000};
enum { POINTS = sizeof places / sizeof *places };
/* A miss counts if it is this fraction of the change, and this many times the value's last digit.
 */
static const double noticeable = 1e-3, clear_of_rounding = 1e3;
/* A wrong slope misses in proportion to the length, to this fraction. Rounding and curvature do
 * not. */
static const double proportional = 0.01;

/* Of constraint `row`, or of f for −1: the part of its change that its derivatives do not explain,
   or 0 if that is slight. */
static double miss_between(const Callbacks *cb, const Outputs *a, const Outputs *b, int row) {
    double predicted = 0;
    if (row < 0) {
        for (int j = 0; j < cb->n; j++)
            predicted += (a->g[j] + b->g[j]) / 2 * (b->x[j] - a->x[j]);
    } else {
        for (int k = cb->jacobian.start[row]; k < cb->jacobian.start[row + 1]; k++) {
            int j = cb->jacobian.column[k];
            predicted += (a->c_jacobian[k] + b->c_jacobian[k]) / 2 * (b->x[j] - a->x[j]);
        }
    }
    double value = row < 0 ? a->f : a->c[row], change = (row < 0 ? b->f : b->c[row]) - value;
    double slight =
        noticeable * fabs(change) + clear_of_rounding * cb->given.precision * fabs(value);
    return change != 0 && fabs(change - predicted) > slight ? change - predicted : 0;
}

bool find_wrong_slope(Spacing *spacing, const double *x, int *row) {
    Callbacks *cb = spacing->cb;
    Arena scratch = {0};
    spacing_choose(spacing, outputs_at(cb, x), (Weights){1, NULL});
    Outputs at[POINTS];
    for (int k = 0; k < POINTS; k++) {
        at[k] = outputs_new(&scratch, cb);
        uint64_t seed = 1;
        for (int j = 0; j < cb->n; j++) {
            double space = spacing->step[j] > 0 ? cb->box.upper[j] - x[j] : x[j] - cb->box.lower[j];
            double length = fmin(spacing->length[j], space / (2 * places[POINTS - 1]));
            at[k].x[j] = x[j] + copysign(places[k] * length, spacing->step[j]) *
                                    (0.5 + random_uniform(&seed));
        }
        outputs_evaluate(cb, &at[k]);
    }
    for (*row = -1; *row < cb->given.m; ++*row) {
        double near = miss_between(cb, &at[0], &at[1], *row) / (places[1] - places[0]),
               far = miss_between(cb, &at[1], &at[2], *row) / (places[2] - places[1]);
        if (fabs(far - near) < proportional * fabs(far))
            break;
    }
    arena_clear(&scratch);
    return *row < cb->given.m;
}
