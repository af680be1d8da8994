#include "solver/hessian.h"
#include "solver/state.h"
#include "solver/vector.h"

Point point_new(Solver *s) {
    return (Point){.x = arena_doubles(&s->arena, s->n),
                   .g = arena_doubles(&s->arena, s->n),
                   .h = hessian_like(&s->arena, &s->objective->pattern),
                   .rounding.g = arena_doubles(&s->arena, s->n)};
}

double point_evaluate(Solver *s, Point *p) {
    p->kind = HESSIAN_AUTO;
    p->differentiated = p->has_rounding = false;
    s->result.counts.f++;
    return p->f = s->objective->value(s->objective->context, p->x);
}

static bool differentiate(Solver *s, Point *p, HessianKind kind) {
    bool needs_matrix = kind != HESSIAN_AUTO && kind != p->kind;
    if (needs_matrix || !p->differentiated) {
        s->objective->derivatives(s->objective->context, p->x, p->g, needs_matrix ? &p->h : NULL,
                                  kind == HESSIAN_GAUSS_NEWTON);
        s->result.counts.g += !p->differentiated;
        s->result.counts.h += needs_matrix;
        p->differentiated = true;
        p->kind = needs_matrix ? kind : p->kind;
    }
    return vector_finite(s->n, p->g) && (kind == HESSIAN_AUTO || hessian_finite(&p->h));
}

bool point_differentiate(Solver *s, Point *p) {
    return differentiate(s, p, s->quasi_newton ? HESSIAN_AUTO : s->gauss_newton ? HESSIAN_GAUSS_NEWTON : HESSIAN_EXACT);
}

bool point_exact_hessian(Solver *s, Point *p) {
    return differentiate(s, p, HESSIAN_EXACT);
}

const Rounding *point_rounding(Solver *s, Point *p) {
    if (!p->has_rounding)
        s->objective->rounding(s->objective->context, p->x, &p->rounding);
    p->has_rounding = true;
    return &p->rounding;
}

void point_swap(Point **a, Point **b) {
    Point *kept = *a;
    *a = *b;
    *b = kept;
}
