#include "solver/fit/projection.h"

#include "solver/box.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>

/* Columns of length 1 that are nearer than this to dependent count as so. */
static const double dependent = 64 * DBL_EPSILON;

/* f is raised by what an error of this fraction in each term would add. Some fits improve without
   end as two terms grow and cancel. This stops the search there well before rounding would, so that
   the solver can still see f falling, and does not take the point for a minimum. */
static const double term_error = 1e-10;

static int count_of(Set set) {
    int count = 0;
    for (; set; set &= set - 1)
        count++;
    return count;
}

/* A large set in which the residuals are linear all at once: of a·b·x, only a or b. Parameters
   that are coupled with the fewest others are taken first. */
static Set choose_linear(const Residuals *residuals, Set moving) {
    Set chosen = 0;
    for (int partners = 0; partners < residuals->n; partners++)
        for (int i = 0; i < residuals->n; i++) {
            Set coupled = coupling_of(residuals, i) & moving;
            if ((moving & set_of(i)) && count_of(coupled) == partners &&
                !(coupled & (chosen | set_of(i))))
                chosen |= set_of(i);
        }
    return chosen;
}

static int height_of(const Projection *p) {
    return p->residuals->rows > p->residuals->n ? p->residuals->rows : p->residuals->n;
}

Projection projection_new(const Residuals *residuals, Box box, Set moving) {
    enum { LAPACK_BLOCK = 34 };
    int n = residuals->n;
    Projection p = {.residuals = residuals, .box = box, .linear = choose_linear(residuals, moving)};
    size_t height = (size_t)height_of(&p);
    p.nonlinear = moving & ~p.linear;
    p.which = arena_ints(&p.arena, n);
    for (int i = 0; i < n; i++)
        if (p.linear & set_of(i))
            p.which[p.linears++] = i;
    for (int i = 0; i < n; i++)
        if (p.nonlinear & set_of(i))
            p.which[p.linears + p.nonlinears++] = i;
    p.held = arena_alloc(&p.arena, n, sizeof(bool));
    p.r = arena_doubles(&p.arena, height);
    p.jacobian = arena_doubles(&p.arena, height * n);
    p.matrix = arena_doubles(&p.arena, height * p.linears);
    p.sides = arena_doubles(&p.arena, height * (p.nonlinears + 1));
    p.norms = arena_doubles(&p.arena, n);
    p.pivots = arena_ints(&p.arena, n);
    p.work_size = (LAPACK_BLOCK + 3) * (n + 2);
    p.work = arena_doubles(&p.arena, p.work_size);
    return p;
}

/* Least squares of `count` vectors on the linear columns that are not held, by QR with pivots. The
   coefficients for vector j begin at p->sides + j·height_of(p). */
static void regress(Projection *p, int count, const double *vectors) {
    int rows = p->residuals->rows, height = height_of(p), rank;
    for (int k = 0; k < p->linears; k++) {
        double norm = p->held[k] ? 0 : vector_norm(rows, projection_column(p, k));
        p->norms[k] = norm > DBL_MIN / DBL_EPSILON ? norm : INFINITY;
        vector_copy(rows, projection_column(p, k), p->matrix + (size_t)k * rows);
        vector_scale(rows, 1 / p->norms[k], p->matrix + (size_t)k * rows);
        p->pivots[k] = 0;
    }
    for (int j = 0; j < count; j++)
        vector_copy(rows, vectors + (size_t)j * rows, p->sides + (size_t)j * height);
    LAPACKE_dgelsy_work(LAPACK_COL_MAJOR, rows, p->linears, count, p->matrix, rows, p->sides,
                        height, p->pivots, dependent, &rank, p->work, p->work_size);
    for (int j = 0; j < count; j++)
        for (int k = 0; k < p->linears; k++)
            p->sides[(size_t)j * height + k] /= p->norms[k];
}

static void move_linear(Projection *p, int k, double to, double *x) {
    x[p->which[k]] = to;
    vector_step(p->residuals->rows, p->r, to, projection_column(p, k), p->r);
}

/* Holds the parameter that is furthest beyond a bound, by its effect on the fit; false if none is.
 */
static bool hold_one(Projection *p, double *x) {
    int worst = -1;
    double most = 0, bound = 0;
    for (int k = 0; k < p->linears; k++) {
        int i = p->which[k];
        double wanted = -p->sides[k];
        double allowed = box_clamp(p->box, i, wanted);
        if (!p->held[k] && allowed != wanted && fabs(allowed - wanted) * p->norms[k] >= most) {
            most = fabs(allowed - wanted) * p->norms[k];
            worst = k;
            bound = allowed;
        }
    }
    if (worst < 0)
        return false;
    p->held[worst] = true;
    move_linear(p, worst, bound, x);
    return true;
}

static void evaluate(Projection *p, const double *x, int columns) {
    p->evaluations++;
    p->residuals->evaluate(p->residuals->context, x, columns, p->which, p->r, p->jacobian);
}

/* The summed lengths of the terms that have a nonlinear parameter in them. */
static double size_of_terms(const Projection *p, const double *x) {
    double size = 0;
    for (int k = 0; k < p->linears; k++)
        if (p->norms[k] < INFINITY && (coupling_of(p->residuals, p->which[k]) & p->nonlinear))
            size += fabs(x[p->which[k]]) * p->norms[k];
    return size;
}

double project(Projection *p, double *x) {
    int rows = p->residuals->rows;
    for (int k = 0; k < p->linears; k++) {
        x[p->which[k]] = 0;
        p->held[k] = p->absent & set_of(p->which[k]);
    }
    evaluate(p, x, p->linears);
    if (!vector_finite(rows, p->r) || !vector_finite(rows * p->linears, p->jacobian))
        return INFINITY;
    while (p->linears > 0) {
        regress(p, 1, p->r);
        if (!hold_one(p, x))
            break;
    }
    for (int k = 0; k < p->linears; k++)
        if (!p->held[k])
            move_linear(p, k, -p->sides[k], x);
    double f = vector_dot(rows, p->r, p->r);
    f += 2 * sqrt(f) * term_error * size_of_terms(p, x);
    return isnan(f) ? INFINITY : f;
}

void projection_differentiate(Projection *p, const double *x) {
    evaluate(p, x, p->linears + p->nonlinears);
}

/* This is Kaufman's Jacobian: it leaves out a term that vanishes with the residuals. */
void projection_reduce(Projection *p) {
    int rows = p->residuals->rows;
    if (p->linears == 0 || !vector_finite(rows * (p->linears + p->nonlinears), p->jacobian))
        return;
    regress(p, p->nonlinears, projection_column(p, p->linears));
    for (int j = 0; j < p->nonlinears; j++) {
        double *column = projection_column(p, p->linears + j);
        for (int k = 0; k < p->linears; k++)
            vector_step(rows, column, -p->sides[(size_t)j * height_of(p) + k],
                        projection_column(p, k), column);
    }
}
