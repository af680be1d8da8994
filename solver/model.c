#include "solver/model.h"

#include <float.h>
#include <math.h>

Model model_new(Arena *arena, Box box) {
    return (Model){.box = box,
                   .distance = arena_doubles(arena, box.n),
                   .d = arena_doubles(arena, box.n),
                   .c = arena_doubles(arena, box.n),
                   .work = {arena_doubles(arena, box.n), arena_doubles(arena, box.n),
                            arena_doubles(arena, box.n)}};
}

VECTORISED void model_form(Model *m, const double *x, const double *g, const Hessian *b) {
    m->x = x;
    m->g = g;
    m->b = b;
    m->unit = NULL;
    Box box = m->box;
    double *v = m->distance, *d = m->d, *c = m->c, *g_hat = m->work[0];
    FOR_EACH(i, box.n, {
        /* |vᵢ| = uᵢ − xᵢ if gᵢ < 0, and else xᵢ − lᵢ; Jᵢ = 1.
           If that bound is infinite, |vᵢ| = 1 and Jᵢ = 0. */
        double gap = box_gap_ahead(box, i, x[i], g[i]);
        bool bounded = gap < INFINITE_GAP;
        v[i] = bounded ? gap : 1;

        /* D = diag(|v|^−½) [2.1] */
        d[i] = sqrt(v[i]);

        /* C = diag(|g| J / |v|), so D⁻¹CD⁻¹ = diag(|g| J) [2.7] */
        c[i] = bounded ? fabs(g[i]) : 0;

        /* ĝ = D⁻¹g [2.7], which is 0 exactly where the first-order conditions hold [Lemma 1] */
        g_hat[i] = d[i] * g[i];
    });
    m->gradient_norm = vector_norm(box.n, g_hat);
}

/* ĝᵀw + ½ wᵀM̂w, with M̂ = D⁻¹BD⁻¹ + diag(|g| J) [2.7] */
Quadratic model_quadratic(const Model *m) {
    return (Quadratic){.b = m->b, .g = m->g, .d = m->d, .c = m->c};
}

/* The model along the line through a step s. */
typedef struct {
    double slope;     /* gᵀs */
    double curvature; /* sᵀBs */
    double barrier;   /* sᵀCs */
    double length;    /* ‖Ds‖ */
} Line;

static VECTORISED Line line_along(const Model *m, const double *s) {
    int n = m->box.n;
    const double *d = m->d, *c = m->c;
    double *w = m->work[0], *bs = m->work[1], *cw = m->work[2];
    Line line = {.slope = vector_dot(n, m->g, s),
                 .curvature = hessian_curvature(m->b, NULL, s, bs)};
    /* w = Ds [2.7]. A variable with dᵢ = 0 does not move, and gets wᵢ = 0 in place of 0/0. */
    FOR_EACH(i, n, {
        w[i] = s[i] / greater(d[i], DBL_MIN);
        cw[i] = c[i] * w[i];
    });
    line.length = vector_norm(n, w);
    line.barrier = vector_dot(n, w, cw);
    return line;
}

/* ψ(τs) = τ gᵀs + ½ τ² sᵀBs + ½ τ² sᵀCs [2.6] */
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

/* The τ at which x + τ·direction first meets a bound [2.9]. */
static VECTORISED double tau_to_bound(const Model *m, const double *direction) {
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
    /* τ minimises ψ(τs) within the region, for s = direction [2.10]: it is at the edge, Δ/‖Ds‖, or
       at the parabola's minimum, −gᵀs / sᵀ(B + C)s, if that comes first. */
    Line line = line_along(m, direction);
    double tau = line.length > 0 ? radius / line.length : 0;
    if (line.curvature + line.barrier > 0)
        tau = fmin(tau, fmax(0, -line.slope / (line.curvature + line.barrier)));

    /* α*[s] = τs; or, if that reaches a bound, θ times the step to the bound [2.11]. */
    double to_bound = tau_to_bound(m, direction);
    bool truncated = tau >= to_bound;
    if (truncated)
        tau = theta * to_bound;

    /* x + α*[s]. Where rounding still lands on the bound, take the next double inside. */
    FOR_EACH(i, m->box.n,
             step->point[i] = box_inside(m->box, i, m->x[i], m->x[i] + tau * direction[i], 1));
    set_values(step, line, tau);
    return truncated;
}
