#include "solver/fit/profile.h"

#include "solver/box.h"

#include <float.h>
#include <math.h>

/* The objective with one variable held, as one of the n − 1 others. */
typedef struct {
    const Objective *whole;
    int index; /* of that variable */
    double *x, *g, *dense;
    Hessian h;
} HeldObjective;

static int in_whole(const HeldObjective *s, int k) {
    return k + (k >= s->index);
}

static const double *with_held(HeldObjective *s, const double *rest) {
    for (int k = 0; k < s->whole->n - 1; k++)
        s->x[in_whole(s, k)] = rest[k];
    return s->x;
}

static void without_held(const HeldObjective *s, const double *all, double *rest) {
    for (int k = 0; k < s->whole->n - 1; k++)
        rest[k] = all[in_whole(s, k)];
}

static double value(void *context, const double *x) {
    HeldObjective *s = context;
    return s->whole->value(s->whole->context, with_held(s, x));
}

static void derivatives(void *context, const double *x, double *g, Hessian *h, bool gauss_newton) {
    HeldObjective *s = context;
    int n = s->whole->n;
    s->whole->derivatives(s->whole->context, with_held(s, x), s->g, h ? &s->h : NULL, gauss_newton);
    without_held(s, s->g, g);
    if (h)
        hessian_to_dense(&s->h, s->dense);
    for (int i = 0; h && i < n - 1; i++) {
        const double *row = s->dense + (size_t)in_whole(s, i) * n;
        h->diagonal[i] = row[in_whole(s, i)];
        for (int k = h->off.start[i]; k < h->off.start[i + 1]; k++)
            h->off.value[k] = row[in_whole(s, h->off.column[k])];
    }
}

static void rounding(void *context, const double *x, Rounding *error) {
    HeldObjective *s = context;
    Rounding whole = {.g = s->g};
    s->whole->rounding(s->whole->context, with_held(s, x), &whole);
    without_held(s, s->g, error->g);
    error->f = whole.f;
    error->underflow = whole.underflow;
}

/* A point of the profile. Its height is √((f − f₀)/rise), which for a linear model is proportional
   to the distance, and is 1 at the end. */
typedef struct {
    double distance, height;
    bool trusted; /* the others were fitted */
    double *x;
} ProfilePoint;

typedef struct {
    Arena arena;
    Profiler *profiler;
    HeldObjective held;
    Objective objective;
    Box box;
    double sign;   /* −1 towards the lower end, 1 towards the upper */
    double *slope; /* of the others along the profile, as last seen */
    double *start;
    ProfilePoint inner, outer; /* the last points below and above height 1 */
    ProfilePoint next;
} Profile;

static void record(Profile *profile, const Result *r) {
    Profiler *p = profile->profiler;
    p->counts = counts_sum(p->counts, r->counts);
    if (r->f < p->lowest) {
        p->lowest = r->f;
        vector_copy(p->box.n, with_held(&profile->held, r->x), p->lowest_x);
    }
}

/* Fits the others from those of the inner point, moved this far along the slope. */
static void fit_others(Profile *profile, double along) {
    enum { MOST_TRIALS = 200 };
    const Profiler *p = profile->profiler;
    const double near =
        1e-3; /* a start beyond a bound is put back, this fraction of the way inside */
    for (int k = 0; k < profile->box.n; k++) {
        double from = profile->inner.x[k], to = from + along * profile->slope[k];
        double inside = box_clamp(profile->box, k, to);
        profile->start[k] = inside == to ? to : inside + near * (from - inside);
    }
    Settings settings = settings_default();
    settings.max_iterations = MOST_TRIALS;
    settings.interrupt = p->interrupt;
    Solver *solver = solver_new(&profile->objective, profile->box, profile->start, settings);
    while (solver_step(solver))
        continue;
    Result r = solver_result(solver);
    record(profile, &r);
    double height = isfinite(r.f) ? sqrt(fmax(r.f - p->minimum->f, 0) / p->rise) : INFINITY;
    if (height <= profile->next.height) {
        profile->next.height = height;
        profile->next.trusted = r.status == STATUS_CONVERGED || r.status == STATUS_STALLED;
        vector_copy(profile->box.n, r.x, profile->next.x);
    }
    solver_free(solver);
}

static void swap(ProfilePoint *a, ProfilePoint *b) {
    ProfilePoint kept = *a;
    *a = *b;
    *b = kept;
}

static double position(const Profile *profile, double distance) {
    return profile->profiler->minimum->x[profile->held.index] + profile->sign * distance;
}

/* Makes a point, which becomes the inner or the outer one. True for the outer. */
static bool visit(Profile *profile, double distance) {
    const double overshoot = 2; /* so great a height may come from a bad start for the others */
    double step = distance - profile->inner.distance;
    profile->held.x[profile->held.index] = position(profile, distance);
    profile->next = (ProfilePoint){distance, INFINITY, false, profile->next.x};
    fit_others(profile, step);
    if (profile->next.height > overshoot && profile->box.n > 0)
        fit_others(profile, 0);
    bool outer = profile->next.height >= 1;
    for (int k = 0; !outer && profile->inner.distance > 0 && k < profile->box.n; k++)
        profile->slope[k] = (profile->next.x[k] - profile->inner.x[k]) / step;
    swap(&profile->next, outer ? &profile->outer : &profile->inner);
    return outer;
}

/* Between the two points, by the secant; by halving where that is slow or f undefined. */
static ProfileEnd locate_end(Profile *profile) {
    enum { MOST_STEPS = 80 };
    const double accuracy = 1e-8; /* relative, in the distance or in the height */
    for (int k = 0; k < MOST_STEPS && !interrupt_asked(profile->profiler->interrupt); k++) {
        const ProfilePoint *in = &profile->inner, *out = &profile->outer;
        double gap = out->distance - in->distance,
               fraction = (1 - in->height) / (out->height - in->height);
        if (gap <= accuracy * out->distance || fmin(1 - in->height, out->height - 1) <= accuracy)
            break;
        visit(profile, in->distance + gap * (isinf(out->height) || k % 3 == 2 ? 0.5 : fraction));
    }
    const ProfilePoint *in = &profile->inner, *out = &profile->outer;
    const ProfilePoint *nearer = 1 - in->height < out->height - 1 ? in : out;
    const double jump = 0.01; /* a height this far from 1 means that the others changed basins */
    if (fabs(nearer->height - 1) < jump && nearer->trusted)
        return (ProfileEnd){END_CROSSED, position(profile, nearer->distance)};
    if (isinf(out->height))
        return (ProfileEnd){END_DOMAIN, position(profile, in->distance)};
    return (ProfileEnd){END_UNKNOWN, NAN};
}

/* Outwards in growing steps, the first of which would be right for a linear model. */
static ProfileEnd step_outwards(Profile *profile, double first, double bound) {
    enum { MOST_STEPS = 60 };
    const double far = 1e8; /* times the first step and the variable itself */
    const double most_growth =
        4; /* of a step, so that the others' last values still serve as a start */
    const double least_growth = 1.2; /* so that the end is passed in a few steps */
    const double margin = 1e-9;      /* keeps off the bound itself, where f may be undefined */
    double at = position(profile, 0), to_bound = fabs(bound - at) * (1 - margin), distance = first;
    for (int k = 0; k < MOST_STEPS && distance < far * fmax(first, fabs(at)); k++) {
        if (to_bound == 0 || profile->inner.distance == to_bound)
            return (ProfileEnd){END_BOUND, bound};
        if (visit(profile, fmin(distance, to_bound)))
            return locate_end(profile);
        distance *= fmin(fmax(1 / profile->inner.height, least_growth), most_growth);
    }
    return isfinite(bound) ? (ProfileEnd){END_BOUND, bound} : (ProfileEnd){END_OPEN, NAN};
}

static Profile *profile_new(Profiler *p, int i, double sign) {
    int n = p->box.n;
    Arena own = {0};
    Profile *profile = arena_alloc(&own, 1, sizeof *profile);
    *profile = (Profile){.arena = own, .profiler = p, .sign = sign};
    Arena *arena = &profile->arena;
    profile->held = (HeldObjective){p->objective,
                                    i,
                                    arena_doubles(arena, n),
                                    arena_doubles(arena, n),
                                    arena_doubles(arena, (size_t)n * n),
                                    hessian_like(arena, &p->objective->pattern)};
    profile->objective = (Objective){.n = n - 1,
                                     .context = &profile->held,
                                     .pattern = hessian_full_pattern(arena, n - 1),
                                     .least_squares = p->objective->least_squares,
                                     .value = value,
                                     .derivatives = derivatives,
                                     .rounding = rounding};
    double *lower = arena_doubles(arena, n), *upper = arena_doubles(arena, n);
    without_held(&profile->held, p->box.lower, lower);
    without_held(&profile->held, p->box.upper, upper);
    profile->box = (Box){n - 1, lower, upper};
    profile->slope = arena_doubles(arena, n);
    profile->start = arena_doubles(arena, n);
    profile->inner = (ProfilePoint){.trusted = true, .x = arena_doubles(arena, n)};
    profile->outer.x = arena_doubles(arena, n);
    profile->next.x = arena_doubles(arena, n);
    without_held(&profile->held, p->minimum->x, profile->inner.x);
    return profile;
}

/* The distance at which the quadratic model has risen enough, and the slope of the others to there.
 */
static double first_step(Profile *profile) {
    const double fraction = 0.01; /* of the variable, where there is no such model */
    const Profiler *p = profile->profiler;
    const Covariance *c = p->covariance;
    int i = profile->held.index;
    double error = c->error[i], slope = fabs(p->minimum->g[i]);
    if (p->minimum->active[i] && slope > 0)
        return fmin(p->rise / slope, fmax(1, fabs(p->minimum->x[i])));
    if (!(error > 0))
        return p->minimum->x[i] == 0 ? fraction : fraction * fabs(p->minimum->x[i]);
    for (int k = 0; k < profile->box.n; k++) {
        const double *row = c->root + (size_t)in_whole(&profile->held, k) * c->n;
        profile->slope[k] =
            profile->sign * vector_dot(c->rank, row, c->root + (size_t)i * c->n) / error / error;
    }
    return error * sqrt(p->rise);
}

ProfileEnd profile_end(Profiler *profiler, int i, Side side) {
    Profile *profile = profile_new(profiler, i, side == SIDE_LOWER ? -1 : 1);
    ProfileEnd end = step_outwards(profile, first_step(profile), box_bound(profiler->box, i, side));
    Arena arena = profile->arena;
    arena_clear(&arena);
    return end;
}
