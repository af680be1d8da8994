#include "solver/methods/quasi_newton.h"

#include "solver/algebra/algebra.h"

#include <float.h>
#include <math.h>

QuasiNewton *quasi_newton_new(Arena *arena, int n) {
    QuasiNewton *q = arena_alloc(arena, 1, sizeof *q);
    Hessian pattern = hessian_full_pattern(arena, n);
    *q = (QuasiNewton){.b = hessian_like(arena, &pattern),
                       .size = arena_doubles(arena, n),
                       .s = arena_doubles(arena, n),
                       .y = arena_doubles(arena, n),
                       .bs = arena_doubles(arena, n)};
    q->restart_f = INFINITY;
    quasi_newton_restart(q, DBL_MAX);
    return q;
}

/* B = cI, where each variable is measured in its own size. */
static void make_diagonal(QuasiNewton *q, double c) {
    vector_zero(q->b.off.start[q->b.n], q->b.off.value);
    for (int i = 0; i < q->b.n; i++)
        q->b.diagonal[i] = c / q->size[i] / q->size[i];
}

bool quasi_newton_restart(QuasiNewton *q, double f) {
    if (!(f < q->restart_f))
        return false;
    q->restart_f = f;
    q->pending = false;
    q->first_curvature = q->first_change = 0;
    for (int i = 0; i < q->b.n; i++)
        q->size[i] = 1;
    make_diagonal(q, 1);
    q->blank = true;
    return true;
}

/* With each component times its variable's size to this power: 1 for a gradient, −1 for a step. */
static double norm_of(const QuasiNewton *q, const double *v, int power) {
    double norm = 0;
    for (int i = 0; i < q->b.n; i++)
        norm = hypot(norm, v[i] * pow(q->size[i], power));
    return norm;
}

void quasi_newton_scale(QuasiNewton *q, const double *size, const double *g) {
    if (!q->blank)
        return;
    vector_copy(q->b.n, size, q->size);
    double slope = norm_of(q, g, 1);
    if (slope > 0)
        make_diagonal(q, slope);
}

void quasi_newton_note(QuasiNewton *q, const double *x, const double *g, const double *next_x,
                       const double *next_g) {
    vector_step(q->b.n, next_x, -1, x, q->s);
    vector_step(q->b.n, next_g, -1, g, q->y);
    q->pending = true;
}

/* B += uuᵀ/divisor, unless that would not be finite. */
static void add_outer(Hessian *b, const double *u, double divisor) {
    if (!isfinite(vector_dot(b->n, u, u) / divisor))
        return;
    for (int i = 0; i < b->n; i++) {
        b->diagonal[i] += u[i] * u[i] / divisor;
        for (int k = b->off.start[i]; k < b->off.start[i + 1]; k++)
            b->off.value[k] += u[i] * u[b->off.column[k]] / divisor;
    }
}

/* The first step gives B its size. So does one that finds f far flatter than that one did: B's
   old entries are then so large that their rounding would drown what there is to learn. */
static void size_if_needed(QuasiNewton *q) {
    const double outgrown = 1e-12;
    double change = norm_of(q, q->y, 1), curvature = change / norm_of(q, q->s, -1);
    if (!(curvature > 0 && isfinite(curvature)) ||
        (q->first_curvature > 0 &&
         (curvature > outgrown * q->first_curvature || change > outgrown * q->first_change)))
        return;
    q->first_curvature = curvature;
    q->first_change = change;
    make_diagonal(q, curvature);
}

void quasi_newton_update(QuasiNewton *q, bool sr1) {
    int n = q->b.n;
    q->blank = false;
    if (!q->pending)
        return;
    q->pending = false;
    size_if_needed(q);
    hessian_multiply(&q->b, NULL, q->s, q->bs);
    if (sr1) {
        vector_step(n, q->y, -1, q->bs, q->y);
        double divisor = vector_dot(n, q->y, q->s);
        if (fabs(divisor) > 1e-8 * norm_of(q, q->y, 1) * norm_of(q, q->s, -1)) /* keeps B bounded */
            add_outer(&q->b, q->y, divisor);
        return;
    }
    double sbs = vector_dot(n, q->s, q->bs);
    double sy = vector_dot(n, q->s, q->y);
    if (!(sbs > 0))
        return;
    if (sy < 0.2 * sbs) { /* Powell's damping keeps B positive definite */
        double share = 0.8 * sbs / (sbs - sy);
        vector_scale(n, share, q->y);
        vector_step(n, q->y, 1 - share, q->bs, q->y);
        sy = 0.2 * sbs;
    }
    add_outer(&q->b, q->y, sy);
    add_outer(&q->b, q->bs, -sbs);
}
