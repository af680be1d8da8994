/* The caller's functions, seen as functions of the variables that are not fixed. Every call of them
   is made and counted here. */
#ifndef SOLVER_LIBRARY_CALLBACKS_H
#define SOLVER_LIBRARY_CALLBACKS_H

#include "solver/library/description.h"

#include <stdatomic.h>

/* All that one round of callbacks tells of a point. */
typedef struct {
    double *x, f, *g;
    double *r, *r_jacobian; /* of a fit; by rows */
    double *c, *c_jacobian; /* of the constraints; in the order of their pattern */
} Outputs;

/* Of the Lagrangian, f·(the objective) + yᵀc. Without constraints f is 1, and y is NULL. */
typedef struct {
    double f;
    const double *y;
} Weights;

/* The solver asks for f first and its derivatives later, at the iterate and two points beside it.
 */
enum { KEPT_OUTPUTS = 3 };

typedef struct {
    Description given; /* its arrays last only until the run has started */
    const atomic_bool *stop;
    int n;         /* the free variables */
    int *position; /* of each of those among all */
    int *place;    /* of each variable among the free ones, or −1 */
    Box box;
    double *whole_x, *whole_g; /* for all variables */
    Sparse jacobian;           /* the pattern of the constraints' */
    int jacobian_count, *jacobian_slot;
    double *jacobian_entries;
    Outputs kept[KEPT_OUTPUTS]; /* the latest first */
    int kept_count;
    double first_f;
    bool f_has_varied;
    long long evaluations, hessian_evaluations;
} Callbacks;

Callbacks callbacks_new(Arena *arena, const Description *given, const atomic_bool *stop);
/* These entries, with their variables' places among the free ones; the rows too if `in_rows`. */
Entries callbacks_renumber(const Callbacks *cb, Arena *arena, Entries entries, bool in_rows);
/* To be called before any callback: leaves the run if it is to stop. Returns all variables. */
const double *callbacks_prepare(const Callbacks *cb, const double *x);

Outputs outputs_new(Arena *arena, const Callbacks *cb);
/* Fills the rest from their x. */
void outputs_evaluate(Callbacks *cb, Outputs *outputs);
/* The same, unless this point is among the latest. Valid until the next call. */
const Outputs *outputs_at(Callbacks *cb, const double *x);
/* The gradient of the Lagrangian. For a fit, unless `r` is NULL, the gradient of f is 2Jᵀr with
   these residuals in place of the point's own. */
void outputs_gradient(const Callbacks *cb, const Outputs *outputs, const double *r, Weights weights,
                      double *gradient);

#endif
