#include "solver/start.h"

#include <float.h>

/* The paper moves a start that is this close to a bound, or outside it [section 4]. */
static const double paper_margin = 100 * DBL_EPSILON;
/* It moves it this fraction of the box's width inside [section 4]. */
static const double paper_fraction = 0.1;
/* If f is undefined there, each further try multiplies the fraction by this, and so stays nearer to
   the start that the user gave. */
static const double retreat = 1e-4;

/* x, unless that is within `margin` of a bound: then the point `distance` inside that bound. */
static double moved_inside(Box box, int i, double x, double margin, double distance) {
    double lower = box.lower[i], upper = box.upper[i];
    if (x - lower > margin && upper - x > margin)
        return x;
    bool below = x - lower <= margin;
    double bound = below ? lower : upper;
    x = bound + (below ? distance : -distance);
    return x > lower && x < upper ? x : nextafter(bound, below ? upper : lower);
}

/* The length of which the start moves a fraction. In the paper it is the box's width. With a huge
   bound on the far side that would move the start very far, so the default method takes
   max(1, |near bound|) if that is less. All methods do so where the width is infinite. */
static double width_for(Box box, int i, double x, double margin, Method method) {
    double width = box_width(box, i),
           bound = x - box.lower[i] <= margin ? box.lower[i] : box.upper[i];
    return isinf(width) || method == METHOD_TUNED ? fmin(width, fmax(1, fabs(bound))) : width;
}

int start_move_inside(Box box, Method method, const double *start, int retreats, double *x) {
    int moved = 0;
    bool projects = method_searches_line(method) && retreats == 0; /* it may stand on a bound */
    double margin = method == METHOD_TUNED ? 0 : paper_margin;
    for (int i = 0; i < box.n; i++) {
        double distance =
            paper_fraction * pow(retreat, retreats) * width_for(box, i, start[i], margin, method);
        x[i] = projects ? box_clamp(box, i, start[i])
                        : moved_inside(box, i, start[i], margin, distance);
        moved += x[i] != start[i] || x[i] == box.lower[i] || x[i] == box.upper[i];
    }
    return moved;
}

int start_move_by_size(Box box, const double *size, const double *start, int retreats, double *x) {
    int moved = 0;
    double fraction = paper_fraction * pow(retreat, retreats);
    for (int i = 0; i < box.n; i++) {
        x[i] = moved_inside(box, i, start[i], 0, size ? fraction * size[i] : 0);
        moved += x[i] != start[i];
    }
    return moved;
}

bool start_inside(Oracle *oracle, Box box, Method method, const double *start, Point *p) {
    for (int k = 0, moved = 1; k < START_TRIES && moved > 0; k++) {
        moved = start_move_inside(box, method, start, k, p->x);
        if (isfinite(point_evaluate(oracle, p, STEP_PROBE)) && point_differentiate(oracle, p))
            return true;
        if (p->outside)
            break;
    }
    return false;
}
