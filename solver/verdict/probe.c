#include "solver/verdict/probe.h"

#include "solver/algebra/algebra.h"

#include <math.h>

/* Directions in which the Hessian is scouted; and the gradient, if that is not convex. */
enum { SCOUTS = 3, SEARCHES = 40, TURNS = 6, FLOOR_STEPS = 4 };

typedef struct {
    Examiner *s;
    Probing at;
    Curvature curvature;
    Arena arena;
    double length; /* of the first probe, relative to the variables' sizes */
    double *direction, *correction;
    double *stiff, *damping; /* the subproblem for the way down to a valley's floor */
    uint64_t seed;
} Probe;

static double size_of(const Probe *p, int i) {
    return fmin(p->s->course->scales->cap[i], p->s->box.upper[i] - p->s->box.lower[i]);
}

static double *flat_direction(const Probe *p, int k) {
    return p->curvature.directions + (size_t)k * p->s->box.n;
}

/* So that the largest component is the size of its variable. */
static void normalise(const Probe *p, double *direction) {
    double largest = 0;
    for (int i = 0; i < p->s->box.n; i++)
        largest = greater(fabs(direction[i]) / size_of(p, i), largest);
    for (int i = 0; i < p->s->box.n && largest > 0; i++)
        direction[i] /= largest;
}

static void mix_directions(Probe *p) {
    vector_zero(p->s->box.n, p->direction);
    for (int k = 0; k < p->curvature.count; k++) {
        double weight = 2 * random_uniform(&p->seed) - 1;
        vector_step(p->s->box.n, p->direction, weight + copysign(0.2, weight), flat_direction(p, k),
                    p->direction);
    }
    normalise(p, p->direction);
}

/* A random direction among the variables that take part in the given one. */
static void shuffle(Probe *p, const double *direction) {
    for (int i = 0; i < p->s->box.n; i++) {
        bool takes_part = fabs(direction[i]) > 0.01 * size_of(p, i);
        p->direction[i] = takes_part ? (2 * random_uniform(&p->seed) - 1) * size_of(p, i) : 0;
    }
    normalise(p, p->direction);
}

/* to = from + t·direction, kept in the box. False if that is `from` itself. */
static bool move(const Examiner *s, const double *from, double t, const double *direction,
                 double *to) {
    bool moved = false;
    for (int i = 0; i < s->box.n; i++) {
        double x = fmin(fmax(from[i] + t * direction[i], s->box.lower[i]), s->box.upper[i]);
        moved |= x != from[i];
        to[i] = x;
    }
    return moved;
}

/* Well beyond the doubt about x. */
static double shortest_length(const Probe *p) {
    double t = 0;
    for (int i = 0; i < p->s->box.n; i++)
        t = fmax(t, fmin(0.1, 30 * fabs(p->at.doubt[i]) / size_of(p, i)));
    return t;
}

/* As short as will show a quartic above the noise. */
static double first_length(const Probe *p) {
    double range = fmax(p->s->course->first_f - p->at.centre->f, fabs(p->at.centre->f));
    double t = range > 0
                   ? fmin(1e-2, fmax(1e-5, 30 * pow((p->at.noise + p->at.promise) / range, 0.25)))
                   : 1e-5;
    return fmax(t, shortest_length(p));
}

/* The change in f at &s->lower: 0 if it means nothing, NaN where f is undefined. A fall up to
   `unfinished` may be no more than the rest of the way that Newton's step promises. */
static double rise_at_spare(const Probe *p, double unfinished) {
    double rise = point_evaluate(p->s->oracle, &p->s->lower, STEP_PROBE) - p->at.centre->f;
    bool unclear =
        isfinite(rise) &&
        fabs(rise) <= unfinished + p->at.noise + 4 * point_rounding(p->s->oracle, &p->s->lower)->f;
    return unclear ? 0 : rise;
}

/* One variable stays for each flat direction, so that the way down does not lead back. */
static void find_stiff_variables(Probe *p) {
    int n = p->s->box.n;
    const double *diagonal = hessian_diagonal(p->at.centre->h, p->correction);
    for (int i = 0; i < n; i++) {
        p->stiff[i] = p->at.free[i] > 0 && diagonal[i] > 0 ? 1 / sqrt(diagonal[i]) : 0;
        p->damping[i] = 1e-10;
    }
    for (int k = 0; k < p->curvature.count; k++) {
        int most = -1;
        double largest = 0.1;
        for (int i = 0; i < n; i++)
            if (p->stiff[i] > 0 && fabs(flat_direction(p, k)[i]) > largest * size_of(p, i))
                largest = fabs(flat_direction(p, k)[most = i]) / size_of(p, i);
        if (most >= 0)
            p->stiff[most] = 0;
    }
}

/* A straight line leaves a curved valley, as that of (y − x²)(y − 2x²). Steps back down to its
   floor, for as long as the Hessian at the centre says that this undoes the rise. */
static bool lower_on_floor(Probe *p, double rise) {
    Examiner *s = p->s;
    for (int k = 0; k < FLOOR_STEPS && rise >= 0 && isfinite(rise) &&
                    point_scout(s->oracle, &s->lower, HESSIAN_AUTO);
         k++) {
        subproblem_solve(s->subproblem,
                         (Quadratic){p->at.centre->h, s->lower.g, p->stiff, p->damping, NULL},
                         INFINITY, 1e-6, p->correction);
        double expected = rise + vector_dot(s->box.n, s->lower.g, p->correction) / 2;
        bool worth_a_try = rise > 0 ? expected < 0.01 * rise && expected > -100 * rise
                                    : expected < -(p->at.noise + 100 * p->at.promise);
        if (!worth_a_try || !move(s, s->lower.x, 1, p->correction, s->lower.x))
            return false;
        rise = rise_at_spare(p, 100 * p->at.promise);
    }
    return rise < 0;
}

/* Rises of at³ + bt⁴ and −at³ + bt⁴ hide a dip of 27a⁴/256b³ at −3a/4b. */
static bool lower_in_dip(Probe *p, const double *direction, double t, const double rises[2]) {
    double odd = (rises[0] - rises[1]) / 2, even = (rises[0] + rises[1]) / 2;
    return rises[0] > 0 && rises[1] > 0 && fabs(odd) > 1e-3 * even &&
           0.1 * pow(odd / even, 4) * even > p->at.noise + 100 * p->at.promise &&
           move(p->s, p->at.centre->x, -0.75 * t * odd / even, direction, p->s->lower.x) &&
           rise_at_spare(p, 100 * p->at.promise) < 0;
}

/* Tries both ways along a direction, further and further until f is seen to change. */
static bool lower_along(Probe *p, const double *direction) {
    double rises[2] = {0, 0};
    for (int round = 0; rises[0] == 0 || rises[1] == 0; round++) {
        double t = fmin(1, p->length * pow(30, round));
        for (int side = 0; side < 2; side++) {
            if (rises[side] != 0)
                continue;
            rises[side] = move(p->s, p->at.centre->x, side ? -t : t, direction, p->s->lower.x)
                              ? rise_at_spare(p, p->at.promise)
                              : NAN;
            if (lower_on_floor(p, rises[side]))
                return true;
        }
        if (lower_in_dip(p, direction, t, rises))
            return true;
        if (t == 1)
            break;
    }
    return false;
}

/* Is the Hessian semidefinite a little way along the direction? If not, turns the direction to
   where it bends down. */
static bool convex_along(Probe *p) {
    Examiner *s = p->s;
    if (!move(s, p->at.centre->x, p->length, p->direction, s->nearby.x))
        return true;
    if (!point_scout(s->oracle, &s->nearby, HESSIAN_EXACT))
        return false;
    Curvature there = curvature_examine(&p->arena, s->subproblem, s->nearby.h, NULL, p->at.free);
    if (there.negative) {
        vector_copy(s->box.n, there.directions, p->direction);
        normalise(p, p->direction);
    }
    return !there.negative;
}

/* The slope of f, away from the centre, at t times the direction; s->nearby has the gradient. NaN
   if there is no such point, or no gradient there. */
static double slope_at(Probe *p, double t) {
    Examiner *s = p->s;
    bool known = move(s, p->at.centre->x, t, p->direction, s->nearby.x) &&
                 point_scout(s->oracle, &s->nearby, HESSIAN_AUTO);
    if (!known)
        return NAN;
    vector_step(s->box.n, s->nearby.x, -1, p->at.centre->x, s->work[0]);
    return vector_dot(s->box.n, s->nearby.g, s->work[0]);
}

/* Does f slope down a little way along the direction, or against it? */
static bool falls_along(Probe *p) {
    return slope_at(p, -p->length) < 0 || slope_at(p, p->length) < 0;
}

/* A probe may step right over a narrow dip, the more so if it moves many variables at once. The
   slope nearer the centre shows that. */
static bool lower_close_by(Probe *p) {
    double first = p->length, shortest = shortest_length(p);
    bool found = false;
    for (int k = 1; k <= SCOUTS && !found && p->length > shortest; k++) {
        p->length = fmax(first * pow(0.01, k), shortest);
        found = falls_along(p) && lower_along(p, p->direction);
    }
    p->length = first;
    return found;
}

/* Among many flat variables, f may fall only in a narrow cone, which no random direction hits.
   So the direction turns downhill on a small sphere, by ever smaller angles. */
static bool lower_after_turning(Probe *p) {
    Examiner *s = p->s;
    int n = s->box.n;
    double *u = arena_doubles(&p->arena, n), *across = arena_doubles(&p->arena, n);
    mix_directions(p);
    for (int i = 0; i < n; i++)
        u[i] = p->direction[i] / size_of(p, i);
    for (int k = 0; k < TURNS; k++) {
        vector_scale(n, 1 / vector_norm(n, u), u);
        for (int i = 0; i < n; i++)
            p->direction[i] = u[i] * size_of(p, i);
        double slope = vector_finite(n, u) ? slope_at(p, p->length) : NAN;
        if (isnan(slope))
            return false;
        if (slope < 0)
            return lower_along(p, p->direction);
        for (int i = 0; i < n; i++)
            across[i] = u[i] != 0 ? s->nearby.g[i] * size_of(p, i) : 0;
        vector_step(n, across, -vector_dot(n, across, u), u, across);
        vector_step(n, u, -tan(pow(0.6, k)) / vector_norm(n, across), across, u);
    }
    return false;
}

/* With several flat directions, one mixture of them settles it only if f is convex there. */
static bool lower_in_some_mixture(Probe *p) {
    bool convex = !p->curvature.negative;
    for (int k = 0; k < SCOUTS && convex; k++) {
        if (k % 2) /* a cubic bends down on one side only */
            vector_scale(p->s->box.n, -1, p->direction);
        else
            mix_directions(p);
        convex = convex_along(p);
    }
    double *suspect = arena_doubles(&p->arena, p->s->box.n);
    vector_copy(p->s->box.n, p->direction, suspect);
    for (int k = 0, tries = 0; k < SEARCHES && tries < SCOUTS && !convex; k++) {
        bool promising = falls_along(p);
        tries += promising;
        if (promising && lower_along(p, p->direction))
            return true;
        if (k < p->curvature.count && k < SEARCHES / 2)
            vector_copy(p->s->box.n, flat_direction(p, k), p->direction);
        else if (k % 2)
            mix_directions(p);
        else
            shuffle(p, suspect);
    }
    return false;
}

bool probe_finds_lower(Examiner *s, Probing probing, Curvature curvature) {
    Probe p = {.s = s, .at = probing, .curvature = curvature, .seed = 1};
    double **vectors[] = {&p.direction, &p.correction, &p.stiff, &p.damping};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(&p.arena, s->box.n);
    for (int k = 0; k < curvature.count; k++)
        normalise(&p, flat_direction(&p, k));
    p.length = first_length(&p);
    find_stiff_variables(&p);
    mix_directions(&p);
    if (curvature.negative)
        vector_copy(s->box.n, flat_direction(&p, 0), p.direction);
    bool found = lower_along(&p, p.direction) || lower_close_by(&p) ||
                 (curvature.count > 1 && (lower_in_some_mixture(&p) || lower_after_turning(&p)));
    arena_clear(&p.arena);
    return found;
}
