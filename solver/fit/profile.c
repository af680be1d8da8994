#include "solver/fit/profile.h"

#include "solver/box.h"

#include <float.h>
#include <math.h>

/* The objective with one variable held, as one of the n − 1 others. */
typedef struct {
    const Objective *whole;
    int held;
    double *x, *g, *dense;
    Hessian h;
} Slice;

static int in_whole(const Slice *s, int k) {
    return k + (k >= s->held);
}

static const double *widened(Slice *s, const double *rest) {
    for (int k = 0; k < s->whole->n - 1; k++)
        s->x[in_whole(s, k)] = rest[k];
    return s->x;
}

static void narrow(const Slice *s, const double *all, double *rest) {
    for (int k = 0; k < s->whole->n - 1; k++)
        rest[k] = all[in_whole(s, k)];
}

static double value(void *context, const double *x) {
    Slice *s = context;
    return s->whole->value(s->whole->context, widened(s, x));
}

static void derivatives(void *context, const double *x, double *g, Hessian *h, bool gauss_newton) {
    Slice *s = context;
    int n = s->whole->n;
    s->whole->derivatives(s->whole->context, widened(s, x), s->g, h ? &s->h : NULL, gauss_newton);
    narrow(s, s->g, g);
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
    Slice *s = context;
    Rounding whole = {.g = s->g};
    s->whole->rounding(s->whole->context, widened(s, x), &whole);
    narrow(s, s->g, error->g);
    error->f = whole.f;
    error->underflow = whole.underflow;
}

/* A point of the profile. Its height is √((f − f₀)/rise), which for a linear model is proportional
   to the distance, and is 1 at the end. */
typedef struct {
    double distance, height;
    bool trusted; /* the others were fitted */
    double *x;
} Station;

typedef struct {
    Arena arena;
    Profiler *profile;
    Slice slice;
    Objective objective;
    Box box;
    double sign;
    double *slope; /* of the others along the profile, as last seen */
    double *start;
    Station inner, outer, next;
} Walk;

static void note(Walk *w, const Result *r) {
    Profiler *p = w->profile;
    p->counts = counts_sum(p->counts, r->counts);
    if (r->f < p->lowest) {
        p->lowest = r->f;
        vector_copy(p->box.n, widened(&w->slice, r->x), p->lowest_x);
    }
}

/* Fits the others from those of the inner station, moved this far along the slope. */
static void fit_others(Walk *w, double along) {
    enum { MOST_TRIALS = 200 };
    const Profiler *p = w->profile;
    const double near = 1e-3; /* of the way to a bound that is left, where the slope leads beyond */
    for (int k = 0; k < w->box.n; k++) {
        double from = w->inner.x[k], to = from + along * w->slope[k];
        double inside = box_clamp(w->box, k, to);
        w->start[k] = inside == to ? to : inside + near * (from - inside);
    }
    Settings settings = settings_default();
    settings.max_iterations = MOST_TRIALS;
    settings.interrupt = p->interrupt;
    Solver *solver = solver_new(&w->objective, w->box, w->start, settings);
    while (solver_step(solver))
        continue;
    Result r = solver_result(solver);
    note(w, &r);
    double height = isfinite(r.f) ? sqrt(fmax(r.f - p->minimum->f, 0) / p->rise) : INFINITY;
    if (height <= w->next.height) {
        w->next.height = height;
        w->next.trusted = r.status == STATUS_CONVERGED || r.status == STATUS_STALLED;
        vector_copy(w->box.n, r.x, w->next.x);
    }
    solver_free(solver);
}

static void swap(Station *a, Station *b) {
    Station kept = *a;
    *a = *b;
    *b = kept;
}

static double position(const Walk *w, double distance) {
    return w->profile->minimum->x[w->slice.held] + w->sign * distance;
}

/* Makes a station, which becomes the inner or the outer one. True for the outer. */
static bool visit(Walk *w, double distance) {
    const double overshoot = 2; /* a height that suggests that the slope has misled */
    double step = distance - w->inner.distance;
    w->slice.x[w->slice.held] = position(w, distance);
    w->next = (Station){distance, INFINITY, false, w->next.x};
    fit_others(w, step);
    if (w->next.height > overshoot && w->box.n > 0)
        fit_others(w, 0);
    bool outer = w->next.height >= 1;
    for (int k = 0; !outer && w->inner.distance > 0 && k < w->box.n; k++)
        w->slope[k] = (w->next.x[k] - w->inner.x[k]) / step;
    swap(&w->next, outer ? &w->outer : &w->inner);
    return outer;
}

/* Between the two stations, by the secant; by halving where that is slow or f undefined. */
static ProfileEnd close_in(Walk *w) {
    enum { MOST_STEPS = 80 };
    const double accuracy = 1e-8;
    for (int k = 0; k < MOST_STEPS && !interrupt_asked(w->profile->interrupt); k++) {
        const Station *in = &w->inner, *out = &w->outer;
        double gap = out->distance - in->distance,
               share = (1 - in->height) / (out->height - in->height);
        if (gap <= accuracy * out->distance || fmin(1 - in->height, out->height - 1) <= accuracy)
            break;
        visit(w, in->distance + gap * (isinf(out->height) || k % 3 == 2 ? 0.5 : share));
    }
    const Station *in = &w->inner, *out = &w->outer;
    const Station *nearer = 1 - in->height < out->height - 1 ? in : out;
    const double jump = 0.01; /* a profile that passes its goal by more was not followed */
    if (fabs(nearer->height - 1) < jump && nearer->trusted)
        return (ProfileEnd){END_CROSSED, position(w, nearer->distance)};
    if (isinf(out->height))
        return (ProfileEnd){END_DOMAIN, position(w, in->distance)};
    return (ProfileEnd){END_UNKNOWN, NAN};
}

/* Outwards in growing steps, the first of which would be right for a linear model. */
static ProfileEnd walk_out(Walk *w, double first, double bound) {
    enum { MOST_STEPS = 60 };
    const double far = 1e8; /* times the first step and the variable itself */
    const double most_growth = 4, least_growth = 1.2, hair = 1e-9;
    double at = position(w, 0), room = fabs(bound - at) * (1 - hair), distance = first;
    for (int k = 0; k < MOST_STEPS && distance < far * fmax(first, fabs(at)); k++) {
        if (room == 0 || w->inner.distance == room)
            return (ProfileEnd){END_BOUND, bound};
        if (visit(w, fmin(distance, room)))
            return close_in(w);
        distance *= fmin(fmax(1 / w->inner.height, least_growth), most_growth);
    }
    return isfinite(bound) ? (ProfileEnd){END_BOUND, bound} : (ProfileEnd){END_OPEN, NAN};
}

static Walk *walk_new(Profiler *p, int i, double sign) {
    int n = p->box.n;
    Arena own = {0};
    Walk *w = arena_alloc(&own, 1, sizeof *w);
    *w = (Walk){.arena = own, .profile = p, .sign = sign};
    Arena *arena = &w->arena;
    w->slice = (Slice){p->objective,
                       i,
                       arena_doubles(arena, n),
                       arena_doubles(arena, n),
                       arena_doubles(arena, (size_t)n * n),
                       hessian_like(arena, &p->objective->pattern)};
    w->objective = (Objective){.n = n - 1,
                               .context = &w->slice,
                               .pattern = hessian_full_pattern(arena, n - 1),
                               .least_squares = p->objective->least_squares,
                               .value = value,
                               .derivatives = derivatives,
                               .rounding = rounding};
    double *lower = arena_doubles(arena, n), *upper = arena_doubles(arena, n);
    narrow(&w->slice, p->box.lower, lower);
    narrow(&w->slice, p->box.upper, upper);
    w->box = (Box){n - 1, lower, upper};
    w->slope = arena_doubles(arena, n);
    w->start = arena_doubles(arena, n);
    w->inner = (Station){.trusted = true, .x = arena_doubles(arena, n)};
    w->outer.x = arena_doubles(arena, n);
    w->next.x = arena_doubles(arena, n);
    narrow(&w->slice, p->minimum->x, w->inner.x);
    return w;
}

/* The distance at which the quadratic model has risen enough, and the slope of the others to there.
 */
static double first_step(Walk *w) {
    const double share = 0.01; /* of the variable, where there is no such model */
    const Profiler *p = w->profile;
    const Covariance *c = p->covariance;
    int i = w->slice.held;
    double error = c->error[i], slope = fabs(p->minimum->g[i]);
    if (p->minimum->active[i] && slope > 0)
        return fmin(p->rise / slope, fmax(1, fabs(p->minimum->x[i])));
    if (!(error > 0))
        return p->minimum->x[i] == 0 ? share : share * fabs(p->minimum->x[i]);
    for (int k = 0; k < w->box.n; k++) {
        const double *row = c->root + (size_t)in_whole(&w->slice, k) * c->n;
        w->slope[k] =
            w->sign * vector_dot(c->rank, row, c->root + (size_t)i * c->n) / error / error;
    }
    return error * sqrt(p->rise);
}

ProfileEnd profile_end(Profiler *profile, int i, Side side) {
    Walk *w = walk_new(profile, i, side == SIDE_LOWER ? -1 : 1);
    ProfileEnd end = walk_out(w, first_step(w), box_bound(profile->box, i, side));
    Arena arena = w->arena;
    arena_clear(&arena);
    return end;
}
