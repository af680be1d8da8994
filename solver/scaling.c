/* The size of each variable, and from it the cap on |v|, the paper's extra diagonal D̄ [section 2],
   and the first Δ. */
#include "solver/algebra/algebra.h"
#include "solver/methods/quasi_newton.h"
#include "solver/state.h"

#include <math.h>

/* Variables between these sizes are well scaled: D̄ is 1, and the region is the paper's. */
static const double small = 0.01, large = 10;

void scaling_start(Solver *s) {
    const Point *p = s->current;
    s->cap = arena_doubles(&s->arena, s->n);
    s->unit = arena_doubles(&s->arena, s->n);
    s->typical = arena_doubles(&s->arena, s->n);
    s->reach = arena_doubles(&s->arena, s->n);
    scaling_update(s);
    s->first_scale = fabs(p->f);
    for (int i = 0; i < s->n; i++)
        s->first_scale = greater(fabs(p->g[i]) * s->cap[i], s->first_scale);
}

/* A variable is small if it and its own Newton step have always been; so one that merely starts
   near 0 is not; at 0 itself its box tells more. Far from any bound the region then reaches Δ times
   each variable's size. */
VECTORISED void scaling_update(Solver *s) {
    const Point *p = s->current;
    const double *curvature = hessian_diagonal(&p->h, s->work[0]);
    /* The parameters of a fit each have units of their own, so there is no ordinary size. */
    double ordinary = s->objective->least_squares ? 1 : large;
    FOR_EACH(i, s->n, {
        double size = fabs(p->x[i]);
        double width = s->box.upper[i] - s->box.lower[i];
        double moves = size == 0 && width < INFINITY
                           ? width
                           : lesser(greater(size, fabs(p->g[i] / curvature[i])), width);
        s->reach[i] = greater(size, s->reach[i]);
        s->typical[i] = greater(lesser(moves / small, 1), s->typical[i]);
        s->cap[i] = greater(size, s->typical[i] > 0 ? s->typical[i] : 1);
        s->unit[i] = lesser(s->cap[i], greater(s->cap[i] / ordinary, 1));
    });
}

const Hessian *model_matrix(const Solver *s, const Point *p) {
    return s->quasi_newton ? &s->quasi_newton->b : &p->h;
}

void scaling_model(Solver *s, Model *model, const Point *p) {
    model_update(model, p->x, p->g, model_matrix(s, p),
                 s->settings.method == METHOD_TUNED ? s->cap : NULL,
                 s->settings.scaling == SCALING_AUTO ? s->unit : NULL);
}

/* Lets every variable change by its own size; in a fit by a tenth of that, since the start is a
   guess that singles out one of many minima. */
double scaling_first_radius(const Solver *s) {
    double sum = 0;
    for (int i = 0; i < s->n; i++)
        sum += s->cap[i] / (s->settings.scaling == SCALING_AUTO ? s->unit[i] : 1);
    return (s->objective->least_squares ? 0.1 : 1) * sqrt(sum > 0 ? sum : 1);
}
