/* Where to cut a box in two. */
#include "solver/global/sieve.h"

/* A side is cut at this fraction of its width. Not a half, since minimisers are often round
   numbers, and one that lay on a cut would be in 2ⁿ boxes. */
static const double cut_fraction = 0.4871;
/* A side is lopsided if its far end is this many times further from 0 than its near end, or than 1.
   Halving it would take twenty rounds to get near the near end... */
static const double lopsided = 1e6;
/* ...so it is cut this many times further out than its near end. */
static const double outward_factor = 16;
/* An infinite side that begins beyond this is given up: doubles there are 0.1 apart. */
static const double farthest_cut = 1e15;
/* A side this narrow, relative to its ends, has too few doubles to be cut. */
static const double finest_relative = 8 * DBL_EPSILON;
/* Around 0 there are always more doubles, so cutting stops at this fraction of the user's side. */
static const double finest_absolute = 1e-40;

double split_point(Interval side) {
    double near = interval_abs(side).lo;
    if (interval_magnitude(side) <= lopsided * greater(near, 1))
        return (1 - cut_fraction) * side.lo + cut_fraction * side.hi;
    if (side.lo < -1 && side.hi > 1)
        return cut_fraction - 0.5;
    double cut = outward_factor * greater(near, 1) + cut_fraction;
    return side.hi > -side.lo ? cut : -cut;
}

static bool can_split(const BoxUnderTest *c, int i) {
    Interval side = c->box[i];
    if (!interval_finite(side))
        return true;
    return interval_width(side) >
           greater(finest_relative * interval_magnitude(side),
                   finest_absolute * lesser(interval_width(c->round->root[i]), 1));
}

static double relative_width(const BoxUnderTest *c, int i) {
    double whole = interval_width(c->round->root[i]);
    double local = greater(interval_magnitude(c->box[i]), 1);
    return lesser(interval_width(c->box[i]), DBL_MAX) / (whole / lopsided <= local ? whole : local);
}

/* Adds to each side's score its fraction of the change of function j, |slope|·width. False if the
   gradient is not bounded. */
static bool add_smear(const BoxUnderTest *c, int j, double *score) {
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

static int highest(const BoxUnderTest *c, const double *score) {
    int best = -1;
    for (int i = 0; i < c->n; i++)
        if (score[i] >= 0 && can_split(c, i) && (best < 0 || score[i] > score[best]))
            best = i;
    return best;
}

/* By turns, the infinite side that begins nearest and the widest finite one. */
static int side_of_open_box(const BoxUnderTest *c, double *score) {
    int nearest = -1;
    for (int i = 0; i < c->n; i++) {
        double near = interval_abs(c->box[i]).lo;
        bool open = !interval_finite(c->box[i]);
        if (open && near > farthest_cut)
            return -1;
        if (open && (nearest < 0 || near < interval_abs(c->box[nearest]).lo))
            nearest = i;
        score[i] = open ? -1 : relative_width(c, i);
    }
    int finite = highest(c, score);
    return finite >= 0 && c->outcome->cell->depth % 2 == 1 ? finite : nearest;
}

int side_to_split(const BoxUnderTest *c) {
    double *score = c->numbers;
    if (box_is_open(c->n, c->box))
        return side_of_open_box(c, score);
    vector_zero(c->n, score);
    bool by_slopes = c->whole.gradients && add_smear(c, 0, score);
    for (int j = 0; by_slopes && j < c->m; j++)
        by_slopes = !constraint_matters(c, j) || add_smear(c, 1 + j, score);
    for (int i = 0; !by_slopes && i < c->n; i++)
        score[i] = relative_width(c, i);
    return highest(c, score);
}
