#include "solver/algebra/algebra.h"
#include "solver/state.h"

Point point_new(Solver *s, const Hessian *pattern) {
    return (Point){.x = arena_doubles(&s->arena, s->n),
                   .g = arena_doubles(&s->arena, s->n),
                   .h = hessian_like(&s->arena, pattern),
                   .rounding.g = arena_doubles(&s->arena, s->n)};
}

static void forget(Point *p) {
    p->kind = HESSIAN_AUTO;
    p->differentiated = p->has_rounding = false;
}

double point_evaluate(Solver *s, Point *p) {
    forget(p);
    s->result.counts.f++;
    return p->f = s->objective->value(s->objective->context, p->x);
}

static bool differentiate(Solver *s, Point *p, HessianKind kind) {
    bool needs_matrix = kind != HESSIAN_AUTO && kind != p->kind;
    if (needs_matrix || !p->differentiated) {
        s->objective->derivatives(s->objective->context, p->x, p->g, needs_matrix ? &p->h : NULL,
                                  kind == HESSIAN_GAUSS_NEWTON);
        if (needs_matrix)
            hessian_refresh(&p->h);
        s->result.counts.g += !p->differentiated;
        s->result.counts.h += needs_matrix;
        p->differentiated = true;
        p->kind = needs_matrix ? kind : p->kind;
    }
    return vector_finite(s->n, p->g) && (kind == HESSIAN_AUTO || hessian_finite(&p->h));
}

bool point_differentiate(Solver *s, Point *p) {
    return differentiate(s, p,
                         s->quasi_newton   ? HESSIAN_AUTO
                         : s->gauss_newton ? HESSIAN_GAUSS_NEWTON
                                           : HESSIAN_EXACT);
}

bool point_exact_hessian(Solver *s, Point *p) {
    return differentiate(s, p, HESSIAN_EXACT);
}

bool point_scout(Solver *s, Point *p, HessianKind kind) {
    forget(p);
    p->differentiated = kind != HESSIAN_AUTO; /* then only the Hessian is used, and counted */
    return differentiate(s, p, kind);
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

double point_slope(Solver *s, const Point *at, const Point *from, const Point *to) {
    vector_step(s->n, to->x, -1, from->x, s->work[0]);
    return vector_dot(s->n, at->g, s->work[0]);
}
