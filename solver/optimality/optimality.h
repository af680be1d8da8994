/* The conditions for a minimum at a given point, worked out as on paper: with dense matrices, and
   from the derivatives alone. The verdict on a run has more to go by, and does not use this. */
#ifndef SOLVER_OPTIMALITY_OPTIMALITY_H
#define SOLVER_OPTIMALITY_OPTIMALITY_H

#include "solver/algebra/algebra.h"

typedef enum { KIND_UNDECIDED, KIND_MINIMUM, KIND_MAXIMUM, KIND_SADDLE } PointKind;

/* Of a stationary point, from its least and greatest curvature. Within the tolerance, one is 0. */
static inline PointKind kind_by_curvature(double least, double greatest, double tolerance) {
    if (least > tolerance)
        return KIND_MINIMUM;
    if (greatest < -tolerance)
        return KIND_MAXIMUM;
    return least < -tolerance && greatest > tolerance ? KIND_SADDLE : KIND_UNDECIDED;
}

typedef struct {
    const Objective *objective;
    const Constrained *constraints; /* with m = 0 if there are none */
    Box box;
} Conditions;

/* A row is a constraint, or after those the bounds of one variable. */
typedef struct {
    double value, lower, upper;
    double *gradient;
    Side active; /* an equation is at its lower side */
    bool violated;
    double multiplier; /* ∇f = Σ multiplier·gradient, so it must be ≥ 0 at a lower side */
} OptimalityRow;

typedef struct {
    int n, count; /* variables, and rows */
    double *x, f, *g;
    bool moved;   /* from the point given, within its uncertainty */
    bool defined; /* all is finite there; if not, nothing below holds */
    OptimalityRow *rows;
    bool feasible;
    int active, rank; /* of the active rows' gradients; LICQ holds if the two are equal */
    double *residual; /* ∇f − Σ multiplier·gradient, with 0 for what is within rounding */
    bool stationary;  /* that is 0 */
    bool kkt;         /* and the multipliers have the right signs */

    /* The rest only if the KKT conditions hold. */
    double *hessian;        /* of the Lagrangian */
    int weak;               /* active inequalities whose multiplier is 0 */
    int dimension;          /* of the space that is tangent to all other active rows */
    double *basis;          /* of that space: Z, with a row for each direction */
    double *reduced;        /* ZᵀHZ */
    double *curvatures;     /* its eigenvalues, rising */
    double least, greatest; /* curvature over the directions of that space that stay feasible */
    PointKind kind;
} Optimality;

static inline bool row_has_wrong_sign(const OptimalityRow *row) {
    return row->lower < row->upper &&
           (row->active == SIDE_LOWER ? row->multiplier < 0 : row->multiplier > 0);
}

/* Each xᵢ may be off by uncertainty[i]. If the conditions fail at x itself, it is moved that far to
   where they hold, or failing that to where it is feasible. All lives in the arena. */
Optimality optimality_at(Arena *arena, Conditions conditions, const double *x,
                         const double *uncertainty);

#endif
