/* Where to cut a box in two. */
#include "solver/global/sieve.h"

/* Not a half: minimisers like round numbers, and one on a cut would lie in 2ⁿ boxes. */
static const double share = 0.4871;
/* A side with a far end, or none, is cut this many times further out than its near end. */
static const double stride = 16;
/* A side counts as having a far end if that is this many times further out than its near end. */
static const double far = 1e6;
/* An infinite side that begins beyond this is given up. */
static const double horizon = 1e15;
/* No side is cut that is this narrow, relative to its place or to the user's side. */
static const double finest_relative = 8 * DBL_EPSILON, finest_absolute = 1e-40;

double split_point(Interval side) {
    double near = interval_abs(side).lo;
    if (interval_magnitude(side) <= far * greater(near, 1))
        return (1 - share) * side.lo + share * side.hi;
    if (side.lo < -1 && side.hi > 1)
        return share - 0.5;
    double cut = stride * greater(near, 1) + share;
    return side.hi > -side.lo ? cut : -cut;
}

static bool can_split(const Case *c, int i) {
    Interval side = c->box[i];
    if (!interval_finite(side))
        return true;
    return interval_width(side) >
           greater(finest_relative * interval_magnitude(side),
                   finest_absolute * lesser(interval_width(c->round->root[i]), 1));
}

static double relative_width(const Case *c, int i) {
    double whole = interval_width(c->round->root[i]);
    double local = greater(interval_magnitude(c->box[i]), 1);
    return lesser(interval_width(c->box[i]), DBL_MAX) / (whole / far <= local ? whole : local);
}

/* Adds each side's share of the change of function j. False if its gradient does not tell. */
static bool add_smear(const Case *c, int j, double *score) {
    const Interval *slopes = c->whole.gradients + (size_t)j * c->n;
    double total = 0;
    for (int i = 0; i < c->n; i++)
        total += product_of_ends(interval_magnitude(slopes[i]), interval_width(c->box[i]));
    if (c->whole.values[j].regularity < CONTINUOUS || total == INFINITY)
        return false;
    for (int i = 0; i < c->n && total > 0; i++)
        score[i] +=
            product_of_ends(interval_magnitude(slopes[i]), interval_width(c->box[i])) / total;
    return true;
}

static int highest(const Case *c, const double *score) {
    int best = -1;
    for (int i = 0; i < c->n; i++)
        if (score[i] >= 0 && can_split(c, i) && (best < 0 || score[i] > score[best]))
            best = i;
    return best;
}

/* By turns, the infinite side that begins nearest and the widest finite one. */
static int side_of_open_box(const Case *c, double *score) {
    int nearest = -1;
    for (int i = 0; i < c->n; i++) {
        double near = interval_abs(c->box[i]).lo;
        bool open = !interval_finite(c->box[i]);
        if (open && near > horizon)
            return -1;
        if (open && (nearest < 0 || near < interval_abs(c->box[nearest]).lo))
            nearest = i;
        score[i] = open ? -1 : relative_width(c, i);
    }
    int finite = highest(c, score);
    return finite >= 0 && c->outcome->cell->depth % 2 == 1 ? finite : nearest;
}

int side_to_split(const Case *c) {
    double *score = c->numbers;
    if (box_is_open(c->n, c->box))
        return side_of_open_box(c, score);
    vector_zero(c->n, score);
    bool told = c->whole.gradients && add_smear(c, 0, score);
    for (int j = 0; told && j < c->m; j++)
        told = !constraint_matters(c, j) || add_smear(c, 1 + j, score);
    for (int i = 0; !told && i < c->n; i++)
        score[i] = relative_width(c, i);
    return highest(c, score);
}
