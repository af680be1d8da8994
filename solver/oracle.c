#include "solver/oracle.h"

static Hessian *new_hessian(Arena *arena, const Hessian *pattern) {
    Hessian *h = arena_alloc(arena, 1, sizeof *h);
    *h = hessian_like(arena, pattern);
    return h;
}

Oracle oracle_new(Arena *arena, const Objective *objective) {
    Oracle oracle = {.objective = objective,
                     .pattern = objective->pattern,
                     .attempts = {.arena = arena, .n = objective->n}};
    hessian_seek_full_rows(&oracle.pattern);
    hessian_seek_bands(arena, &oracle.pattern);
    if (objective->quadratic)
        oracle.constant = new_hessian(arena, &oracle.pattern);
    return oracle;
}

Point point_new(Arena *arena, const Oracle *oracle) {
    int n = oracle->objective->n;
    return (Point){.x = arena_doubles(arena, n),
                   .g = arena_doubles(arena, n),
                   .h = oracle->constant ? oracle->constant : new_hessian(arena, &oracle->pattern),
                   .rounding.g = arena_doubles(arena, n)};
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

void point_record(Oracle *oracle, Point *p, StepKind kind) {
    p->attempt = attempts_add(&oracle->attempts, kind, p->x, p->f);
}

double point_evaluate(Oracle *oracle, Point *p, StepKind kind) {
    forget(p);
    oracle->counts.f++;
    p->f = oracle->objective->value(oracle->objective->context, p->x);
    point_record(oracle, p, kind);
    return p->f;
}

double point_evaluate_with_gradient(Oracle *oracle, Point *p) {
    forget(p);
    oracle->counts.f++;
    oracle->counts.g++;
    p->differentiated = true;
    return p->f = oracle->objective->value_and_gradient(oracle->objective->context, p->x, p->g);
}

Attempt *point_attempt(Oracle *oracle, const Point *p) {
    return &oracle->attempts.list[p->attempt];
}

static bool differentiate(Oracle *oracle, Point *p, HessianKind kind) {
    const Objective *objective = oracle->objective;
    bool needs_matrix = kind != HESSIAN_AUTO && kind != p->kind && !oracle->has_constant;
    if (needs_matrix || !p->differentiated) {
        objective->derivatives(objective->context, p->x, p->g, needs_matrix ? p->h : NULL,
                               kind == HESSIAN_GAUSS_NEWTON);
        oracle->counts.g++;
        p->differentiated = true;
    }
    if (needs_matrix) {
        hessian_refresh(p->h);
        oracle->counts.h++;
        p->finite_h = hessian_finite(p->h);
        oracle->has_constant = oracle->constant && p->finite_h;
    }
    if (kind != HESSIAN_AUTO)
        p->kind = kind;
    return vector_finite(objective->n, p->g) &&
           (kind == HESSIAN_AUTO || oracle->has_constant || p->finite_h);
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
