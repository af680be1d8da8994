/* Given the bounds that hold, one linear system solves it exactly. The guess is that of the last
   solve, and where that cannot be mended, an interior-point method's. */
#include "solver/constraints/qp.h"

#include <string.h>

/* A guess cannot keep the rows if it leaves this fraction of one's size. */
static const double row_tolerance = 1e-11;
/* A variable that passes its bound by less than this fraction of its size does so by rounding. */
static const double bound_tolerance = 1e-13;
/* So does a multiplier that has the wrong sign by less than this fraction of its unit. */
static const double sign_tolerance = 1e-11;
/* A guess that is wrong for this fraction of a large problem's variables is not worth mending. */
static const double hopeless = 0.1;
enum { MOST_GUESSES = 4 };

QpSolution qp_solution_new(Arena *arena, const Units *u) {
    return (QpSolution){.s = arena_doubles(arena, u->n),
                        .lambda = arena_doubles(arena, u->m),
                        .slope = arena_doubles(arena, u->n),
                        .held = arena_alloc(arena, u->n, sizeof(Side)),
                        .extra = arena_doubles(arena, u->n),
                        .step = arena_doubles(arena, u->n),
                        .row_work = {arena_doubles(arena, u->m), arena_doubles(arena, u->m)}};
}

static void multiply(const Qp *qp, const double *s, double *product) {
    vector_zero(qp->units->n, product);
    if (qp->h)
        hessian_multiply(qp->h, NULL, s, product);
    for (int j = 0; qp->proximal > 0 && j < qp->units->n; j++)
        product[j] += qp->proximal * unit_curvature(qp->units, j) * s[j];
}

double qp_change(const Qp *qp, QpSolution *x, const double *s) {
    int n = qp->units->n;
    double *moves = x->row_work[1];
    multiply(qp, s, x->extra);
    rows_times(qp->rows, NULL, s, moves);
    double change = vector_dot(n, qp->g, s) + vector_dot(n, s, x->extra) / 2;
    for (int i = 0; i < qp->units->m; i++)
        if (qp->softness[i] > 0)
            change += moves[i] * (qp->y[i] + (qp->r[i] + moves[i] / 2) / qp->softness[i]);
    return change;
}

void qp_residuals(const Qp *qp, QpSolution *x, double *row_residuals) {
    multiply(qp, x->s, x->slope);
    vector_step(qp->units->n, x->slope, 1, qp->g, x->slope);
    rows_add_weighted(qp->rows, x->lambda, x->slope);
    rows_times(qp->rows, qp->r, x->s, row_residuals);
    for (int i = 0; i < qp->units->m; i++)
        row_residuals[i] = isinf(qp->softness[i])
                               ? 0
                               : qp->softness[i] * (x->lambda[i] - qp->y[i]) - row_residuals[i];
}

static KktMatrix matrix_for_held(const Qp *qp, QpSolution *x) {
    for (int j = 0; j < qp->units->n; j++)
        x->extra[j] = x->held[j] ? INFINITY : 0;
    return (KktMatrix){qp->h, qp->rows, qp->softness, x->extra, qp->proximal + TIE_BREAK};
}

/* Newton's step from s and λ, with the held variables on their bounds. False if it is not convex
   there, or the rows cannot be kept. */
static bool solve_with_held(Kkt *kkt, const Qp *qp, QpSolution *x) {
    const Units *u = qp->units;
    double *rows = x->row_work[0];
    if (!kkt_factorise(kkt, matrix_for_held(qp, x)))
        return false;
    for (int j = 0; j < u->n; j++)
        if (x->held[j])
            x->s[j] = x->held[j] == SIDE_LOWER ? qp->low[j] : qp->high[j];
    for (int pass = 0; pass < 2; pass++) { /* the second undoes most of the tie-break */
        qp_residuals(qp, x, rows);
        vector_scale(u->n, -1, x->slope);
        kkt_solve(kkt, x->slope, rows, x->step, rows);
        vector_step(u->n, x->s, 1, x->step, x->s);
        vector_step(u->m, x->lambda, 1, rows, x->lambda);
    }
    qp_residuals(qp, x, rows);
    return largest_ratio(u->m, rows, u->norm) <=
           row_tolerance * fmax(1, largest_ratio(u->n, x->s, u->size));
}

/* Holds the variables that have left the box, and frees those that pull away from their bounds. */
static int mend_guess(const Qp *qp, QpSolution *x) {
    const Units *u = qp->units;
    int changes = 0;
    for (int j = 0; j < u->n; j++) {
        double inside = box_clamp(qp_box(qp), j, x->s[j]);
        Side side = x->held[j];
        if (fabs(x->s[j] - inside) > bound_tolerance * u->size[j])
            side = x->s[j] < inside ? SIDE_LOWER : SIDE_UPPER;
        else if (side && side != side_ahead(x->slope[j]) &&
                 fabs(x->slope[j]) * u->size[j] > sign_tolerance * u->f)
            side = SIDE_FREE;
        changes += side != x->held[j];
        x->held[j] = side;
        x->s[j] = inside;
    }
    return changes;
}

/* Leaves x as it was, unless the guess settles. */
static bool settle(Kkt *kkt, const Qp *qp, QpSolution *x) {
    Arena arena = {0};
    const Units *u = qp->units;
    QpSolution trial = *x;
    trial.s = memcpy(arena_doubles(&arena, u->n), x->s, u->n * sizeof *x->s);
    trial.lambda = memcpy(arena_doubles(&arena, u->m), x->lambda, u->m * sizeof *x->lambda);
    trial.held = memcpy(arena_alloc(&arena, u->n, sizeof(Side)), x->held, u->n * sizeof(Side));
    bool settled = false;
    for (int k = 0; k < MOST_GUESSES && !settled && solve_with_held(kkt, qp, &trial); k++) {
        int changes = mend_guess(qp, &trial);
        settled = changes == 0;
        if (!kkt_is_cheap(kkt) && changes > hopeless * u->n)
            break;
    }
    if (settled) {
        vector_copy(u->n, trial.s, x->s);
        vector_copy(u->m, trial.lambda, x->lambda);
        memcpy(x->held, trial.held, u->n * sizeof(Side));
    }
    arena_clear(&arena);
    return settled;
}

/* How many times the direction fits, from s. */
static double room_along(const Qp *qp, const double *s, double sign, const double *direction) {
    double room = INFINITY;
    for (int j = 0; j < qp->units->n; j++)
        if (direction[j] != 0)
            room = fmin(room, ((sign * direction[j] < 0 ? qp->low[j] : qp->high[j]) - s[j]) /
                                  (sign * direction[j]));
    return room;
}

/* An interior-point method can end on a saddle. Goes on from there to the edge of the box. */
static void leave_saddle(Kkt *kkt, const Qp *qp, QpSolution *x) {
    int n = qp->units->n;
    Arena arena = {0};
    double *direction = arena_doubles(&arena, n),
           *from = memcpy(arena_doubles(&arena, n), x->s, n * sizeof *from);
    KktMatrix matrix = matrix_for_held(qp, x);
    bool found = !kkt_factorise(kkt, matrix) && kkt_flattest(kkt, matrix, direction);
    for (int sign = -1; found && sign <= 1; sign += 2) {
        vector_step(n, from, sign * room_along(qp, from, sign, direction), direction, x->step);
        if (qp_change(qp, x, x->step) < qp_change(qp, x, x->s))
            vector_copy(n, x->step, x->s);
    }
    arena_clear(&arena);
}

void qp_solve(Kkt *kkt, const Qp *qp, QpSolution *x) {
    vector_zero(qp->units->n, x->s);
    if (!vector_finite(qp->units->m, x->lambda))
        vector_zero(qp->units->m, x->lambda);
    for (int j = 0; j < qp->units->n; j++)
        if (x->held[j] && isinf(x->held[j] == SIDE_LOWER ? qp->low[j] : qp->high[j]))
            x->held[j] = SIDE_FREE;
    x->exact = settle(kkt, qp, x);
    if (x->exact || qp_solve_interior(kkt, qp, x))
        return;
    x->exact = settle(kkt, qp, x);
    if (x->exact)
        return;
    leave_saddle(kkt, qp, x);
    qp_residuals(qp, x, x->row_work[0]);
}
