/* The second-order test. Curvature counts only if it is much the same where the stationary point
   might just as well be: just right of 0, that of x³ is positive, but unsteady. */
#include "solver/verdict/evidence.h"

/* Curvature is unsteady if it differs by this fraction nearby. */
static const double unsteady = 0.2;
/* The rounding error of an eigenvalue, relative to the largest. */
static const double eigenvalue_error = 64 * DBL_EPSILON;
/* An eigenvalue is clearly negative if it is below 0 by this many such errors. */
static const double clearly = 1e4;
/* The stationary point may be this many Newton steps away, since they fall short if it is singular.
 */
static const double steps_of_doubt = 4;
/* It may also be off by this many times what the gradient's rounding error leaves undecided. */
static const double blurs_of_doubt = 16;
/* That counts for no more than this fraction of the variable's size. */
static const double widest_blur = 1e-3;

static double *free_part(Arena *arena, const Hessian *h, int m, const int *index) {
    double *full = arena_doubles(arena, (size_t)h->n * h->n), *part = full; /* in place */
    hessian_to_dense(h, full);
    for (int a = 0; a < m; a++)
        for (int b = 0; b < m; b++)
            part[a * m + b] = full[index[a] * h->n + index[b]];
    return part;
}

static double quadratic_form(int m, const double *matrix, const double *u) {
    double sum = 0;
    for (int a = 0; a < m; a++)
        sum += u[a] * vector_dot(m, matrix + (size_t)a * m, u);
    return sum;
}

/* If M − (noise + δ/unsteady) I has a Cholesky factor, where δ bounds the change to the matrix
   nearby, then every eigenvalue would pass. That takes a twentieth of the work of finding them. */
static bool is_plainly_definite(Arena *arena, int m, const double *matrix, const double *scale,
                                const double *other, double error) {
    double size = 1, change = 0;
    for (int a = 0; a < m; a++) {
        double row = 0, row_change = 0;
        for (int b = 0; b < m; b++) {
            row += fabs(matrix[a * m + b]);
            if (other)
                row_change += fabs(scale[a] * other[a * m + b] * scale[b] - matrix[a * m + b]);
        }
        size = greater(size, row);
        change = greater(change, row_change);
    }
    double margin = MARGIN * error * size + change / unsteady;
    double *copy = arena_doubles(arena, (size_t)m * m);
    vector_copy(m * m, matrix, copy);
    return dense_exceeds(m, copy, margin);
}

/* By the eigenvalues of the equilibrated matrix, so that the units of x do not matter. */
static Curvature examine_dense(Arena *arena, const Hessian *h, const Hessian *nearby,
                               const double *free, double error) {
    int m = 0, *index = arena_ints(arena, h->n);
    for (int i = 0; i < h->n; i++)
        if (free[i] > 0)
            index[m++] = i;
    double *vectors = free_part(arena, h, m, index),
           *other = nearby ? free_part(arena, nearby, m, index) : NULL;
    double *values = arena_doubles(arena, m), *scale = arena_doubles(arena, m);
    dense_equilibrate(m, vectors, scale);
    if (is_plainly_definite(arena, m, vectors, scale, other, error))
        return (Curvature){.known = true, .directions = arena_doubles(arena, h->n)};
    dense_eigen(m, vectors, values);
    double noise = m > 0 ? error * fmax(1, fmax(values[m - 1], -values[0])) : 0;
    Curvature c = {.known = vector_finite(m, values),
                   .negative = m > 0 && values[0] < -clearly * noise,
                   .directions = arena_doubles(arena, (size_t)m * h->n)};
    for (int k = 0; k < m && c.known; k++) {
        double *u = vectors + (size_t)k * m;
        for (int a = 0; a < m; a++)
            u[a] = fabs(u[a]) > noise ? u[a] * scale[a] : 0;
        if (values[k] > noise &&
            (!nearby || fabs(quadratic_form(m, other, u) - values[k]) < unsteady * values[k]))
            continue;
        for (int a = 0; a < m; a++)
            c.directions[(size_t)c.count * h->n + index[a]] = u[a];
        c.count++;
    }
    return c;
}

static Curvature examine_large(Arena *arena, Subproblem *sub, const Hessian *h,
                               const Hessian *nearby, const double *free) {
    int n = h->n;
    Curvature c = {.directions = arena_doubles(arena, 2 * (size_t)n)};
    Definiteness found = subproblem_definiteness(sub, h, free, c.directions);
    c.known = found != DEFINITENESS_UNKNOWN;
    c.negative = found == INDEFINITE;
    c.count = found != DEFINITE;
    if (found == DEFINITE && nearby) { /* the search has left a direction of little curvature */
        double here = hessian_curvature(h, NULL, c.directions, c.directions + n);
        c.count = fabs(hessian_curvature(nearby, NULL, c.directions, c.directions + n) - here) >
                  unsteady * here;
    }

    /* A second direction mixes the variables whose own curvature is zero or unsteady. */
    double *direction = c.directions + (size_t)c.count * n;
    uint64_t seed = 2;
    bool any = false;
    for (int i = 0; i < n; i++) {
        bool differs = free[i] > 0 && ((c.count > 0 && h->diagonal[i] == 0) ||
                                       (nearby && fabs(nearby->diagonal[i] - h->diagonal[i]) >
                                                      unsteady * fabs(h->diagonal[i])));
        direction[i] = differs ? random_uniform(&seed) - 0.5 : 0;
        any |= differs;
    }
    c.count += any;
    c.steady = nearby && !any;
    return c;
}

/* The Hessian at x + doubt; NULL if there is no doubt, or no Hessian there. */
static const Hessian *hessian_nearby(Evidence *v) {
    const double *x = v->p->x, *spacing = v->p->rounding.spacing;
    Point *nearby = &v->e->nearby;
    Box box = v->e->box;
    int moved = 0;
    FOR_COUNT(moved, i, v->n, {
        double blur = DBL_EPSILON * fabs(x[i]);
        if (spacing) /* differences are an average over that much, and can make x³ look convex */
            blur += spacing[i];
        if (v->diagonal[i] > 0)
            blur += lesser(v->noise[i] / v->diagonal[i], widest_blur * v->size[i]);
        double sign = v->step[i] != 0 ? v->step[i] : 0.5 - i % 2;
        double uneven = copysign(1 + random_uniform(&(uint64_t){(uint64_t)i}), sign);
        v->doubt[i] = v->free[i] * (steps_of_doubt * v->step[i] + blurs_of_doubt * blur * uneven);
        double to = x[i] + v->doubt[i];
        nearby->x[i] = to > box.lower[i] && to < box.upper[i] ? to : x[i];
        moved += nearby->x[i] != x[i];
    });
    return moved && point_scout(v->e->oracle, nearby, HESSIAN_EXACT) ? nearby->h : NULL;
}

/* Two Hessians can agree by chance, as those of a sine do. The gradient must also change from one
   point to the other as they say. If it does not, `way` is the direction to distrust. */
static bool gradient_follows(Evidence *v, double *way) {
    const Point *p = v->p, *nearby = &v->e->nearby;
    double *product = arena_doubles(&v->arena, v->n), change = 0, noise = 0;
    vector_step(v->n, nearby->x, -1, p->x, way);
    double expected = hessian_curvature(p->h, NULL, way, product);
    for (int i = 0; i < v->n; i++) {
        double extent = fmax(v->size[i], v->e->course->scales->reach[i]);
        change += (nearby->g[i] - p->g[i]) * way[i];
        noise += MARGIN * v->noise[i] * fabs(way[i]);
        if (v->free[i] > 0 && v->noise[i] > widest_blur * extent * v->diagonal[i])
            return false; /* no change in it could be told from rounding */
    }
    return fabs(change - expected) <= unsteady * expected + noise;
}

Curvature examine_curvature(Evidence *v) {
    const Hessian *nearby = hessian_nearby(v);
    Subproblem *sub = v->e->subproblem;
    Curvature c = subproblem_is_iterative(sub)
                      ? examine_large(&v->arena, sub, v->p->h, nearby, v->free)
                      : examine_dense(&v->arena, v->p->h, nearby, v->free,
                                      eigenvalue_error + v->p->rounding.h);
    if (c.count == 0 && nearby && !gradient_follows(v, c.directions))
        c.count = 1;
    c.steady = c.steady && c.count > 0 && gradient_follows(v, v->work[0]);
    return c;
}
