/* At 0, x⁴, x³ and −x⁴ fraction f, g and H. Where the Hessian cannot tell, f itself must be seen to
   rise or to stay level: along the flat directions, and for each variable that is not at rest. */
#include "solver/verdict/evidence.h"

/* A variable is not at rest if its own Newton step is this fraction of its size. */
static const double restless = 1e-4;
/* Each such variable costs a probe. With more of them, the point is not taken for a minimum. */
enum { MOST_RESTLESS = 16 };
/* Up to this many flat directions are probed one by one; more are probed as a random mixture. */
enum { FEW_DIRECTIONS = 3 };
/* A direction turns this many times, by angles that shrink so from one radian. */
enum { TURNS = 6 };
static const double narrowing = 0.6;

/* f can be seen to be level if its error is this fraction of a change that is known to be real. */
static const double slight_error = 1e-6;
/* Far out, a tail like that of √(1 + x²) − x ends in rounding errors, so far less is allowed. */
static const double slight_error_if_far = 1e-12;

/* So that the largest component is the size of its variable. */
static double *normalised(const Evidence *v, double *direction) {
    double largest = DBL_MIN;
    FOR_GREATEST(largest, i, v->n, largest = greater(fabs(direction[i]) / v->size[i], largest));
    FOR_EACH(i, v->n, direction[i] /= largest);
    return direction;
}

static double *mixture(Evidence *v, Curvature flat) {
    const double least_weight = 0.2; /* so that none is left out */
    double *direction = arena_doubles(&v->arena, v->n);
    uint64_t seed = 1;
    for (int k = 0; k < flat.count; k++) {
        double weight = 2 * random_uniform(&seed) - 1;
        vector_step(v->n, direction, weight + copysign(least_weight, weight),
                    normalised(v, flat.directions + (size_t)k * v->n), direction);
    }
    return normalised(v, direction);
}

/* The slope a little way along the direction, or NaN. e->nearby has the gradient. */
static double slope_along(Evidence *v, double *direction) {
    Point *p = &v->e->nearby;
    move_in_box(v, v->p->x, profile_first_length(v), normalised(v, direction), p->x);
    if (!point_scout(v->e->oracle, p, HESSIAN_AUTO))
        return NAN;
    FOR_EACH(i, v->n,
             p->g[i] = p->x[i] != v->p->x[i] && fabs(p->g[i]) > MARGIN * v->noise[i] ? p->g[i] : 0);
    return vector_dot(v->n, p->g, direction);
}

/* In a mixture, the variables that rise may drown one that falls. So it is cut down to those whose
   own slope is downhill. True if f then slopes down. */
static bool part_falls(Evidence *v, const double *mixed, int side, double *direction) {
    FOR_EACH(i, v->n, direction[i] = side * mixed[i]);
    slope_along(v, direction);
    FOR_EACH(i, v->n, direction[i] = direction[i] * v->e->nearby.g[i] < 0 ? direction[i] : 0);
    return vector_norm(v->n, direction) > 0 && slope_along(v, direction) < 0;
}

/* f may fall only in a narrow cone, which no mixture hits. So the direction turns downhill on a
   small sphere. True if it comes to where f slopes down. */
static bool turn_downhill(Evidence *v, double *direction) {
    double *u = v->work[0], *across = v->work[1], slope = slope_along(v, direction);
    for (int k = 0; k < TURNS && slope > 0; k++) {
        FOR_EACH(i, v->n, u[i] = direction[i] / v->size[i]);
        vector_times(v->n, v->e->nearby.g, v->size, across);
        double length = vector_norm(v->n, u);
        vector_step(v->n, across, -slope / (length * length), u, across);
        vector_step(v->n, u, -tan(pow(narrowing, k)) * length / vector_norm(v->n, across), across,
                    u);
        vector_times(v->n, u, v->size, direction);
        slope = vector_finite(v->n, direction) ? slope_along(v, direction) : NAN;
    }
    return slope < 0;
}

static Verdict probe_flat_directions(Evidence *v, Curvature flat) {
    Verdict verdict = {.status = STATUS_CONVERGED};
    double *mixed = mixture(v, flat), *direction = arena_doubles(&v->arena, v->n);
    int singly = flat.count <= FEW_DIRECTIONS ? flat.count : flat.negative;
    v->mixed = flat.count > singly || subproblem_is_iterative(v->e->subproblem);
    for (int k = 0; k < singly && verdict.status == STATUS_CONVERGED; k++)
        verdict = profile_verdict(v, flat.directions + (size_t)k * v->n, false);
    if (flat.count > singly && verdict.status == STATUS_CONVERGED)
        verdict = profile_verdict(v, mixed, false);
    for (int side = -1; side <= 1 && flat.count > 1; side += 2)
        if (verdict.status == STATUS_CONVERGED && part_falls(v, mixed, side, direction))
            verdict = profile_verdict(v, direction, false);
    if (flat.count > 1 && verdict.status == STATUS_CONVERGED && turn_downhill(v, mixed))
        verdict = profile_verdict(v, mixed, false);
    return verdict;
}

static Verdict probe_restless(Evidence *v) {
    double *direction = arena_doubles(&v->arena, v->n);
    Verdict verdict = {.status = STATUS_CONVERGED};
    for (int i = 0, count = 0; i < v->n && verdict.status == STATUS_CONVERGED; i++) {
        if (!has_underflowed(v, i) &&
            (is_quiet(v, i) || fabs(v->p->g[i]) <= restless * v->diagonal[i] * v->size[i]))
            continue;
        if (++count > MOST_RESTLESS)
            return course_stalled(v->e->course, v->p,
                                  has_underflowed(v, i) ? CAUSE_PLATEAU : CAUSE_UNPROVED);
        direction[i] = v->size[i];
        verdict = profile_verdict(v, direction, true);
        direction[i] = 0;
    }
    return verdict;
}

/* Where f is nothing but rounding, as cos(10²⁰x) is, everything looks level. So its error must be
   slight beside f, or the run's decrease, or, unless x has run far, what a short step does to f. */
static bool f_is_resolved(Evidence *v) {
    const double short_step = 0.1; /* as a fraction of the sizes */
    const Point *p = v->p;
    bool far = has_run_far(v->e->course) || has_only_drifted(v->e->course, p);
    double slight = far ? slight_error_if_far : slight_error;
    double least = p->rounding.f / slight, *step = v->work[0];
    bool only_underflow = p->rounding.f < DBL_MIN; /* the probes have their own test for that */
    if (only_underflow || least <= fmax(fabs(p->f), v->e->course->first_f - p->f))
        return true;
    uint64_t seed = 1;
    for (int i = 0; i < v->n; i++)
        step[i] = v->size[i] * (random_uniform(&seed) - 0.5);
    move_in_box(v, p->x, short_step, step, v->e->probe.x);
    return !far && least <= fabs(point_evaluate(v->e->oracle, &v->e->probe, STEP_PROBE) - p->f);
}

/* On a straight line, and by a fraction of what the diagonal alone would give that is far above the
   error of the direction. */
static bool rises_both_ways(Evidence *v, double *direction) {
    const double length = 0.5, clearly = 1e-8;
    vector_times(v->n, v->diagonal, normalised(v, direction), v->work[0]);
    double least = v->p->f + clearly * vector_dot(v->n, direction, v->work[0]);
    for (int side = -1; side <= 1; side += 2) {
        move_in_box(v, v->p->x, side * length, direction, v->e->probe.x);
        if (!(point_evaluate(v->e->oracle, &v->e->probe, STEP_PROBE) > least))
            return false;
    }
    return true;
}

/* If f cannot be negative, and is 0 but for rounding and Newton's short step, no probe can find
   anything lower. Nor is it a tail, as of e⁻ˣ, if curvature holds along that step, x has not run
   far, and the flat direction has walls. That saves dozens of solves with a singular matrix. */
static bool is_at_floor(Evidence *v, Curvature flat) {
    const Point *p = v->p;
    return v->e->oracle->objective->never_negative && flat.steady && !has_run_far(v->e->course) &&
           !p->rounding.underflow && p->f <= MARGIN * p->rounding.f + MOST_LEFT * v->decrease &&
           rises_both_ways(v, flat.directions);
}

Verdict probe_flat_point(Evidence *v, Curvature flat, Cause cause) {
    if (!f_is_resolved(v))
        return course_stalled(v->e->course, v->p, CAUSE_NOISE);
    bool floor = is_at_floor(v, flat);
    Verdict verdict =
        floor ? (Verdict){.status = STATUS_CONVERGED} : probe_flat_directions(v, flat);
    if (verdict.status == STATUS_CONVERGED)
        verdict = probe_restless(v);
    if (verdict.status != STATUS_CONVERGED)
        return verdict;
    if (floor)
        return (Verdict){STATUS_CONVERGED, CAUSE_FLOOR, ORDER_DEGENERATE};
    return flat.known ? (Verdict){STATUS_CONVERGED, cause, ORDER_DEGENERATE} : (Verdict){0};
}
