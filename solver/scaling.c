#include "solver/scaling.h"

/* Variables between these sizes are well scaled: D̄ is 1, and the region is the paper's. */
static const double small = 0.01, large = 10;
/* The start of a fit is a guess that singles out one of many minima, so its first step is short. */
static const double fit_caution = 0.1;

Scales scales_new(Arena *arena, Box box, bool of_fit) {
    return (Scales){.box = box,
                    .of_fit = of_fit,
                    .typical = arena_doubles(arena, box.n),
                    .reach = arena_doubles(arena, box.n),
                    .cap = arena_doubles(arena, box.n),
                    .unit = arena_doubles(arena, box.n),
                    .work = arena_doubles(arena, box.n)};
}

/* A variable is small if it and its own Newton step have always been; so one that merely starts
   near 0 is not; at 0 itself its box tells more. Far from any bound the region then reaches Δ times
   each variable's size. */
VECTORISED void scales_update(Scales *s, const Point *p) {
    const double *curvature = hessian_diagonal(p->h, s->work);
    /* The parameters of a fit each have units of their own, so there is no ordinary size. */
    double ordinary = s->of_fit ? 1 : large;
    FOR_EACH(i, s->box.n, {
        double size = fabs(p->x[i]);
        double width = box_width(s->box, i);
        double moves = size == 0 && width < INFINITY
                           ? width
                           : lesser(greater(size, fabs(p->g[i] / curvature[i])), width);
        s->reach[i] = greater(size, s->reach[i]);
        if (p->kind != HESSIAN_AUTO || s->typical[i] == 0)
            s->typical[i] = greater(lesser(moves / small, 1), s->typical[i]);
        s->cap[i] = greater(size, s->typical[i] > 0 ? s->typical[i] : 1);
        s->unit[i] = lesser(s->cap[i], greater(s->cap[i] / ordinary, 1));
    });
}

void scales_set(Scales *s, int i, double x, double typical) {
    s->typical[i] = typical;
    s->reach[i] = greater(fabs(x), s->reach[i]);
    s->unit[i] = s->cap[i] = greater(fabs(x), typical);
}

void scales_model(const Scales *s, const Settings *settings, const Point *p, const Hessian *b,
                  Model *model) {
    model_update(model, p->x, p->g, b, settings->method == METHOD_TUNED ? s->cap : NULL,
                 settings->scaling == SCALING_AUTO ? s->unit : NULL);
}

/* Lets every variable change by its own size. */
double scales_first_radius(const Scales *s, const Settings *settings) {
    double sum = 0;
    for (int i = 0; i < s->box.n; i++)
        sum += s->cap[i] / (settings->scaling == SCALING_AUTO ? s->unit[i] : 1);
    return (s->of_fit ? fit_caution : 1) * sqrt(sum > 0 ? sum : 1);
}
