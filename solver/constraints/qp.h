/* The model's minimum within the bounds and the rows: a quadratic programme.

       min gᵀs + ½ sᵀHs + Σ yᵢeᵢ + eᵢ²/2δᵢ  over low ≤ s ≤ high,  where e = r + As,

   and eᵢ = 0 in the rows with δᵢ = 0. If it is not convex, a local minimum. */
#ifndef SOLVER_CONSTRAINTS_QP_H
#define SOLVER_CONSTRAINTS_QP_H

#include "solver/box.h"
#include "solver/constraints/kkt.h"

/* Curvature, in its unit, that picks the nearest of many solutions. */
#define TIE_BREAK 1e-12

typedef struct {
    const Units *units;
    const Hessian *h; /* NULL for 0 */
    const Sparse *rows;
    const double *g, *r, *y, *softness, *low, *high;
    double proximal; /* curvature that is added to every variable, in its unit */
    double reach; /* the fraction of their sizes by which the variables may be expected to move */
    bool any_feasible; /* the first point that keeps the rows strictly inside the box will do */
    Interrupt interrupt;
} Qp;

static inline Box qp_box(const Qp *qp) {
    return (Box){qp->units->n, qp->low, qp->high};
}

typedef struct {
    double *s, *lambda;
    double *slope; /* g + Hs + Aᵀλ: the multipliers of the bounds */
    Side *held;    /* also the first guess */
    bool exact;    /* it is the model's least value, and that is convex along the active set */
    double *extra, *step, *row_work[2];
} QpSolution;

QpSolution qp_solution_new(Arena *arena, const Units *units);
/* If the active set does not settle, s is only close. */
void qp_solve(Kkt *kkt, const Qp *qp, QpSolution *x);
/* The value at s, less that at 0. */
double qp_change(const Qp *qp, QpSolution *x, const double *s);
/* Sets `slope`, and the rows' residuals δ(λ − y) − e. */
void qp_residuals(const Qp *qp, QpSolution *x, double *row_residuals);

/* interior.c: from any guess, to within a hair of the bounds that hold. True if it has stopped
   earlier, at a point that `any_feasible` allows. */
bool qp_solve_interior(Kkt *kkt, const Qp *qp, QpSolution *x);

#endif
