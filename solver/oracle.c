#include "solver/oracle.h"

Oracle oracle_new(Arena *arena, const Objective *objective) {
    Oracle oracle = {.objective = objective,
                     .pattern = objective->pattern,
                     .attempts = {.arena = arena, .n = objective->n}};
    hessian_seek_bands(arena, &oracle.pattern);
    return oracle;
}

Point point_new(Arena *arena, const Oracle *oracle) {
    int n = oracle->objective->n;
    Point p = {.x = arena_doubles(arena, n),
               .g = arena_doubles(arena, n),
               .h = arena_alloc(arena, 1, sizeof(Hessian)),
               .rounding.g = arena_doubles(arena, n)};
    *p.h = hessian_like(arena, &oracle->pattern);
    return p;
}

void point_swap(Point *a, Point *b) {
    Point kept = *a;
    *a = *b;
    *b = kept;
}

static void forget(Point *p) {
    p->kind = HESSIAN_AUTO;
    p->differentiated = p->has_rounding = false;
}

double point_evaluate(Oracle *oracle, Point *p, StepKind kind) {
    forget(p);
    oracle->counts.f++;
    p->f = oracle->objective->value(oracle->objective->context, p->x);
    p->attempt = attempts_add(&oracle->attempts, kind, p->x, p->f);
    return p->f;
}

Attempt *point_attempt(Oracle *oracle, const Point *p) {
    return &oracle->attempts.list[p->attempt];
}

static bool differentiate(Oracle *oracle, Point *p, HessianKind kind) {
    const Objective *objective = oracle->objective;
    bool needs_matrix = kind != HESSIAN_AUTO && kind != p->kind;
    if (needs_matrix || !p->differentiated) {
        objective->derivatives(objective->context, p->x, p->g, needs_matrix ? p->h : NULL,
                               kind == HESSIAN_GAUSS_NEWTON);
        oracle->counts.g++;
        p->differentiated = true;
    }
    if (needs_matrix) {
        hessian_refresh(p->h);
        oracle->counts.h++;
        p->kind = kind;
    }
    return vector_finite(objective->n, p->g) && (kind == HESSIAN_AUTO || hessian_finite(p->h));
}

bool point_differentiate(Oracle *oracle, Point *p) {
    return differentiate(oracle, p, oracle->matrix);
}

bool point_exact_hessian(Oracle *oracle, Point *p) {
    return differentiate(oracle, p, HESSIAN_EXACT);
}

bool point_scout(Oracle *oracle, Point *p, HessianKind kind) {
    forget(p);
    return differentiate(oracle, p, kind);
}

const Rounding *point_rounding(Oracle *oracle, Point *p) {
    if (!p->has_rounding) {
        oracle->objective->rounding(oracle->objective->context, p->x, &p->rounding);
        oracle->counts.g++;
    }
    p->has_rounding = true;
    return &p->rounding;
}
