/* At 0, x⁴, x³ and −x⁴ share f, g and H. Where the Hessian cannot tell, f itself must be seen to
   rise on both sides or to stay level on both: along the flat directions, and for each variable
   that has not come to rest. */
#include "solver/verdict/evidence.h"

#include <float.h>

/* A variable has not come to rest if its own Newton step is this share of its size. */
static const double restless = 1e-4;
/* So many of those are tried. With more, the point is not taken for a minimum. */
enum { MOST_RESTLESS = 16 };
/* A direction turns this many times, by angles that begin at one radian and shrink by this factor.
 */
enum { TURNS = 6 };
static const double narrowing = 0.6;

/* So that the largest component is the size of its variable. */
static void normalise(const Evidence *v, double *direction) {
    double largest = 0;
    FOR_GREATEST(largest, i, v->n, largest = greater(fabs(direction[i]) / v->size[i], largest));
    if (largest > 0)
        FOR_EACH(i, v->n, direction[i] /= largest);
}

static void mix(const Evidence *v, Curvature flat, double *direction) {
    const double least_weight = 0.2; /* so that none is left out */
    uint64_t seed = 1;
    vector_zero(v->n, direction);
    for (int k = 0; k < flat.count; k++) {
        double weight = 2 * random_uniform(&seed) - 1, *u = flat.directions + (size_t)k * v->n;
        normalise(v, u);
        vector_step(v->n, direction, weight + copysign(least_weight, weight), u, direction);
    }
    normalise(v, direction);
}

/* The gradient, in the variables' sizes, at t·u. Returns the slope outwards, or NaN. */
static double slope_at(Evidence *v, double t, const double *u, double *g) {
    Point *p = &v->e->nearby;
    Box box = v->e->box;
    FOR_EACH(i, v->n,
             p->x[i] =
                 lesser(greater(v->p->x[i] + t * u[i] * v->size[i], box.lower[i]), box.upper[i]));
    if (!point_scout(v->e->oracle, p, HESSIAN_AUTO))
        return NAN;
    FOR_EACH(i, v->n, g[i] = p->x[i] != v->p->x[i] ? p->g[i] * v->size[i] : 0);
    return vector_dot(v->n, g, u);
}

/* Among many flat variables, f may fall only in a narrow cone, which no random direction hits. So
   the direction turns downhill on a small sphere. True if it comes to where f slopes down. */
static bool turn_downhill(Evidence *v, double *direction) {
    int n = v->n;
    double *u = arena_doubles(&v->arena, n), *across = arena_doubles(&v->arena, n);
    FOR_EACH(i, n, u[i] = direction[i] / v->size[i]);
    for (int k = 0; k < TURNS; k++) {
        vector_scale(n, 1 / vector_norm(n, u), u);
        double slope = vector_finite(n, u) ? slope_at(v, profile_first_length(v), u, across) : NAN;
        if (!(slope >= 0)) {
            vector_times(n, u, v->size, direction);
            normalise(v, direction);
            return slope < 0;
        }
        vector_step(n, across, -slope, u, across);
        vector_step(n, u, -tan(pow(narrowing, k)) / vector_norm(n, across), across, u);
    }
    return false;
}

/* Has variable i neither slope nor curvature, only because they underflow? */
static bool is_numb(const Evidence *v, int i) {
    const double tiny = DBL_MIN / DBL_EPSILON / DBL_EPSILON;
    return v->p->rounding.underflow && v->free[i] > 0 && fabs(v->diagonal[i]) < tiny &&
           fabs(v->p->g[i]) < tiny;
}

static bool is_restless(const Evidence *v, int i) {
    return is_numb(v, i) ||
           (!is_quiet(v, i) && fabs(v->p->g[i]) > restless * v->diagonal[i] * v->size[i]);
}

/* `variable` is the restless one that the direction moves, or -1. The status is RUNNING if f falls.
 */
static Verdict probe_both_sides(Evidence *v, const double *direction, int variable) {
    const Course *course = v->e->course;
    Profile sides[2];
    for (int k = 0; k < 2; k++)
        if ((sides[k] = profile_along(v, direction, k ? -1 : 1)) == PROFILE_FALLS)
            return (Verdict){.second_order = ORDER_SADDLE};
    if (is_running_away(course, v->p) || sides[0] == PROFILE_LOST || sides[1] == PROFILE_LOST)
        return stalled(course, v->p, CAUSE_NOISE);
    if (sides[0] != PROFILE_LEVEL && sides[1] != PROFILE_LEVEL)
        return (Verdict){.status = STATUS_CONVERGED};
    if (variable >= 0 && is_numb(v, variable))
        return stalled(course, v->p, CAUSE_PLATEAU);
    /* Level for ever on one side only, f is approaching a limit there; unless its slope is exactly
     * 0. */
    Profile other = sides[sides[0] == PROFILE_LEVEL];
    bool lopsided = other == PROFILE_RISES || (variable >= 0 && other == PROFILE_RISES_LATE);
    if (lopsided && vector_dot(v->n, v->p->g, direction) != 0)
        return stalled(course, v->p, CAUSE_RUNAWAY);
    return (Verdict){.status = STATUS_CONVERGED};
}

static Verdict probe_restless(Evidence *v, double *direction) {
    Verdict verdict = {.status = STATUS_CONVERGED};
    for (int i = 0, count = 0; i < v->n && verdict.status == STATUS_CONVERGED; i++) {
        if (!is_restless(v, i))
            continue;
        if (++count > MOST_RESTLESS)
            return stalled(v->e->course, v->p, is_numb(v, i) ? CAUSE_PLATEAU : CAUSE_NOISE);
        vector_zero(v->n, direction);
        direction[i] = v->size[i];
        verdict = probe_both_sides(v, direction, i);
    }
    return verdict;
}

/* Where f is nothing but rounding, as cos(1e20 x) is, everything looks level. So its error must be
   slight beside f itself, or the run's decrease, or what a short step in any direction does to it.
 */
static bool f_is_resolved(Evidence *v) {
    const double slight = 1e-6, short_step = 0.1;
    const Point *p = v->p;
    Point *other = &v->e->probe;
    double least = p->rounding.f / slight;
    if (least <= fmax(fabs(p->f), v->e->course->first_f - p->f))
        return true;
    uint64_t seed = 1;
    for (int i = 0; i < v->n; i++)
        other->x[i] =
            box_inside(v->e->box, i, p->x[i],
                       p->x[i] + short_step * v->size[i] * (random_uniform(&seed) - 0.5), 1);
    return least <= fabs(point_evaluate(v->e->oracle, other, STEP_PROBE) - p->f);
}

Verdict probe_flat_point(Evidence *v, Curvature flat, Cause cause) {
    if (!f_is_resolved(v))
        return stalled(v->e->course, v->p, CAUSE_NOISE);
    double *direction = arena_doubles(&v->arena, v->n);
    Verdict verdict = {.status = STATUS_CONVERGED};
    if (flat.negative && flat.count > 1) {
        mix(v, (Curvature){.count = 1, .directions = flat.directions}, direction);
        verdict = probe_both_sides(v, direction, -1);
    }
    mix(v, flat, direction);
    if (verdict.status == STATUS_CONVERGED)
        verdict = probe_both_sides(v, direction, -1);
    if (verdict.status == STATUS_CONVERGED && flat.count > 1 && turn_downhill(v, direction) &&
        profile_along(v, direction, 1) == PROFILE_FALLS)
        return (Verdict){.second_order = ORDER_SADDLE};
    if (verdict.status == STATUS_CONVERGED)
        verdict = probe_restless(v, direction);
    if (verdict.status != STATUS_CONVERGED)
        return verdict;
    return flat.known ? (Verdict){STATUS_CONVERGED, cause, ORDER_DEGENERATE} : (Verdict){0};
}
