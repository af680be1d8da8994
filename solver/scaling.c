/* The size of each variable: the cap on |v|, and the paper's extra diagonal D̄ [section 2]. */
#include "solver/hessian.h"
#include "solver/knob.h"
#include "solver/quasi_newton.h"
#include "solver/state.h"
#include "solver/vector.h"

#include <math.h>

void scaling_start(Solver *s) {
    s->cap = arena_doubles(&s->arena, s->n);
    s->unit = arena_doubles(&s->arena, s->n);
    s->typical = arena_doubles(&s->arena, s->n);
    s->stiffness = arena_doubles(&s->arena, s->n);
    s->reach = arena_doubles(&s->arena, s->n);
    const Point *p = s->current;
    int mode = KNOB(SC, 0);
    double largest = 0;
    double *h = s->work[0];
    hessian_diagonal(&p->h, h);
    for (int i = 0; i < s->n; i++)
        largest = greater(fabs(p->x[i]), largest);
    for (int i = 0; i < s->n; i++) {
        s->typical[i] = 1;
        if (mode == 2) s->typical[i] = p->x[i] != 0 ? fabs(p->x[i]) : 1;
        if (mode == 3) s->typical[i] = p->x[i] != 0 ? fmin(1, fmax(fabs(p->x[i]), fabs(p->g[i] / h[i]))) : 1;
        if (mode == 4) s->typical[i] = p->x[i] != 0 ? fmin(1, KNOB(SCF, 10) * fmax(fabs(p->x[i]), fabs(p->g[i] / h[i]))) : 1;
    }
    s->first_scale = fabs(p->f);
    for (int i = 0; i < s->n; i++)
        s->first_scale = greater(fabs(p->g[i]) * fmax(1, fabs(p->x[i])), s->first_scale);
    scaling_update(s);
}

void scaling_update(Solver *s) {
    const double *x = s->current->x;
    int mode = KNOB(SC, 0);
    for (int i = 0; i < s->n; i++) {
        s->reach[i] = greater(fabs(x[i]), s->reach[i]);
        s->cap[i] = greater(fabs(x[i]), s->typical[i]);
        s->unit[i] = mode ? s->cap[i] : 1;
    }
    double alpha = s->objective->least_squares ? KNOB(FALPHA, 0) : KNOB(ALPHA, 0), decay = KNOB(DECAY, 1), lim = KNOB(LIM, 1e3);
    if (alpha == 0) return;
    double *h = s->work[0], sum = 0, count = 0;
    hessian_diagonal(&s->current->h, h);
    for (int i = 0; i < s->n; i++) {
        s->stiffness[i] = fmax(fabs(h[i]), decay * s->stiffness[i]);
        h[i] = s->stiffness[i] * s->cap[i] * s->unit[i];
        if (h[i] > 0) { sum += KNOB(REF, 0) ? h[i] : log(h[i]); count++; }
    }
    double ref = KNOB(REF, 0) ? sum / count : exp(sum / count);
    for (int i = 0; i < s->n; i++)
        if (h[i] > 0) s->unit[i] *= fmin(fmax(pow(ref / h[i], alpha), 1 / lim / lim), pow(KNOB(LIMU, lim), 2));
}

void scaling_model(Solver *s, Model *model, const Point *p) {
    model_update(model, p->x, p->g, s->quasi_newton ? &s->quasi_newton->b : &p->h,
                 s->settings.method == METHOD_TUNED ? s->cap : NULL,
                 s->settings.scaling == SCALING_AUTO ? s->unit : NULL);
}

double scaling_first_radius(Solver *s) {
    double sum = 0;
    for (int i = 0; i < s->n; i++)
        sum += s->cap[i];
    if (KNOB(SC, 0)) sum = s->n;
    return KNOB(R0, 1) * pow(fmax(sum, 1), KNOB(RP, 0.5));
}
