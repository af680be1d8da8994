/* The tests that need the range of the gradient. */
#include "solver/global/sieve.h"

static Interval allowed_for(const BoxUnderTest *c, int j) {
    return c->round->setup->enclosure->allowed[j];
}

bool raise_bound(BoxUnderTest *c, double bound) {
    Cell *cell = c->outcome->cell;
    cell->bound = greater(bound, cell->bound);
    return cell->bound <= c->round->ceiling;
}

bool constraint_matters(const BoxUnderTest *c, int j) {
    Enclosed value = c->whole.values[1 + j];
    Interval allowed = allowed_for(c, j);
    return value.regularity < SMOOTH || (allowed.lo > -INFINITY && value.range.lo <= allowed.lo) ||
           (allowed.hi < INFINITY && value.range.hi >= allowed.hi);
}

bool minimiser_is_stationary(const BoxUnderTest *c) {
    bool stationary = c->whole.values[0].regularity >= SMOOTH && !box_is_open(c->n, c->box);
    for (int j = 0; j < c->m; j++)
        stationary &= !constraint_matters(c, j);
    return stationary;
}

Interval lagrangian(const BoxUnderTest *c, const Region *region, int i) {
    Interval sum = i < 0 ? region->values[0].range : region->gradients[i];
    for (int j = 0; j < c->m; j++) {
        double multiplier = c->whole.multipliers[j];
        if (multiplier == 0)
            continue;
        double limit = multiplier > 0 ? allowed_for(c, j).hi : allowed_for(c, j).lo;
        Interval part = i < 0
                            ? interval_subtract(region->values[1 + j].range, interval_point(limit))
                            : region->gradients[(1 + j) * c->n + i];
        sum = interval_add(sum, interval_scale(multiplier, part));
    }
    return sum;
}

/* Does a move along side i, in this direction, keep f from rising and feasible points feasible? */
static bool move_is_harmless(const BoxUnderTest *c, int i, double direction) {
    for (int j = 0; j <= c->m; j++) {
        Enclosed value = c->whole.values[j];
        Interval slope = c->whole.gradients[j * c->n + i];
        slope = direction > 0 ? slope : interval_negate(slope);
        bool must_not_rise = j == 0 || value.range.hi > allowed_for(c, j - 1).hi;
        bool must_not_fall = j > 0 && value.range.lo < allowed_for(c, j - 1).lo;
        if (value.regularity < CONTINUOUS || (must_not_rise && slope.hi > 0) ||
            (must_not_fall && slope.lo < 0))
            return false;
    }
    return true;
}

/* Where f is monotone along a side, the box shrinks to its lower face. */
bool test_monotonicity(BoxUnderTest *c) {
    bool inside_and_sloping = false;
    for (int i = 0; i < c->n; i++) {
        Interval *side = &c->box[i], slope = c->whole.gradients[i], root = c->round->root[i];
        if (side->lo > -INFINITY && move_is_harmless(c, i, -1))
            side->hi = side->lo;
        else if (side->hi < INFINITY && move_is_harmless(c, i, 1))
            side->lo = side->hi;
        inside_and_sloping |=
            (slope.lo > 0 && side->lo > root.lo) || (slope.hi < 0 && side->hi < root.hi);
    }
    return !(inside_and_sloping && minimiser_is_stationary(c));
}

/* L(x) lies in L(centre) + Σ slopeᵢ·(xᵢ − centreᵢ). That bounds L; and solved for xᵢ, given that L
   is under the ceiling, it narrows the box. */
bool test_mean_value(BoxUnderTest *c) {
    if (c->whole.values[0].regularity < CONTINUOUS)
        return true;
    Interval *offsets = c->intervals, *after = offsets + c->n; /* the sum of the later terms */
    Interval sum = interval_point(0), before = lagrangian(c, &c->centre, -1);
    for (int i = c->n; i-- > 0;) {
        offsets[i] = interval_subtract(c->box[i], c->centre.box[i]);
        after[i] = sum;
        sum = interval_add(sum, interval_multiply(c->slopes[i], offsets[i]));
    }
    if (!raise_bound(c, interval_add(before, sum).lo))
        return false;
    for (int i = 0; i < c->n; i++) {
        Interval allowed_change = interval_subtract((Interval){-INFINITY, c->round->ceiling},
                                                    interval_add(before, after[i]));
        Interval offset = interval_solve(c->slopes[i], offsets[i], allowed_change);
        if (interval_empty(offset))
            return false;
        c->box[i] = interval_meet(c->box[i], interval_add(c->centre.box[i], offset));
        if (interval_empty(c->box[i]))
            return false;
        before = interval_add(before, interval_multiply(c->slopes[i], offset));
    }
    return true;
}
