#include "solver/model.h"

#include "solver/hessian.h"
#include "solver/vector.h"

#include <float.h>
#include <math.h>

Model model_new(Arena *arena, Box box) {
    return (Model){.box = box,
                   .distance = arena_doubles(arena, box.n),
                   .d = arena_doubles(arena, box.n),
                   .c = arena_doubles(arena, box.n),
                   .work = {arena_doubles(arena, box.n), arena_doubles(arena, box.n)}};
}

void model_update(Model *m, const double *x, const double *g, const Hessian *b, const double *cap, const double *unit) {
    m->x = x;
    m->g = g;
    m->b = b;
    m->unit = unit;
#pragma omp parallel for if (m->box.n >= PARALLEL_SIZE)
    for (int i = 0; i < m->box.n; i++) {
        double ahead = g[i] < 0 ? m->box.upper[i] - x[i] : x[i] - m->box.lower[i];
        bool bounded = ahead < (cap ? cap[i] : INFINITY); /* Jᵢ */
        double v = bounded ? ahead : cap ? cap[i] : 1;
        m->distance[i] = v;
        m->d[i] = sqrt(v) * (unit ? sqrt(unit[i]) : 1);
        if (cap && bounded && v <= DBL_EPSILON * fabs(x[i])) /* it cannot get any closer */
            m->d[i] = 0;
        m->c[i] = bounded ? fabs(g[i]) * (unit ? unit[i] : 1) : 0;
        m->work[0][i] = sqrt(v) * g[i];
    }
    m->gradient_norm = vector_norm(m->box.n, m->work[0]);
}

double box_inside(Box box, int i, double from, double to, double theta) {
    if (to > box.lower[i] && to < box.upper[i])
        return to;
    double bound = to <= box.lower[i] ? box.lower[i] : box.upper[i];
    if (isnan(to) || isinf(bound))
        return from;
    to = bound + (1 - theta) * (from - bound);
    return to != bound ? to : nextafter(bound, from); /* rounding can land on the bound */
}

/* The parts of ψ(τs) = τ slope + ½τ² (curvature + barrier). */
typedef struct {
    double slope, curvature, barrier, length;
} Line;

static Line line_along(const Model *m, const double *s) {
    int n = m->box.n;
    double *w = m->work[0], *product = m->work[1];
    hessian_multiply(m->b, NULL, s, product);
    Line line = {.slope = vector_dot(n, m->g, s), .curvature = vector_dot(n, s, product)};
#pragma omp parallel for simd if (parallel : n >= PARALLEL_SIZE)
    for (int i = 0; i < n; i++)
        w[i] = s[i] / greater(m->d[i], DBL_MIN);
    line.length = vector_norm(n, w);
#pragma omp parallel for simd if (parallel : n >= PARALLEL_SIZE)
    for (int i = 0; i < n; i++)
        w[i] *= sqrt(m->c[i]);
    line.barrier = vector_dot(n, w, w);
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

bool model_search(const Model *m, const double *direction, double radius, double theta, Candidate *step) {
    int n = m->box.n;
    Line line = line_along(m, direction);
    double to_bound = INFINITY;
#pragma omp parallel for reduction(min : to_bound) if (n >= PARALLEL_SIZE)
    for (int i = 0; i < n; i++) {
        double room = direction[i] < 0 ? m->x[i] - m->box.lower[i] : m->box.upper[i] - m->x[i];
        to_bound = lesser(room / fabs(direction[i]), to_bound);
    }
    double tau = line.length > 0 ? radius / line.length : 0;
    if (line.curvature + line.barrier > 0)
        tau = fmin(tau, fmax(0, -line.slope / (line.curvature + line.barrier)));
    bool truncated = tau >= to_bound;
    if (truncated)
        tau = theta * to_bound;
#pragma omp parallel for if (n >= PARALLEL_SIZE)
    for (int i = 0; i < n; i++)
        step->point[i] = box_inside(m->box, i, m->x[i], m->x[i] + tau * direction[i], 1);
    set_values(step, line, tau);
    return truncated;
}

void model_eigenvalues(const Model *m, double *values) {
    int n = m->box.n;
    Arena arena = {0};
    double *matrix = arena_doubles(&arena, (size_t)n * n);
    hessian_to_dense(m->b, matrix);
    for (int i = 0; i < n; i++) {
        double *row = matrix + (size_t)i * n;
        for (int j = 0; j < n; j++)
            row[j] *= sqrt(m->distance[i]) * sqrt(m->distance[j]);
        row[i] += m->c[i] > 0 ? fabs(m->g[i]) : 0;
    }
    dense_eigen(n, matrix, values);
    arena_clear(&arena);
}
