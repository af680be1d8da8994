#include "solver/probe.h"

#include "solver/hessian.h"
#include "solver/knob.h"
#include "solver/vector.h"

#include <math.h>

/* Directions in which the Hessian is scouted, and in which f is tried if it is not convex. */
enum { SCOUTS = 3, SEARCHES = 12 };

typedef struct {
    Solver *s;
    Probing at;
    Curvature curvature;
    Arena arena;
    double *direction, *correction;
    uint64_t seed;
} Probe;

static double size_of(const Probe *p, int i) {
    return fmin(p->s->cap[i], p->s->box.upper[i] - p->s->box.lower[i]);
}

/* So that the largest component is the size of its variable. */
static void normalise(const Probe *p, double *direction) {
    double largest = 0;
    for (int i = 0; i < p->s->n; i++)
        largest = greater(fabs(direction[i]) / size_of(p, i), largest);
    for (int i = 0; i < p->s->n && largest > 0; i++)
        direction[i] /= largest;
}

static void mix_directions(Probe *p) {
    int n = p->s->n;
    vector_zero(n, p->direction);
    for (int k = 0; k < p->curvature.count; k++) {
        double weight = 2 * random_uniform(&p->seed) - 1;
        vector_step(n, p->direction, weight + copysign(0.2, weight), p->curvature.directions + (size_t)k * n, p->direction);
    }
    normalise(p, p->direction);
}

/* to = from + t·direction, kept in the box. False if that is `from` itself. */
static bool move(const Solver *s, const double *from, double t, const double *direction, double *to) {
    bool moved = false;
    for (int i = 0; i < s->n; i++) {
        double x = fmin(fmax(from[i] + t * direction[i], s->box.lower[i]), s->box.upper[i]);
        moved |= x != from[i];
        to[i] = x;
    }
    return moved;
}

/* As short as will show a quartic above the noise, and well beyond the doubt about x. */
static double first_length(const Probe *p) {
    double range = fmax(p->s->first_f - p->at.centre->f, fabs(p->at.centre->f));
    double t = range > 0 ? fmin(1e-2, fmax(1e-5, 30 * pow(p->at.noise / range, 0.25))) : 1e-5;
    for (int i = 0; i < p->s->n; i++)
        t = fmax(t, fmin(0.1, 30 * fabs(p->at.doubt[i]) / size_of(p, i)));
    return t;
}

/* The change in f at s->spare: 0 if it is lost in rounding, NaN where f is undefined. */
static double rise_at_spare(const Probe *p) {
    double rise = point_evaluate(p->s, p->s->spare) - p->at.centre->f;
    if (isfinite(rise) && fabs(rise) <= p->at.noise + 4 * point_rounding(p->s, p->s->spare)->f)
        return 0;
    return rise;
}

/* A straight line leaves a curved valley, as that of (y − x²)(y − 2x²). Steps back down to its
   floor, if the Hessian at the centre says that this undoes the rise. */
static bool lower_on_floor(Probe *p, double rise) {
    Solver *s = p->s;
    if (!point_differentiate(s, s->spare))
        return false;
    const Hessian *h = &p->at.centre->h;
    double *d = s->work[0], *damping = s->work[1];
    hessian_diagonal(h, damping);
    for (int i = 0; i < s->n; i++) { /* the variables that the probe moved stay */
        d[i] = p->at.free[i] > 0 && damping[i] > 0 ? 1 / sqrt(damping[i]) : 0;
        damping[i] = 1e-6;
    }
    for (int k = 0; k < p->curvature.count; k++) {
        const double *flat = p->curvature.directions + (size_t)k * s->n;
        int most = -1;
        for (int i = 0; i < s->n; i++)
            if (d[i] > 0 && fabs(flat[i]) > 0.1 * size_of(p, i) && (most < 0 || fabs(flat[i]) / size_of(p, i) > fabs(flat[most]) / size_of(p, most)))
                most = i;
        if (most >= 0)
            d[most] = 0;
    }
    subproblem_solve(&s->subproblem, (Quadratic){h, s->spare->g, d, damping}, INFINITY, 1e-6, p->correction);
    double expected = rise + vector_dot(s->n, s->spare->g, p->correction) / 2;
    return expected < 0.01 * rise && move(s, s->spare->x, 1, p->correction, s->spare->x) && rise_at_spare(p) < 0;
}

/* Tries both ways along a direction, further and further until f is seen to change. */
static bool lower_along(Probe *p, const double *direction) {
    Solver *s = p->s;
    double rises[2] = {0, 0};
    double t = first_length(p);
    for (int round = 0; round < 6 && t <= 1 && (rises[0] == 0 || rises[1] == 0); round++) {
        for (int side = 0; side < 2; side++) {
            if (rises[side] != 0)
                continue;
            bool moved = move(s, p->at.centre->x, side ? -t : t, direction, s->spare->x);
            rises[side] = moved ? rise_at_spare(p) : NAN;
            if (rises[side] < 0 || (rises[side] > 0 && isfinite(rises[side]) && lower_on_floor(p, rises[side])))
                return true;
        }
        /* Rises at³ + bt⁴ and −at³ + bt⁴ hide a dip of 27a⁴/256b³ at −3a/4b. */
        double odd = (rises[0] - rises[1]) / 2, even = (rises[0] + rises[1]) / 2;
        if (rises[0] > 0 && rises[1] > 0 && 0.1 * pow(odd / even, 4) * even > p->at.noise && fabs(odd) > 1e-3 * even &&
            move(s, p->at.centre->x, -0.75 * t * odd / even, direction, s->spare->x) && rise_at_spare(p) < 0)
            return true;
        t = t < 1 ? fmin(1, 30 * t) : 2;
    }
    return false;
}

/* Is the Hessian semidefinite a little way along the direction? If not, turns the direction to
   where it bends down. */
static bool convex_along(Probe *p) {
    Solver *s = p->s;
    Point *scout = s->nearby;
    if (!move(s, p->at.centre->x, first_length(p), p->direction, scout->x))
        return true;
    scout->kind = HESSIAN_AUTO;
    scout->differentiated = true; /* only the Hessian is used */
    if (!point_exact_hessian(s, scout))
        return false;
    Curvature there = curvature_examine(&p->arena, &s->subproblem, &scout->h, NULL, p->at.free);
    if (there.negative) {
        vector_copy(s->n, there.directions, p->direction);
        normalise(p, p->direction);
    }
    return !there.negative;
}

static bool search(Probe *p) {
    int n = p->s->n;
    int count = p->curvature.count;
    for (int k = 0; k < count; k++)
        normalise(p, p->curvature.directions + (size_t)k * n);
    if (p->curvature.negative && lower_along(p, p->curvature.directions))
        return true;
    mix_directions(p);
    if (lower_along(p, p->direction))
        return true;
    bool convex = !p->curvature.negative;
    for (int k = 0; k < SCOUTS && convex && count > 1; k++) {
        mix_directions(p);
        convex = convex_along(p);
    }
    for (int k = 0; k < SEARCHES && k < 2 * count + 2 && !convex && count > 1; k++) {
        if (lower_along(p, p->direction))
            return true;
        if (k < count && k < SEARCHES / 2)
            vector_copy(n, p->curvature.directions + (size_t)k * n, p->direction);
        else
            mix_directions(p);
    }
    return false;
}

bool probe_finds_lower(Solver *s, Probing probing, Curvature curvature) {
    Probe probe = {.s = s, .at = probing, .curvature = curvature, .seed = 1};
    probe.direction = arena_doubles(&probe.arena, s->n);
    probe.correction = arena_doubles(&probe.arena, s->n);
    bool found = search(&probe);
    arena_clear(&probe.arena);
    return found;
}
