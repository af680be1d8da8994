/* Mehrotra's predictor–corrector method. Each bound has a gap and a multiplier, and Newton's method
   drives all their products to 0 together. It needs no feasible start. */
#include "solver/constraints/qp.h"

#include <math.h>

/* The start is this fraction of the variables' reach inside their bounds. */
static const double first_gap = 0.1;
/* This fraction of that is random, so that the start is on no saddle. */
static const double jitter = 0.01;
/* A step goes this fraction of the way to where a gap or a multiplier would be 0. */
static const double to_boundary = 0.995;
/* It ends when the products are this fraction of their unit, which shows the bounds that hold. */
static const double products_left = 1e-13;
/* By then the residuals must have shrunk by this factor. */
static const double residuals_left = 1e-10;
/* While the matrix needs a shift, the steps are short, so the products keep this fraction. */
static const double slow_centring = 0.3;
/* The start is too near its bounds if they leave this fraction of Newton's step. */
static const double blocked = 0.1;
/* A row is kept if it gives way by no more than this fraction of its size. */
static const double kept = 1e-8;
/* Of the corrected step. The next iteration makes up for what it leaves. */
static const double step_accuracy = 1e-9;
/* Later than this, widening would lose more than it gains. */
enum { EARLY_ITERATIONS = 10 };
/* It usually takes 15 to 40. */
enum { MOST_ITERATIONS = 80 };

typedef struct {
    int variable;
    double sign; /* of the gap's change with the variable */
    double gap, multiplier;
    double excess; /* of the variable's true distance from the bound, over the gap */
    double gap_change, change, target; /* of the gap, of the multiplier, and for their product */
} Bound;

typedef struct {
    const Qp *qp;
    QpSolution *x;
    int count;
    Bound *bounds;
    double *rows, *row_step;
    bool widened;
} Path;

static void start(Path *path) {
    const Qp *qp = path->qp;
    const Units *u = qp->units;
    QpSolution *x = path->x;
    uint64_t seed = 1;
    for (int j = 0; j < u->n; j++) {
        double margin = first_gap * fmin(qp->high[j] - qp->low[j], qp->reach * u->size[j]);
        x->s[j] = fmin(fmax(0, qp->low[j] + margin), qp->high[j] - margin) +
                  jitter * margin * (random_uniform(&seed) - 0.5);
    }
    qp_residuals(qp, x, path->rows);
    double product = u->f;
    for (int j = 0; j < u->n; j++)
        product = fmax(product, fabs(x->slope[j]) * u->size[j]);
    product *= first_gap * qp->reach;
    for (int j = 0; j < u->n; j++) {
        double gaps[] = {x->s[j] - qp->low[j], qp->high[j] - x->s[j]};
        for (int side = 0; side < 2; side++)
            if (isfinite(gaps[side]))
                path->bounds[path->count++] = (Bound){.variable = j,
                                                      .sign = side ? -1 : 1,
                                                      .gap = gaps[side],
                                                      .multiplier = product / gaps[side]};
    }
}

/* Newton's step towards gap × multiplier = target. Returns the longest that keeps all positive. */
static double find_step(Path *path, Kkt *kkt, double accuracy) {
    QpSolution *x = path->x;
    for (int j = 0; j < path->qp->units->n; j++)
        x->step[j] = -x->slope[j];
    for (const Bound *b = path->bounds; b < path->bounds + path->count; b++)
        x->step[b->variable] += b->sign * (b->target - b->multiplier * b->excess) / b->gap;
    kkt_solve_to(kkt, accuracy, x->step, path->rows, x->step, path->row_step);
    double fastest = 0; /* shrinking, relative */
    for (Bound *b = path->bounds; b < path->bounds + path->count; b++) {
        double move = b->gap_change = b->sign * x->step[b->variable] + b->excess;
        b->change = (b->target - b->multiplier * move) / b->gap - b->multiplier;
        fastest = greater(greater(-move / b->gap, -b->change / b->multiplier), fastest);
    }
    return 1 / fastest;
}

static double mean_product(const Path *path, double length) {
    double sum = 0;
    for (const Bound *b = path->bounds; b < path->bounds + path->count; b++)
        sum += (b->gap + length * b->gap_change) * (b->multiplier + length * b->change);
    return sum / fmax(1, path->count);
}

/* Mehrotra's start, for when the bounds block Newton's step almost wholly: all gaps, and all
   multipliers, are raised alike until that step would have fitted. */
static void widen(Path *path) {
    const Units *u = path->qp->units;
    double gap = 0, multiplier = 0;
    for (const Bound *b = path->bounds; b < path->bounds + path->count; b++) {
        double size = u->size[b->variable];
        gap = fmax(gap, -(b->gap + b->gap_change) / size);
        multiplier = fmax(multiplier, -(b->multiplier + b->change) * size);
    }
    for (Bound *b = path->bounds; b < path->bounds + path->count; b++) {
        double size = u->size[b->variable];
        b->gap += gap * size;
        b->excess -= gap * size;
        b->multiplier += multiplier / size;
    }
}

/* Returns the fraction of the residuals that it has removed, or NaN. */
static double iterate(Path *path, Kkt *kkt, bool early) {
    const Qp *qp = path->qp;
    QpSolution *x = path->x;
    int n = qp->units->n;
    vector_zero(n, x->extra);
    for (Bound *b = path->bounds; b < path->bounds + path->count; b++) {
        x->extra[b->variable] += b->multiplier / b->gap;
        b->target = 0;
    }
    double least_shift = qp->proximal + TIE_BREAK;
    double shift =
        kkt_convexify(kkt, (KktMatrix){qp->h, qp->rows, qp->softness, x->extra, least_shift});
    if (isnan(shift))
        return NAN;
    qp_residuals(qp, x, path->rows);
    double length = fmin(1, find_step(path, kkt, 1)), now = mean_product(path, 0);
    if (early && !path->widened && length < blocked && shift == least_shift) {
        widen(path);
        path->widened = true;
        return 0;
    }
    double centring =
        fmax(pow(mean_product(path, length) / now, 3), shift > least_shift ? slow_centring : 0);
    for (Bound *b = path->bounds; b < path->bounds + path->count;
         b++) /* with the term that Newton left out */
        b->target = fmin(1, centring) * now - length * b->gap_change * b->change;
    length = fmin(1, to_boundary * find_step(path, kkt, step_accuracy));
    if (!vector_finite(n, x->step))
        return NAN;
    vector_step(n, x->s, length, x->step, x->s);
    vector_step(qp->units->m, x->lambda, length, path->row_step, x->lambda);
    for (Bound *b = path->bounds; b < path->bounds + path->count; b++) {
        b->gap += length * b->gap_change;
        b->excess *= 1 - length;
        b->multiplier += length * b->change;
    }
    return length;
}

/* A soft row gives way by δ(λ − y). */
static bool rows_are_kept(const Qp *qp, const QpSolution *x) {
    for (int i = 0; i < qp->units->m; i++)
        if (qp->softness[i] < INFINITY &&
            qp->softness[i] * fabs(x->lambda[i] - qp->y[i]) > kept * qp->units->norm[i])
            return false;
    return true;
}

bool qp_solve_interior(Kkt *kkt, const Qp *qp, QpSolution *x) {
    const Units *u = qp->units;
    Arena arena = {0};
    Path path = {qp,
                 x,
                 0,
                 arena_alloc(&arena, 2 * (size_t)u->n, sizeof(Bound)),
                 arena_doubles(&arena, u->m),
                 arena_doubles(&arena, u->m),
                 false};
    start(&path);
    double residuals = 1, goal = products_left * u->f * qp->reach;
    bool enough = false;
    for (int k = 0; k < MOST_ITERATIONS && !enough &&
                    (residuals > residuals_left || mean_product(&path, 0) > goal);
         k++) {
        double length = iterate(&path, kkt, k < EARLY_ITERATIONS);
        if (isnan(length) || interrupt_asked(qp->interrupt))
            break;
        residuals *= 1 - length;
        enough = qp->any_feasible && residuals <= kept && rows_are_kept(qp, x);
    }
    for (int j = 0; j < u->n; j++) {
        x->held[j] = SIDE_FREE;
        x->s[j] = box_clamp(qp_box(qp), j, x->s[j]);
    }
    for (const Bound *b = path.bounds; b < path.bounds + path.count; b++)
        if (!enough && b->multiplier * qp->reach > b->gap * unit_curvature(u, b->variable))
            x->held[b->variable] = b->sign > 0 ? SIDE_LOWER : SIDE_UPPER;
    arena_clear(&arena);
    return enough;
}
