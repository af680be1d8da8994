#include "solver/start.h"

#include <float.h>

/* The paper moves a start that is this close to a bound by this share of the box [section 4]. */
static const double paper_margin = 100 * DBL_EPSILON, paper_share = 0.1;
/* Where f is undefined that far in, the share shrinks by this factor, a few times. */
static const double retreat = 1e-4;
enum { TRIES = 5 };

static double moved_inside(double lower, double upper, bool tuned, double x, double share) {
    double margin = tuned ? 0 : paper_margin;
    if (x - lower > margin && upper - x > margin)
        return x;
    bool below = x - lower <= margin;
    double bound = below ? lower : upper;
    double width = upper - lower;
    if (isinf(width) || tuned) /* a huge bound on the far side must not fling the start there */
        width = fmin(width, fmax(1, fabs(bound)));
    x = bound + (below ? share : -share) * width;
    return x > lower && x < upper ? x : nextafter(bound, below ? upper : lower);
}

int start_move_inside(Box box, Method method, const double *start, int retreats, double *x) {
    int moved = 0;
    bool projects = method_searches_line(method) && retreats == 0; /* it may stand on a bound */
    for (int i = 0; i < box.n; i++) {
        x[i] = projects ? box_clamp(box, i, start[i]) : moved_inside(box.lower[i], box.upper[i], method == METHOD_TUNED, start[i],
                            paper_share * pow(retreat, retreats));
        moved += x[i] != start[i] || x[i] == box.lower[i] || x[i] == box.upper[i];
    }
    return moved;
}

bool start_inside(Oracle *oracle, Box box, Method method, const double *start, Point *p) {
    for (int k = 0, moved = 1; k < TRIES && moved > 0; k++) {
        moved = start_move_inside(box, method, start, k, p->x);
        if (isfinite(point_evaluate(oracle, p, STEP_PROBE)) && point_differentiate(oracle, p))
            return true;
    }
    return false;
}
