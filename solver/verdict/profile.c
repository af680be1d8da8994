/* The profile of f beside a flat point: one variable is moved and held, and f is minimised over the
   others. A straight line would leave a curved valley, and so rise where the valley falls. The
   lengths run from the shortest that shows anything up to the box. */
#include "solver/verdict/evidence.h"

/* Lengths, as shares of the held variable's size: the least, beside the doubt about x and at all;
   the least and the most of a level stretch that is followed down a curved valley; and the most. */
static const double clear_of_doubt = 30, shortest = 1e-12, some_way = 1e-3, long_way = 0.5,
                    longest = 1e30;
/* The factors by which the length grows, up to the variable's size and beyond it. */
static const double stride = 30, far_stride = 1e3;
/* The first change in f is aimed at this multiple of its noise, so that no dip is stepped over. */
static const double visible = 1e3;
/* Down a wall like tᵖ or eᵗ, less than twice Newton's promise is left to gain. */
static const double most_left = 2.1;
/* A rise that has been undone to this share is gone; on a flat wall it never reaches 0. */
static const double undone = 1e-16;
/* On the wall of a curved valley, the Hessian overstates the curvature along it. So a rise that has
   come down by this factor counts only after a few more steps. */
static const double steep = 100;
enum { STEPS_ON_FLOOR = 3, MOST_STEPS = 40 };

typedef struct {
    Evidence *v;
    Examiner *e;
    const double *direction;
    int side, held;
    double noise;     /* in f */
    double *d, *step; /* the scale of each variable that follows, and their step */
    double slope;     /* ‖dg‖ at the probe */
} Walk;

static double least_length(const Evidence *v) {
    double t = shortest;
    for (int i = 0; i < v->n; i++)
        t = fmax(t, fmin(long_way, clear_of_doubt * fabs(v->doubt[i]) / v->size[i]));
    return t;
}

static double noise_in_f(const Evidence *v) {
    return MARGIN * v->p->rounding.f + most_left * v->decrease;
}

/* Where a quartic of f's own scale would become visible. */
double profile_first_length(const Evidence *v) {
    double range = fmax(v->e->course->first_f - v->p->f, fabs(v->p->f));
    double t = range > 0 ? pow(visible * noise_in_f(v) / range, 0.25) : 0;
    return fmax(fmin(t, some_way), least_length(v));
}

/* to = from + t·direction, kept in the box. False if that is where `to` was. */
static bool move(Box box, const double *from, double t, const double *direction, double *to) {
    int moved = 0;
    FOR_COUNT(moved, i, box.n, {
        double x = lesser(greater(from[i] + t * direction[i], box.lower[i]), box.upper[i]);
        moved += x != to[i];
        to[i] = x;
    });
    return moved > 0;
}

static double rise_at(const Walk *w, Point *p) {
    return point_evaluate(w->e->oracle, p, STEP_PROBE) - w->v->p->f;
}

static bool is_noise(const Walk *w, double rise) {
    return fabs(rise) <= w->noise ||
           (isfinite(rise) &&
            fabs(rise) <= w->noise + MARGIN * point_rounding(w->e->oracle, &w->e->probe)->f);
}

/* The step of the variables that follow, from the probe. Returns the decrease that it promises. */
static double step_down(Walk *w, double radius, bool *newton) {
    const Point *p = &w->e->probe;
    int n = w->v->n;
    for (int i = 0; i < n; i++) {
        bool blocked = box_gap(w->e->box, i, p->x[i], side_ahead(p->g[i])) == 0 && p->g[i] != 0;
        w->d[i] = i == w->held || blocked ? 0 : w->v->free[i] * w->v->size[i];
    }
    vector_times(n, w->d, p->g, w->step);
    w->slope = vector_norm(n, w->step);
    Quadratic q = {p->h, p->g, w->d, NULL, NULL};
    *newton = subproblem_solve(w->e->subproblem, q, radius, 0, w->step).lambda == 0;
    return -vector_dot(n, p->g, w->step) - hessian_curvature(p->h, NULL, w->step, w->d) / 2;
}

/* A rise that the slope at the probe bears out is no rounding error. */
static bool slope_confirms(const Walk *w, double rise) {
    const Point *p = &w->e->probe;
    vector_step(w->v->n, p->x, -1, w->v->p->x, w->d);
    return vector_dot(w->v->n, p->g, w->d) > rise;
}

/* A trust-region method from the probe, until it is plain on which side of f its floor lies. */
static Profile descend(Walk *w, double t, double rise) {
    Examiner *e = w->e;
    double first = rise, widest = t * sqrt(w->v->n), radius = widest;
    int sure = 0; /* steps in a row that have left no hope of undoing the rise */
    for (int k = 0; k < MOST_STEPS; k++) {
        if (rise < 0 && !is_noise(w, rise))
            return PROFILE_FALLS;
        if (!isfinite(rise) || !point_exact_hessian(e->oracle, &e->probe))
            return PROFILE_LOST;
        bool newton;
        double promise = step_down(w, radius, &newton);
        if (fmax(rise, promise) <= w->noise + undone * first)
            return PROFILE_LEVEL;
        /* In a region that has shrunk, the promise says too little. The slope alone is a bound. */
        double left = newton || radius == widest ? promise : w->slope * widest;
        sure = rise - most_left * left > w->noise ? sure + 1 : 0;
        if (sure >= (first > steep * rise ? STEPS_ON_FLOOR : 1))
            return slope_confirms(w, rise) || !is_noise(w, rise) ? PROFILE_RISES : PROFILE_LEVEL;
        vector_copy(w->v->n, e->probe.x, e->nearby.x);
        if (!move(e->box, e->probe.x, 1, w->step, e->nearby.x))
            break;
        double next = rise_at(w, &e->nearby);
        radius = rise - next > promise / 4 ? fmin(2 * radius, widest) : radius / 4;
        if (next < rise) {
            point_swap(&e->probe, &e->nearby);
            rise = next;
        } else if (is_noise(w, rise)) {
            break;
        }
    }
    if (is_noise(w, rise))
        return PROFILE_LEVEL;
    return sure > 0 ? PROFILE_RISES : PROFILE_LOST;
}

/* A first probe that rises far more than it need comes closer. */
static double come_closer(Walk *w, double t, double *rise) {
    const double *x = w->v->p->x;
    double least = least_length(w->v);
    while (t > stride * least && !(*rise <= visible * visible * w->noise)) {
        t = fmax(least, t * fmin(1 / stride, pow(visible * w->noise / *rise, 0.25)));
        move(w->e->box, x, w->side * t, w->direction, w->e->probe.x);
        *rise = rise_at(w, &w->e->probe);
    }
    return t;
}

static double longer(double t) {
    if (t < long_way)
        return fmin(stride * t, long_way);
    return t < 1 ? 1 : far_stride * t;
}

static Profile walk(Walk *w) {
    Examiner *e = w->e;
    const double *x = w->v->p->x;
    double level = 0, t = profile_first_length(w->v), last = x[w->held];
    for (int k = 0; t <= longest; k++, t = longer(t)) {
        move(e->box, x, w->side * t, w->direction, e->probe.x);
        if (e->probe.x[w->held] == last &&
            box_gap(e->box, w->held, last, side_ahead(-w->side * w->direction[w->held])) == 0)
            return level >= long_way ? PROFILE_RISES_LATE : PROFILE_RISES; /* the box ends here */
        double rise = rise_at(w, &e->probe);
        t = k == 0 ? come_closer(w, t, &rise) : t;
        last = e->probe.x[w->held];
        Profile profile = descend(w, t, rise);
        if (profile == PROFILE_RISES && level >= long_way)
            return PROFILE_RISES_LATE;
        if (profile == PROFILE_LOST && level >= some_way)
            return PROFILE_LEVEL;
        if (profile == PROFILE_LEVEL)
            level = t;
        else if (profile != PROFILE_LOST || t >= long_way)
            return profile;
        if (profile == PROFILE_LEVEL && t > long_way && e->probe.f - w->v->p->f != rise)
            break;
    }
    return PROFILE_LEVEL;
}

Profile profile_along(Evidence *v, const double *direction, int side) {
    Arena arena = {0};
    Walk w = {v,
              v->e,
              direction,
              side,
              .noise = noise_in_f(v),
              .d = arena_doubles(&arena, v->n),
              .step = arena_doubles(&arena, v->n)};
    double most = -1;
    for (int i = 0; i < v->n; i++) {
        bool can_move = box_gap(v->e->box, i, v->p->x[i], side_ahead(-side * direction[i])) > 0;
        double share = can_move ? fabs(direction[i]) / v->size[i] : 0;
        if (share > most) {
            most = share;
            w.held = i;
        }
    }
    Profile profile = most > 0 ? walk(&w) : PROFILE_RISES;
    arena_clear(&arena);
    return profile;
}
