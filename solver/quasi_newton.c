#include "solver/quasi_newton.h"

#include "solver/hessian.h"
#include "solver/vector.h"

#include <float.h>
#include <math.h>

QuasiNewton *quasi_newton_new(Arena *arena, int n) {
    QuasiNewton *q = arena_alloc(arena, 1, sizeof *q);
    Hessian pattern = hessian_full_pattern(arena, n);
    *q = (QuasiNewton){.b = hessian_like(arena, &pattern),
                       .s = arena_doubles(arena, n),
                       .y = arena_doubles(arena, n),
                       .bs = arena_doubles(arena, n)};
    q->restart_f = INFINITY;
    quasi_newton_restart(q, DBL_MAX);
    return q;
}

bool quasi_newton_restart(QuasiNewton *q, double f) {
    if (!(f < q->restart_f))
        return false;
    q->restart_f = f;
    q->scaled = q->pending = false;
    vector_zero(q->b.off.start[q->b.n], q->b.off.value);
    for (int i = 0; i < q->b.n; i++)
        q->b.diagonal[i] = 1;
    return true;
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

void quasi_newton_update(QuasiNewton *q, bool sr1) {
    int n = q->b.n;
    if (!q->pending)
        return;
    q->pending = false;
    double size = vector_norm(n, q->y) / vector_norm(n, q->s);
    if (!q->scaled && size > 0 && isfinite(size))
        vector_scale(n, size, q->b.diagonal);
    q->scaled = true;
    hessian_multiply(&q->b, NULL, q->s, q->bs);
    if (sr1) {
        vector_step(n, q->y, -1, q->bs, q->y);
        double divisor = vector_dot(n, q->y, q->s);
        if (fabs(divisor) >
            1e-8 * vector_norm(n, q->y) * vector_norm(n, q->s)) /* keeps B bounded */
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
