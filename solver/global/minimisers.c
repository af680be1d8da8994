#include "solver/global/minimisers.h"

#include <string.h>

/* The list holds no more minimisers than this, and no more coordinates in all. */
enum { MOST_MINIMISERS = 2000, MOST_KEPT_NUMBERS = 1000000 };

/* Two values tie if they differ by this fraction of the spread of f, taken as at most 1: about what
   a local run leaves undone... */
static const double tie_of_spread = 1e-8;
/* ...or by this fraction of f itself, which its rounding can reach. */
static const double tie_of_value = 1e-11;
/* Two runs have found the same point if they end this close, relative to |x| + min(width, 1). */
static const double same_place = 1e-6;
/* Runs that stall, as on a kink, end further apart. */
static const double same_place_if_stalled = 1e-3;
/* A start is kept this far inside its bounds. One that lay on a bound would be moved far inside by
   the solver, perhaps to another valley. */
static const double inset = 1e-12;
/* Where f is looked at between two points, to see if a hill separates them. Not a half, where
   symmetry may put a third minimiser. */
static const double between = 0.382;
/* To meet a constraint, a variable may move by PROOF_TOLERANCE of its value; and since 0 has no
   digits, also by this fraction of its box, or of 1. */
static const double move_at_zero = 1e-9;
/* A range that is nearer to 0 than this, but not 0, is the trace of an underflow. */
static const double underflow_zone = UNDERFLOW_ERROR / DBL_EPSILON;

Minimisers minimisers_new(Arena *arena, const BranchingSetup *setup, Sieve *sieve) {
    size_t n = (size_t)setup->box.n;
    int capacity = (int)lesser(MOST_MINIMISERS, 1 + MOST_KEPT_NUMBERS / (1.0 + n));
    return (Minimisers){.setup = setup,
                        .sieve = sieve,
                        .capacity = capacity,
                        .arena = arena,
                        .list = arena_alloc(arena, 1 + (size_t)capacity, sizeof(Minimiser)),
                        .value = {INFINITY, INFINITY},
                        .highest = -INFINITY,
                        .at_point =
                            arena_alloc(arena, 1 + (size_t)setup->enclosure->m, sizeof(Enclosed)),
                        .around = arena_alloc(arena, n, sizeof(Interval)),
                        .work = arena_doubles(arena, 2 * n)};
}

double minimisers_tie(const Minimisers *known) {
    if (known->count == 0)
        return 0;
    double f = known->value.hi, spread = lesser(greater(known->highest - f, 0), 1);
    double tie = tie_of_spread * spread + tie_of_value * fabs(f) + 2 * interval_width(known->value);
    return lesser(tie, PROOF_TOLERANCE / 2 * greater(fabs(f), 1));
}

static double distance(const Minimisers *known, const double *x, const double *y) {
    Box box = known->setup->box;
    double most = 0;
    for (int i = 0; i < box.n; i++)
        most = greater(most, fabs(x[i] - y[i]) / (fabs(x[i]) + lesser(box_width(box, i), 1)));
    return most;
}

Minimiser *minimisers_near(Minimisers *known, const double *x) {
    Minimiser *nearest = NULL;
    double least = INFINITY;
    for (int k = 0; k < known->count; k++) {
        double apart = distance(known, x, known->list[k].x);
        nearest = apart < least ? &known->list[k] : nearest;
        least = lesser(apart, least);
    }
    if (!nearest || least <= (known->converged ? same_place : same_place_if_stalled))
        return nearest;
    double *probe = known->work + known->setup->box.n;
    for (int i = 0; i < known->setup->box.n; i++)
        probe[i] = nearest->x[i] + between * (x[i] - nearest->x[i]);
    double level = greater(sieve_point(known->sieve, x)->range.hi, known->value.hi);
    const Enclosed *values = sieve_point(known->sieve, probe);
    bool joined = values_feasible(known->setup->enclosure, values) &&
                  values->range.hi <= level + minimisers_tie(known);
    return joined ? nearest : NULL;
}

bool minimisers_touch(Minimisers *known, const Interval *box) {
    int n = known->setup->box.n;
    double *low = known->work, *high = low + n;
    for (int i = 0; i < n; i++) {
        low[i] = box[i].lo;
        high[i] = box[i].hi;
    }
    for (int k = 0; k < known->count; k++)
        if (distance(known, known->list[k].x, low) <= same_place_if_stalled &&
            distance(known, known->list[k].x, high) <= same_place_if_stalled)
            return true;
    return false;
}

static void swap(Minimiser *a, Minimiser *b) {
    Minimiser was = *a;
    *a = *b;
    *b = was;
}

/* Takes a candidate from the places after the last, if it ties with the best and is new. */
static bool admit(Minimisers *known, Minimiser *candidate) {
    if (candidate->f > known->value.hi + minimisers_tie(known))
        return false;
    Minimiser *same = minimisers_near(known, candidate->x);
    if (same)
        same->runs += candidate->runs;
    if (same || known->count == known->capacity)
        return false;
    swap(candidate, &known->list[known->count++]);
    return true;
}

/* The candidate after the last becomes the best, and all the others must be admitted anew. */
static void adopt(Minimisers *known, Interval value, bool converged) {
    int before = known->count;
    swap(&known->list[0], &known->list[before]);
    known->count = 1;
    known->value = value;
    known->converged = converged;
    for (int k = 1; k <= before; k++)
        admit(known, &known->list[k]);
}

/* An equation can be met only to a tolerance. A constraint counts as met at a point if it holds for
   certain, or if moving the point a little could make it hold. The units of the constraint do not
   matter, and nor does the size of its violation: e⁻⁴⁰ is tiny, but no short move makes eˣ zero. */
static bool is_met(Enclosed at_point, Interval nearby, Interval allowed) {
    Interval value = at_point.range;
    if (at_point.regularity >= DEFINED_THROUGHOUT && value.lo >= allowed.lo &&
        value.hi <= allowed.hi)
        return true;
    if (at_point.regularity == DEFINED_NOWHERE || interval_empty(interval_meet(nearby, allowed)))
        return false;
    /* The move must be what reaches the limit, and not rounding or underflow, as in 1 + e⁻⁴⁰ ≤ 1.
     */
    bool moves = interval_width(nearby) > 2 * interval_width(value);
    bool underflows = interval_magnitude(value) > 0 && interval_magnitude(value) < underflow_zone;
    return at_point.regularity == CONSTANT || (moves && !underflows);
}

/* Leaves the values at the point in known->at_point. */
static bool is_nearly_feasible(Minimisers *known, const double *x) {
    const Enclosure *e = known->setup->enclosure;
    Box box = known->setup->box;
    memcpy(known->at_point, sieve_point(known->sieve, x), (1 + (size_t)e->m) * sizeof(Enclosed));
    if (values_feasible(e, known->at_point))
        return true;
    for (int i = 0; i < box.n; i++) {
        double move = PROOF_TOLERANCE * fabs(x[i]) + move_at_zero * lesser(box_width(box, i), 1);
        known->around[i] =
            (Interval){greater(x[i] - move, box.lower[i]), lesser(x[i] + move, box.upper[i])};
    }
    const Enclosed *nearby = sieve_values(known->sieve, known->around);
    bool met = true;
    for (int j = 0; j < e->m; j++)
        met &= is_met(known->at_point[1 + j], nearby[1 + j].range, e->allowed[j]);
    return met;
}

/* The range of f at the end of a run, if that is a point that counts. Unless the run has converged,
   the constraints must hold for certain. */
static bool value_of(Minimisers *known, const Result *result, Interval *value) {
    if (!isfinite(result->f) || !vector_finite(known->setup->box.n, result->x) ||
        !is_nearly_feasible(known, result->x))
        return false;
    const Enclosed *values = known->at_point;
    *value = interval_hull(values->range, interval_point(result->f));
    return (result->status == STATUS_CONVERGED ||
            values_feasible(known->setup->enclosure, values)) &&
           values->regularity != DEFINED_NOWHERE && value->hi < INFINITY;
}

/* Between values that tie, a run that has converged wins; and then one that is lower for certain.
 */
static bool is_better(const Minimisers *known, double f, Interval value, bool converged) {
    double best = known->list[0].f, tie = minimisers_tie(known);
    if (known->count == 0 || f < best - tie)
        return true;
    if (converged != known->converged)
        return converged && f <= best + tie / 2;
    return value.hi < known->value.lo;
}

bool minimisers_solve(Minimisers *known, const double *start, bool moves) {
    LocalSolver local_solver = known->setup->local_solver;
    Result result = local_solver.run(local_solver.context, start, moves);
    Interval value = WHOLE_LINE;
    bool counts = value_of(known, &result, &value);
    bool converged = result.status == STATUS_CONVERGED;
    bool better = counts && is_better(known, result.f, value, converged);
    Minimiser *candidate = &known->list[known->count];
    if (!candidate->x)
        candidate->x = arena_doubles(known->arena, known->setup->box.n);
    candidate->f = result.f;
    candidate->runs = 1;
    vector_copy(known->setup->box.n, result.x, candidate->x);
    bool another = counts && !better && admit(known, candidate);
    if (better)
        adopt(known, value, converged);
    if (better || known->runs == 0)
        local_solver.keep(local_solver.context);
    known->runs++;
    return better || another;
}

bool minimisers_solve_inside(Minimisers *known, const double *start, bool moves) {
    Box box = known->setup->box;
    for (int i = 0; i < box.n; i++) {
        double gap = inset * lesser(box_width(box, i), greater(fabs(start[i]), 1));
        double low = greater(box.lower[i] + gap, nextafter(box.lower[i], INFINITY));
        double high = lesser(box.upper[i] - gap, nextafter(box.upper[i], -INFINITY));
        known->work[i] = lesser(greater(start[i], low), high);
    }
    return minimisers_solve(known, known->work, moves);
}

static bool comes_before(const Minimisers *known, const double *x, const double *y) {
    int i = 0, last = known->setup->box.n - 1;
    while (i < last && fabs(x[i] - y[i]) <= same_place * fabs(x[i]))
        i++;
    return x[i] < y[i];
}

void minimisers_sort(Minimisers *known) {
    Minimiser *list = known->list;
    for (int next = 2; next < known->count; next++)
        for (int k = next; k > 1 && comes_before(known, list[k].x, list[k - 1].x); k--)
            swap(&list[k], &list[k - 1]);
}
