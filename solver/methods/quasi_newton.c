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
    q->update = (MatrixUpdate){UPDATE_FRESH, 0};
    return true;
}

/* A norm that does not depend on the units of x: that of vᵢ · sizeᵢ^power. The power is 1 for a
   gradient, and −1 for a step. */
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
    q->update.scale = slope;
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

/* Resets B to ‖y‖/‖s‖ times I after its first step, since I has nothing to do with the units of f.
   It does so again if both ‖y‖/‖s‖ and ‖y‖ have become tiny beside their values then: the rounding
   errors of B's old, large entries would swamp the update. Returns the multiple of I, or else 0. */
static double rescale_if_needed(QuasiNewton *q) {
    const double tiny = 1e-12; /* an update this much smaller than B keeps only four digits */
    double change = norm_of(q, q->y, 1), curvature = change / norm_of(q, q->s, -1);
    if (!(curvature > 0 && isfinite(curvature)) ||
        (q->first_curvature > 0 &&
         (curvature > tiny * q->first_curvature || change > tiny * q->first_change)))
        return 0;
    q->first_curvature = curvature;
    q->first_change = change;
    make_diagonal(q, curvature);
    return curvature;
}

/* B += rrᵀ/rᵀs, with r = y − Bs. */
static UpdateKind update_by_sr1(QuasiNewton *q) {
    /* Skip the update if r is this nearly perpendicular to s: Nocedal and Wright's (6.26). */
    const double least_cosine = 1e-8;
    double *r = q->y;
    vector_step(q->b.n, q->y, -1, q->bs, r);
    double divisor = vector_dot(q->b.n, r, q->s);
    if (!(fabs(divisor) > least_cosine * norm_of(q, r, 1) * norm_of(q, q->s, -1)))
        return UPDATE_SKIPPED;
    add_outer(&q->b, r, divisor);
    return UPDATE_MADE;
}

/* B += yyᵀ/sᵀy − BssᵀB/sᵀBs, which stays positive definite if sᵀy > 0. Powell's damping ensures
   that, by moving y towards Bs. */
static UpdateKind update_by_bfgs(QuasiNewton *q, bool may_damp) {
    const double least_ratio = 0.2; /* damp if sᵀy/sᵀBs is below this, as Powell does */
    int n = q->b.n;
    double sbs = vector_dot(n, q->s, q->bs), sy = vector_dot(n, q->s, q->y);
    bool damped = may_damp && sy < least_ratio * sbs;
    if (!(sbs > 0 && (sy > 0 || damped)))
        return UPDATE_SKIPPED;
    if (damped) {
        double weight = (1 - least_ratio) * sbs / (sbs - sy);
        vector_scale(n, weight, q->y);
        vector_step(n, q->y, 1 - weight, q->bs, q->y);
        sy = least_ratio * sbs;
    }
    add_outer(&q->b, q->y, sy);
    add_outer(&q->b, q->bs, -sbs);
    return damped ? UPDATE_DAMPED : UPDATE_MADE;
}

void quasi_newton_update(QuasiNewton *q, const Settings *settings) {
    q->blank = false;
    if (!q->pending)
        return;
    q->pending = false;
    bool as_in_books = method_is_textbook(settings->method);
    q->update.scale = as_in_books ? 0 : rescale_if_needed(q);
    hessian_multiply(&q->b, NULL, q->s, q->bs);
    /* Just after B is rescaled, SR1's formula would make it indefinite, however convex f is. So
       that one update is BFGS's, which also gives Bs = y, and keeps B positive definite. */
    bool convex_start = q->update.scale > 0 && vector_dot(q->b.n, q->s, q->y) > 0;
    if (settings->hessian == HESSIAN_SR1)
        q->update.kind = convex_start ? update_by_bfgs(q, false) : update_by_sr1(q);
    else
        q->update.kind = update_by_bfgs(q, !as_in_books);
}

MatrixUpdate quasi_newton_report(QuasiNewton *q) {
    MatrixUpdate update = q->update;
    q->update = (MatrixUpdate){UPDATE_NONE, 0};
    return update;
}
