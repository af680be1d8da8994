#include "tests/unit/ridges.h"

#include <float.h>
#include <math.h>

typedef struct {
    double value, slope, curvature; /* of weight·φ */
    double error;                   /* of its argument */
} Height;

static Height height_of(const Ridges *p, const Ridge *ridge, const double *x) {
    double t = ridge->b, size = fabs(ridge->b), w = ridge->weight;
    for (int i = 0; i < p->n; i++) {
        t += ridge->a[i] * ((x[i] - p->centre[i]) / p->unit[i]);
        size += fabs(ridge->a[i]) * (fabs(x[i]) + 3 * fabs(x[i] - p->centre[i])) / p->unit[i];
    }
    double error = DBL_EPSILON / 2 * size, e = exp(t);
    switch (ridge->kind) {
    case RIDGE_LINEAR:
        return (Height){w * t, w, 0, error};
    case RIDGE_SQUARE:
        return (Height){w * t * t, 2 * w * t, 2 * w, error};
    case RIDGE_CUBE:
        return (Height){w * t * t * t, 3 * w * t * t, 6 * w * t, error};
    case RIDGE_QUARTIC:
        return (Height){w * t * t * t * t, 4 * w * t * t * t, 12 * w * t * t, error};
    case RIDGE_SINE:
        return (Height){w * sin(t), w * cos(t), -w * sin(t), error};
    default:
        return (Height){w * expm1(t) * expm1(t), 2 * w * expm1(t) * e, 2 * w * e * (2 * e - 1),
                        error};
    }
}

double ridges_evaluate(Ridges *p, const double *x, double *g) {
    int n = p->n;
    double f = 0;
    vector_zero(n, g);
    vector_zero(n * n, p->dense);
    for (const Ridge *ridge = p->ridges; ridge < p->ridges + p->count; ridge++) {
        Height h = height_of(p, ridge, x);
        f += h.value;
        for (int i = 0; i < n; i++) {
            double along = ridge->a[i] / p->unit[i];
            g[i] += h.slope * along;
            for (int j = 0; along != 0 && j < n; j++)
                p->dense[i * n + j] += h.curvature * (along * (ridge->a[j] / p->unit[j]));
        }
    }
    return f;
}

static double value(void *context, const double *x) {
    Ridges *p = context;
    double f = 0;
    p->f_calls++;
    for (int k = 0; k < p->count; k++)
        f += height_of(p, &p->ridges[k], x).value;
    return f;
}

static void derivatives(void *context, const double *x, double *g, Hessian *h, bool gauss_newton) {
    (void)gauss_newton;
    Ridges *p = context;
    p->g_calls++;
    p->h_calls += h != NULL;
    ridges_evaluate(p, x, g);
    if (h)
        hessian_from_dense(h, p->dense);
}

static void rounding(void *context, const double *x, Rounding *errors) {
    Ridges *p = context;
    p->g_calls++;
    errors->f = 0;
    vector_zero(p->n, errors->g);
    for (const Ridge *ridge = p->ridges; ridge < p->ridges + p->count; ridge++) {
        Height h = height_of(p, ridge, x);
        errors->f += 2 * DBL_EPSILON * fabs(h.value) +
                     (fabs(h.slope) + fabs(h.curvature) * h.error) * h.error;
        for (int i = 0; i < p->n; i++)
            errors->g[i] += fabs(ridge->a[i] / p->unit[i]) *
                            (2 * DBL_EPSILON * fabs(h.slope) + fabs(h.curvature) * h.error);
    }
}

Ridges *ridges_new(int n) {
    Arena arena = {0};
    Ridges *p = arena_alloc(&arena, 1, sizeof *p);
    *p = (Ridges){.arena = arena, .n = n};
    p->ridges = arena_alloc(&p->arena, 8 * (size_t)n + 8, sizeof *p->ridges);
    p->dense = arena_doubles(&p->arena, (size_t)n * n);
    double **vectors[] = {&p->centre, &p->unit, &p->lower, &p->upper, &p->start};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(&p->arena, n);
    for (int i = 0; i < n; i++) {
        p->unit[i] = 1;
        p->lower[i] = -INFINITY;
        p->upper[i] = INFINITY;
    }
    p->box = (Box){n, p->lower, p->upper};
    p->objective = (Objective){.n = n,
                               .context = p,
                               .pattern = hessian_full_pattern(&p->arena, n),
                               .value = value,
                               .derivatives = derivatives,
                               .rounding = rounding};
    return p;
}

void ridges_free(Ridges *p) {
    Arena arena = p->arena;
    arena_clear(&arena);
}

double *ridges_add(Ridges *p, RidgeKind kind, double weight, double b) {
    p->ridges[p->count] = (Ridge){kind, weight, b, arena_doubles(&p->arena, p->n)};
    return p->ridges[p->count++].a;
}
