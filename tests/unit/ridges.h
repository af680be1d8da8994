/* Problems for the solver alone, with derivatives written by hand. f is a sum of ridge functions,
   weight·φ(aᵀd + b), where d is x measured from a centre, each variable in its own unit. */
#ifndef TESTS_UNIT_RIDGES_H
#define TESTS_UNIT_RIDGES_H

#include "solver/algebra/algebra.h"

/* φ(t) is t, t², t³, t⁴, sin t, or (eᵗ − 1)². */
typedef enum {
    RIDGE_LINEAR,
    RIDGE_SQUARE,
    RIDGE_CUBE,
    RIDGE_QUARTIC,
    RIDGE_SINE,
    RIDGE_EXP
} RidgeKind;

typedef struct {
    RidgeKind kind;
    double weight, b, *a;
} Ridge;

typedef struct {
    Arena arena;
    int n, count;
    Ridge *ridges;
    double *centre, *unit;         /* at first 0 and 1 */
    double *lower, *upper, *start; /* at first no bounds, and 0 */
    double *dense;                 /* the last Hessian */
    Objective objective;
    Box box;
    int f_calls, g_calls, h_calls; /* a call for the rounding errors counts as one of g */
} Ridges;

/* With space for 8n + 8 ridges. */
Ridges *ridges_new(int n);
void ridges_free(Ridges *p);
/* Returns the new ridge's a, all zero, to be filled. */
double *ridges_add(Ridges *p, RidgeKind kind, double weight, double b);
/* Returns f, and fills g and `dense`. It is not counted. */
double ridges_evaluate(Ridges *p, const double *x, double *g);

#endif
