/* The solver's only way to the problem. Every evaluation goes through here, and is counted. */
#ifndef SOLVER_ORACLE_H
#define SOLVER_ORACLE_H

#include "solver/attempts.h"
#include "solver/settings.h"

/* Evaluations of f, g and H. Every computation of the gradient counts in g, even one that is only a
   by-product of the Hessian or of the rounding errors. */
typedef struct {
    int f, g, h;
} Counts;

typedef struct {
    const Objective *objective;
    Hessian pattern;
    Hessian *constant;  /* a quadratic's Hessian, the same at all points; else NULL */
    bool has_constant;  /* it has been computed */
    HessianKind matrix; /* what a model needs: EXACT, GAUSS_NEWTON, or AUTO for none */
    Counts counts;
    Attempts attempts;              /* of this iteration */
    const Constrained *constraints; /* or NULL */
    /* `waiting`: no step has reached a constraint yet, so the method ignores them. Meanwhile a
       point that does not satisfy them all strictly is given f = ∞, and sets `blocked`. */
    bool waiting, blocked;
} Oracle;

/* What is known of the constraints at a point. */
typedef struct {
    double *c, *error; /* their values; and bounds on their rounding errors, or 0 if not known */
    Sparse jacobian;
    double *y; /* the multipliers in h */
    Hessian h; /* of f + yᵀc */
} RowValues;

/* A point, and what is known of f there. */
typedef struct {
    double *x, f, *g;
    Hessian *h;
    HessianKind kind; /* what h holds; AUTO for nothing yet */
    bool differentiated, finite_h, has_rounding;
    Rounding rounding;
    RowValues rows;
    bool best_so_far; /* an interrupt has kept it from becoming the iterate */
    bool outside;     /* f is ∞ only because the point is not feasible */
    int attempt;      /* its place among the attempts of the iteration that evaluated it */
} Point;

/* With constraints, the objective may be NULL. */
Oracle oracle_new(Arena *arena, const Objective *objective, const Constrained *constraints);
Point point_new(Arena *arena, const Oracle *oracle);
void point_swap(Point *a, Point *b);

/* f at p->x, which the caller has just set. */
double point_evaluate(Oracle *oracle, Point *p, StepKind kind);
/* The same with g, for an objective that offers both at once. It is counted, but not recorded: a
   descent makes hundreds of these, and records only where it ends. */
double point_evaluate_with_gradient(Oracle *oracle, Point *p);
void point_record(Oracle *oracle, Point *p, StepKind kind);
/* The record of a point, in the same iteration. */
Attempt *point_attempt(Oracle *oracle, const Point *p);
/* These compute g and a matrix, and are false if either is not finite. The first gives the matrix
   that the model uses, and the second the exact Hessian. */
bool point_differentiate(Oracle *oracle, Point *p);
bool point_exact_hessian(Oracle *oracle, Point *p);
/* The same at a new p->x, without evaluating f. HESSIAN_AUTO asks for g alone. */
bool point_scout(Oracle *oracle, Point *p, HessianKind kind);
const Rounding *point_rounding(Oracle *oracle, Point *p);

/* With constraints: g, the Jacobian, and unless y is NULL the Hessian of weight·f + yᵀc. The caller
   checks that the constraints which matter to it are finite. */
void point_linearise(Oracle *oracle, Point *p, double weight, const double *y);
/* The rounding errors of f, of c, and of the gradient of f + yᵀc. */
void point_round_rows(Oracle *oracle, Point *p, const double *y);
/* How far cᵢ is from its range; NaN if it is undefined. */
double row_violation(const Constrained *problem, int i, double c);
bool row_holds_strictly(const Constrained *problem, int i, double c);
double largest_violation(const Constrained *problem, const double *c);

#endif
