/* The cheap tests come first, and each stage encloses only the boxes that are left. */
#include "solver/global/sieve.h"

#include <string.h>

struct Sieve {
    const Enclosure *enclosure;
    void *workspace;
    BoxUnderTest cases[MOST_REGIONS], *open[MOST_REGIONS];
    int count; /* of the open cases */
};

static Interval *intervals(Arena *arena, size_t count) {
    return arena_alloc(arena, count, sizeof(Interval));
}

static Region region_new(Arena *arena, const Enclosure *e, int order) {
    size_t n = (size_t)e->n, functions = 1 + (size_t)e->m;
    return (Region){.box = intervals(arena, n),
                    .multipliers = arena_doubles(arena, functions),
                    .values = arena_alloc(arena, functions, sizeof(Enclosed)),
                    .gradients = order >= 1 ? intervals(arena, functions * n) : NULL,
                    .hessian = order >= 2 ? intervals(arena, n * n) : NULL};
}

Sieve *sieve_new(Arena *arena, const Enclosure *e) {
    Sieve *sieve = arena_alloc(arena, 1, sizeof *sieve);
    sieve->enclosure = e;
    sieve->workspace = e->workspace_new(e->context);
    /* The tests need a few vectors, the simplex tableau, and two matrices for the Hessian's. */
    size_t n = (size_t)e->n, rows = 8 + (e->order >= 1 ? e->m : 0) + (e->order >= 2 ? 2 * n : 0);
    double *numbers = arena_doubles(arena, rows * (n + 8));
    Interval *scratch = intervals(arena, (8 + (e->order >= 2 ? n : 0)) * n);
    for (int k = 0; k < e->block; k++)
        sieve->cases[k] = (BoxUnderTest){.n = e->n,
                                         .m = e->m,
                                         .whole = region_new(arena, e, e->order),
                                         .centre = region_new(arena, e, e->order - 1),
                                         .slopes = intervals(arena, n),
                                         .entered = intervals(arena, n),
                                         .shown = intervals(arena, n),
                                         .numbers = numbers,
                                         .intervals = scratch};
    return sieve;
}

void sieve_close(Sieve *sieve) {
    sieve->enclosure->workspace_free(sieve->workspace);
}

bool values_feasible(const Enclosure *e, const Enclosed *values) {
    bool feasible = true;
    for (int j = 0; j < e->m; j++) {
        Interval range = values[1 + j].range;
        feasible &= values[1 + j].regularity >= DEFINED_THROUGHOUT &&
                    range.lo >= e->allowed[j].lo && range.hi <= e->allowed[j].hi;
    }
    return feasible;
}

const Enclosed *sieve_point(Sieve *sieve, const double *x) {
    Region *region = &sieve->cases[0].centre;
    for (int i = 0; i < sieve->enclosure->n; i++)
        region->box[i] = interval_point(x[i]);
    sieve->enclosure->enclose(sieve->workspace, 1, &region, 0);
    return region->values;
}

const Enclosed *sieve_values(Sieve *sieve, const Interval *box) {
    Region *region = &sieve->cases[0].centre;
    memcpy(region->box, box, (size_t)sieve->enclosure->n * sizeof *box);
    sieve->enclosure->enclose(sieve->workspace, 1, &region, 0);
    return region->values;
}

static Regularity least_regularity(const BoxUnderTest *c) {
    Regularity least = CONSTANT;
    for (int j = 0; j <= c->m; j++)
        if (c->whole.values[j].regularity < least)
            least = c->whole.values[j].regularity;
    return least;
}

/* Shows the watcher the slabs that the box has lost. */
static void show_loss(BoxUnderTest *c, Exclusion by) {
    const BranchingSetup *setup = c->round->setup;
    for (int i = 0; i < c->n; i++) {
        Interval was = c->shown[i], now = c->box[i];
        c->shown[i] = (Interval){was.lo, now.lo};
        if (now.lo > was.lo)
            setup->watch(setup->watcher, c->shown, by);
        c->shown[i] = (Interval){now.hi, was.hi};
        if (now.hi < was.hi)
            setup->watch(setup->watcher, c->shown, by);
        c->shown[i] = now;
    }
}

static bool passes(BoxUnderTest *c, bool passed, Exclusion by) {
    const BranchingSetup *setup = c->round->setup;
    if (!passed)
        c->outcome->excluded = by;
    if (setup->watch && passed)
        show_loss(c, by);
    else if (setup->watch)
        setup->watch(setup->watcher, c->shown, by);
    return passed;
}

static void keep_those_that_pass(Sieve *sieve, bool (*stage)(BoxUnderTest *)) {
    int kept = 0;
    for (int k = 0; k < sieve->count; k++)
        if (stage(sieve->open[k]))
            sieve->open[kept++] = sieve->open[k];
    sieve->count = kept;
}

/* The stages */

static bool constraint_fails(const BoxUnderTest *c) {
    const Interval *allowed = c->round->setup->enclosure->allowed;
    for (int j = 0; j < c->m; j++)
        if (interval_empty(interval_meet(c->whole.values[1 + j].range, allowed[j])))
            return true;
    return false;
}

static bool judge_values(BoxUnderTest *c) {
    Interval f = c->whole.values[0].range;
    c->outcome->top = lesser(c->outcome->top, f.hi);
    if (least_regularity(c) == DEFINED_NOWHERE)
        return passes(c, false, BY_DOMAIN);
    if (constraint_fails(c))
        return passes(c, false, BY_CONSTRAINT);
    return raise_bound(c, f.lo) || passes(c, false, BY_VALUE);
}

static bool judge_narrowing(BoxUnderTest *c) {
    bool plain = least_regularity(c) > DEFINED_PERHAPS &&
                 values_feasible(c->round->setup->enclosure, c->whole.values);
    bool intact = memcmp(c->box, c->entered, c->n * sizeof *c->box) == 0;
    bool kept = judge_values(c) && passes(c, !c->whole.emptied, plain ? BY_VALUE : BY_NARROWING);
    if (!kept || !intact)
        c->outcome->domain = least_regularity(c);
    return kept;
}

/* Baumann's centre gives the mean-value form its highest bound. It lies downhill, too. */
static double best_centre(Interval side, Interval slope) {
    if (!interval_finite(side) || !interval_finite(slope) || !(slope.lo < slope.hi))
        return interval_middle(side);
    double fraction = lesser(greater(slope.lo / (slope.lo - slope.hi), 0), 1);
    return lesser(greater((1 - fraction) * side.lo + fraction * side.hi, side.lo), side.hi);
}

static void set_centre(BoxUnderTest *c, int i, double x) {
    c->outcome->centre[i] = x;
    c->centre.box[i] = interval_point(x);
}

static bool judge_gradient(BoxUnderTest *c) {
    if (!judge_values(c) || !passes(c, test_monotonicity(c), BY_MONOTONICITY))
        return false;
    bool slopes_tell = c->m == 0 && c->whole.values[0].regularity >= CONTINUOUS;
    for (int i = 0; i < c->n; i++)
        set_centre(c, i, best_centre(c->box[i], slopes_tell ? c->whole.gradients[i] : WHOLE_LINE));
    return true;
}

static bool take_middle(BoxUnderTest *c) {
    for (int i = 0; i < c->n; i++)
        set_centre(c, i, interval_middle(c->box[i]));
    return true;
}

static bool note_centre(BoxUnderTest *c) {
    Enclosed f = c->centre.values[0];
    bool counts = f.regularity > DEFINED_PERHAPS &&
                  values_feasible(c->round->setup->enclosure, c->centre.values);
    c->outcome->centre_top = counts ? f.range.hi : INFINITY;
    c->outcome->cell->estimate = f.range.hi;
    return true;
}

static bool judge_centre(BoxUnderTest *c) {
    note_centre(c);
    choose_multipliers(c);
    for (int i = 0; i < c->n; i++)
        c->slopes[i] = lagrangian(c, &c->whole, i);
    return passes(c, test_mean_value(c), BY_MEAN_VALUE);
}

/* About the best point the gradient vanishes, and convexity alone settles the box. */
static bool wants_hessian(BoxUnderTest *c) {
    const double *best = c->round->best;
    bool holds_best = box_holds(c->n, c->box, best);
    for (int j = 0; j <= c->m; j++)
        if (c->whole.values[j].regularity < SMOOTH && (j == 0 || c->whole.multipliers[j - 1] != 0))
            return false;
    for (int i = 0; i < c->n; i++)
        set_centre(c, i, holds_best ? best[i] : interval_middle(c->box[i]));
    return true;
}

static bool judge_hessian(BoxUnderTest *c) {
    note_centre(c);
    refine_gradient(c);
    return passes(c, test_quadratic(c), BY_CURVATURE) &&
           passes(c, test_monotonicity(c), BY_MONOTONICITY) &&
           passes(c, test_concavity(c), BY_CURVATURE) && passes(c, test_newton(c), BY_NEWTON);
}

static void enclose_open(Sieve *sieve, bool centres, int order) {
    Region *regions[MOST_REGIONS];
    for (int k = 0; k < sieve->count; k++)
        regions[k] = centres ? &sieve->open[k]->centre : &sieve->open[k]->whole;
    if (sieve->count > 0)
        sieve->enclosure->enclose(sieve->workspace, sieve->count, regions, order);
}

static void open_cases(Sieve *sieve, const Round *round, int count, BoxOutcome *outcomes) {
    sieve->count = count;
    for (int k = 0; k < count; k++) {
        BoxUnderTest *c = sieve->open[k] = &sieve->cases[k];
        BoxOutcome *outcome = &outcomes[k];
        *outcome = (BoxOutcome){.cell = outcome->cell,
                                .domain = CONSTANT,
                                .top = INFINITY,
                                .centre = outcome->centre,
                                .centre_top = INFINITY};
        c->round = round;
        c->outcome = outcome;
        c->box = c->whole.box = outcome->cell->box;
        memcpy(c->entered, c->box, c->n * sizeof *c->box);
        memcpy(c->shown, c->box, c->n * sizeof *c->box);
    }
}

static void use_derivatives(Sieve *sieve) {
    enclose_open(sieve, false, 1);
    keep_those_that_pass(sieve, judge_gradient);
    enclose_open(sieve, true, 0);
    keep_those_that_pass(sieve, judge_centre);
    if (sieve->enclosure->order < 2)
        return;
    keep_those_that_pass(sieve, wants_hessian);
    enclose_open(sieve, false, 2);
    enclose_open(sieve, true, 1);
    keep_those_that_pass(sieve, judge_hessian);
}

void sieve_boxes(Sieve *sieve, const Round *round, int count, BoxOutcome *outcomes) {
    open_cases(sieve, round, count, outcomes);
    Region *regions[MOST_REGIONS];
    for (int k = 0; k < count; k++)
        regions[k] = &sieve->cases[k].whole;
    sieve->enclosure->narrow(sieve->workspace, count, regions, round->ceiling);
    keep_those_that_pass(sieve, judge_narrowing);
    if (sieve->enclosure->order >= 1) {
        use_derivatives(sieve);
    } else {
        keep_those_that_pass(sieve, take_middle);
        enclose_open(sieve, true, 0);
        keep_those_that_pass(sieve, note_centre);
    }
    for (int k = 0; k < count; k++) {
        const BoxUnderTest *c = &sieve->cases[k];
        int side = outcomes[k].side = outcomes[k].excluded ? -1 : side_to_split(c);
        outcomes[k].shrunk =
            side >= 0 && interval_width(c->box[side]) < interval_width(c->entered[side]) / 2;
    }
}
