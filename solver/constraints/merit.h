/* Linear rows hold at every iterate. The others join f in the augmented Lagrangian

       Φ = f + Σ yᵢrᵢ + rᵢ²/2δᵢ,

   where 1/δᵢ is the penalty, in the units of f and of that row. Each slack is where Φ is least. */
#ifndef SOLVER_CONSTRAINTS_MERIT_H
#define SOLVER_CONSTRAINTS_MERIT_H

#include "solver/constraints/slack_form.h"

typedef struct {
    double penalty, *y;
    double *softness; /* δ: 0 for a linear row, and infinite for one that is not admitted */
    double *norm;     /* the size of each row when its δ was set */
    double *shift;    /* yδ, by which a slack stands off from its row's value */
} Merit;

Merit merit_new(Arena *arena, const SlackForm *form, double penalty);
static inline bool is_penalised(const Merit *merit, int i) {
    return merit->softness[i] > 0 && merit->softness[i] < INFINITY;
}
/* Sets δ from the penalty and the sizes at a point: for all rows, or for those just admitted. */
void merit_weigh(Merit *merit, const SlackForm *form, const Point *p, bool all);
double merit_value(const Merit *merit, const SlackForm *form, const Point *p);
/* Φ's gradient in z. */
void merit_gradient(const Merit *merit, const Linearisation *at, int n, double *g);

/* penalty_hessian.c: H + Σ wᵢaᵢaᵢᵀ, where each row aᵢ is kept as one more long sum. */
/* The pattern for `n` variables, of which H has the first, and for the rows that are not
   `left_out`. That may be NULL. */
Hessian penalty_pattern(Arena *arena, const Hessian *h, int n, const Sparse *rows,
                        const bool *left_out);
/* Fills a matrix of that pattern, with wᵢ = 1/softness[i]. */
void penalty_hessian(const Hessian *h, const Sparse *rows, const bool *left_out,
                     const double *softness, Hessian *out);

#endif
