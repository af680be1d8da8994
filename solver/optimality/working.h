/* What the parts of optimality_at share. */
#ifndef SOLVER_OPTIMALITY_WORKING_H
#define SOLVER_OPTIMALITY_WORKING_H

#include "solver/optimality/optimality.h"

/* A number is 0 if it is this small beside the terms that it is made of. That is far above their
   rounding, and far below any digits that are worked out by hand. */
#define NEGLIGIBLE 1e-10
/* Gradients are dependent if a singular value is this small beside the largest: about √ε. */
#define DEPENDENT 1e-8

typedef struct {
    Arena *arena;
    Conditions conditions;
    const double *size;          /* of each variable: its value, and its uncertainty */
    double *g_error, *row_error; /* bounds on rounding */
    Optimality at;
} Working;

/* kkt_conditions.c */
Working working_new(Arena *arena, Conditions conditions, const double *size);
/* Evaluates all but the Hessian at w->at.x. Rows count as active within a move of `slack`, which
   may be NULL for none. */
void working_evaluate(Working *w, const double *slack);
/* Of the Lagrangian with the rows' multipliers, at any x. */
void working_hessian(const Working *w, const double *x, double *dense);
/* Gives the active rows the multipliers that leave the least residual, whatever their signs. */
void fit_multipliers(Working *w);
/* Fills in the first-order conditions at w->at.x. */
void judge_first_order(Working *w);

/* critical_cone.c: fills in the rest. `doubt` is how far each xᵢ may be from the true KKT point. */
void judge_second_order(Working *w, const double *doubt);

#endif
