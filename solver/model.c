#include "solver/model.h"

#include <float.h>
#include <math.h>

/* As a share of its size, a variable this close to a bound at 0 is as good as on it. */
static const double least_gap = 1e-40;

/* A bound further off than this is none: its scaling would overflow. */
static const double farthest = 1e100;

Model model_new(Arena *arena, Box box) {
    return (Model){.box = box,
                   .distance = arena_doubles(arena, box.n),
                   .d = arena_doubles(arena, box.n),
                   .c = arena_doubles(arena, box.n),
                   .work = {arena_doubles(arena, box.n), arena_doubles(arena, box.n),
                            arena_doubles(arena, box.n)}};
}

VECTORISED void model_update(Model *m, const double *x, const double *g, const Hessian *b,
                             const double *cap, const double *unit) {
    m->x = x;
    m->g = g;
    m->b = b;
    m->unit = unit;
    const Model into = *m;
    FOR_EACH(i, into.box.n, {
        double below = x[i] - into.box.lower[i], above = into.box.upper[i] - x[i];
        double ahead = g[i] < 0 ? above : below;
        double reach = cap ? cap[i] : farthest, unbounded = cap ? cap[i] : 1;
        bool bounded = ahead < reach; /* Jᵢ */
        double v = bounded ? ahead : unbounded;
        double root = sqrt(v), u = unit ? unit[i] : 1;
        /* No double is any closer to the bound, or none that matters. */
        bool stuck = cap && bounded && v <= DBL_EPSILON * fabs(x[i]) + least_gap * cap[i];
        into.distance[i] = v;
        into.d[i] = stuck ? 0 : root * sqrt(u);
        into.c[i] = bounded ? fabs(g[i]) * u : 0;
        into.work[0][i] = root * g[i];
    });
    m->gradient_norm = vector_norm(m->box.n, m->work[0]);
}

Quadratic model_quadratic(const Model *m) {
    return (Quadratic){.b = m->b, .g = m->g, .d = m->d, .c = m->c};
}

/* The parts of ψ(τs) = τ slope + ½τ² (curvature + barrier). */
typedef struct {
    double slope, curvature, barrier, length;
} Line;

static VECTORISED Line line_along(const Model *m, const double *s) {
    int n = m->box.n;
    const double *d = m->d, *c = m->c;
    double *w = m->work[0], *product = m->work[1], *weighted = m->work[2];
    Line line = {.slope = vector_dot(n, m->g, s),
                 .curvature = hessian_curvature(m->b, NULL, s, product)};
    FOR_EACH(i, n, {
        w[i] = s[i] / greater(d[i], DBL_MIN);
        weighted[i] = c[i] * w[i];
    });
    line.length = vector_norm(n, w);
    line.barrier = vector_dot(n, w, weighted);
    return line;
}

static void set_values(Candidate *step, Line line, double tau) {
    step->change = tau * (line.slope + tau * line.curvature / 2);
    step->psi = step->change + tau * (tau * line.barrier) / 2;
    step->length = tau * line.length;
    step->f = NAN;
}

void model_assess(const Model *m, Candidate *step) {
    vector_step(m->box.n, step->point, -1, m->x, m->work[0]);
    set_values(step, line_along(m, m->work[0]), 1);
}

/* How many times the direction fits before a bound. */
static VECTORISED double room_along(const Model *m, const double *direction) {
    const double *x = m->x, *lower = m->box.lower, *upper = m->box.upper;
    double least = INFINITY;
    FOR_LEAST(least, i, m->box.n, {
        double below = x[i] - lower[i], above = upper[i] - x[i];
        least = lesser((direction[i] < 0 ? below : above) / fabs(direction[i]), least);
    });
    return least;
}

bool model_search(const Model *m, const double *direction, double radius, double theta,
                  Candidate *step) {
    int n = m->box.n;
    Line line = line_along(m, direction);
    double to_bound = room_along(m, direction);
    double tau = line.length > 0 ? radius / line.length : 0;
    if (line.curvature + line.barrier > 0)
        tau = fmin(tau, fmax(0, -line.slope / (line.curvature + line.barrier)));
    bool truncated = tau >= to_bound;
    if (truncated)
        tau = theta * to_bound;
    FOR_EACH(i, n,
             step->point[i] = box_inside(m->box, i, m->x[i], m->x[i] + tau * direction[i], 1));
    set_values(step, line, tau);
    return truncated;
}
