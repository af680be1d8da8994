#include "solver/scaling.h"

#include <float.h>

/* Variables with sizes between these two are well scaled: D̄ is 1, and the region is the paper's. */
static const double least_ordinary_size = 0.01;
static const double most_ordinary_size = 10;
/* A fit's first Δ is shortened by this factor. Its start is a guess that singles out one of many
   minima, and a long first step could leave that one. */
static const double fit_caution = 0.1;
/* A variable this close to its bound, relative to its size, counts as on it. Near a bound at 0,
   rounding alone would let it creep closer until it underflows. */
static const double least_gap = 1e-40;

Scales scales_new(Arena *arena, Box box, bool of_fit) {
    return (Scales){.box = box,
                    .of_fit = of_fit,
                    .typical = arena_doubles(arena, box.n),
                    .reach = arena_doubles(arena, box.n),
                    .cap = arena_doubles(arena, box.n),
                    .unit = arena_doubles(arena, box.n),
                    .work = arena_doubles(arena, box.n)};
}

/* A variable's typical size is below 1 only if both it and its own Newton step, gᵢ/Hᵢᵢ, have been
   small at every iterate. So a variable that merely starts near 0 is not taken for a small one.
   With these sizes, far from any bound, the region reaches about Δ times each variable's size. */
VECTORISED void scales_update(Scales *s, const Point *p) {
    const double *curvature = hessian_diagonal(p->h, s->work);
    /* The parameters of a fit each have units of their own, so all above 1 are scaled. */
    double ordinary = s->of_fit ? 1 : most_ordinary_size;
    FOR_EACH(i, s->box.n, {
        double size = fabs(p->x[i]);
        double width = box_width(s->box, i);
        /* How far it is likely to move. At exactly 0, the width of its box is the better guide. */
        double likely_move = size == 0 && width < INFINITY
                                 ? width
                                 : lesser(greater(size, fabs(p->g[i] / curvature[i])), width);
        s->reach[i] = greater(size, s->reach[i]);
        if (p->kind != HESSIAN_AUTO || s->typical[i] == 0) /* H is known, or there is no size yet */
            s->typical[i] = greater(lesser(likely_move / least_ordinary_size, 1), s->typical[i]);
        s->cap[i] = greater(size, s->typical[i] > 0 ? s->typical[i] : 1);
        s->unit[i] = lesser(s->cap[i], greater(s->cap[i] / ordinary, 1));
    });
}

void scales_set(Scales *s, int i, double x, double typical) {
    s->typical[i] = typical;
    s->reach[i] = greater(fabs(x), s->reach[i]);
    s->unit[i] = s->cap[i] = greater(fabs(x), typical);
}

/* model_form, with |vᵢ| capped, and Jᵢ = 0 where it is. A distant bound then acts as none. */
static VECTORISED void form_capped_model(Model *m, const double *x, const double *g,
                                         const Hessian *b, const double *cap) {
    m->x = x;
    m->g = g;
    m->b = b;
    Box box = m->box;
    double *distance = m->distance, *d = m->d, *c = m->c, *g_hat = m->work[0];
    FOR_EACH(i, box.n, {
        double gap = box_gap_ahead(box, i, x[i], g[i]);
        bool bounded = gap < cap[i];
        double v = bounded ? gap : cap[i], root = sqrt(v);
        /* A variable that can get no closer to its bound is held where it is, by dᵢ = 0. */
        bool stuck = bounded && v <= DBL_EPSILON * fabs(x[i]) + least_gap * cap[i];
        distance[i] = v;
        d[i] = stuck ? 0 : root;
        c[i] = bounded ? fabs(g[i]) : 0;
        g_hat[i] = root * g[i];
    });
    m->gradient_norm = vector_norm(box.n, g_hat);
}

/* The region becomes ‖D̄Ds‖ ≤ Δ [section 2]. ψ stays the same, but is now kept in w = D̄Ds. */
static VECTORISED void scale_region(Model *m, const double *unit) {
    double *d = m->d, *c = m->c;
    FOR_EACH(i, m->box.n, {
        d[i] *= sqrt(unit[i]);
        c[i] *= unit[i];
    });
}

void model_update(Model *m, const double *x, const double *g, const Hessian *b, const double *cap,
                  const double *unit) {
    if (cap)
        form_capped_model(m, x, g, b, cap);
    else
        model_form(m, x, g, b);
    m->unit = unit;
    if (unit)
        scale_region(m, unit);
}

void scales_model(const Scales *s, const Settings *settings, const Point *p, const Hessian *b,
                  Model *model) {
    model_update(model, p->x, p->g, b, settings->method == METHOD_TUNED ? s->cap : NULL,
                 settings->scaling == SCALING_AUTO ? s->unit : NULL);
}

/* The length ‖D̄Ds‖ of a step that changes every variable by its own size, far from any bound. */
double scales_first_radius(const Scales *s, const Settings *settings) {
    double sum = 0;
    for (int i = 0; i < s->box.n; i++)
        sum += s->cap[i] / (settings->scaling == SCALING_AUTO ? s->unit[i] : 1);
    return (s->of_fit ? fit_caution : 1) * sqrt(sum > 0 ? sum : 1);
}
