/* All that the solver knows of a problem: a function to minimise, and a box. */
#ifndef SOLVER_OBJECTIVE_H
#define SOLVER_OBJECTIVE_H

#include "solver/ieee.h"

#include <stdbool.h>

/* Long loops ask this whether the user wants them to stop. All zero for never. */
typedef struct {
    bool (*asked)(void *context);
    void *context;
} Interrupt;

static inline bool interrupt_asked(Interrupt interrupt) {
    return interrupt.asked && interrupt.asked(interrupt.context);
}

/* Compressed rows: row i has entries start[i] to start[i + 1] - 1, in no particular order. */
typedef struct {
    int rows;
    const int *start, *column;
    double *value;
} Sparse;

/* H = [I; G]ᵀ A [I; G]: sparse, plus a part of low rank for each long sum inside a function.
   Row j of G is the gradient of sum j, and A, of order n + G.rows, has the second derivatives
   with the sums taken as variables. With no such sum, H is A. */
typedef struct {
    int n;
    double *diagonal;    /* of A */
    Sparse off;          /* the rest of A, both triangles */
    Sparse sums;         /* G */
    struct Bands *bands; /* `off` again, in a faster form; may be NULL */
    bool full;           /* each row of `off` has every other column, in order */
    bool full_sums;      /* each row of G has every column, in order */
    double *work;        /* workspace for a product with A */
} Hessian;

typedef struct {
    double f;       /* a bound on the rounding error of f, that of x itself included */
    double *g;      /* and of each component of the gradient */
    bool underflow; /* some part of the formula fell below the range of doubles */
    /* If H is made of differences of g: its error relative to its diagonal, and the step in each
       variable. Otherwise 0 and NULL. */
    double h;
    const double *spacing;
} Rounding;

typedef struct {
    int n;
    void *context;
    Hessian pattern;     /* of every Hessian; has no values */
    bool least_squares;  /* f = Σ r², so the Gauss–Newton matrix 2JᵀJ can be had */
    bool sum_of_squares; /* f = Σ r² too, but is not a fit: 2JᵀJ is used only on request */
    bool quadratic;      /* so its Hessian is the same everywhere */
    bool never_negative; /* f is a sum of squares with weights, or the like */
    int hessian_cost;    /* gradients evaluated for one H, if it is found by differences */
    bool may_jump;       /* it may be discontinuous, which no derivative shows */
    bool has_walls;      /* f is +∞ outside a feasible set, and nowhere else */
    double (*value)(void *context, const double *x);
    /* Fills g, and the values of h unless h is NULL. */
    void (*derivatives)(void *context, const double *x, double *g, Hessian *h, bool gauss_newton);
    void (*rounding)(void *context, const double *x, Rounding *rounding);
    /* Fills g and returns f, more cheaply than two separate calls. May be NULL. */
    double (*value_and_gradient)(void *context, const double *x, double *g);
} Objective;

static inline bool has_gauss_newton(const Objective *objective) {
    return objective->least_squares || objective->sum_of_squares;
}

/* An objective f with constraints lower ≤ c(x) ≤ upper. One call evaluates both. */
typedef struct {
    int n, m;
    void *context;
    const double *lower,
        *upper;         /* of each cᵢ: equal for an equation, infinite where there is none */
    const bool *linear; /* of each cᵢ */
    bool quadratic;     /* f is known to be quadratic, or linear */
    bool may_jump;      /* f or a constraint may be discontinuous */
    bool constant;      /* f is constant: any feasible point is an answer */
    Sparse jacobian;    /* m rows, each column at most once in a row; has no values */
    Hessian pattern;    /* of the Lagrangian's Hessian; has no values */
    /* Fills c, and returns f. */
    double (*values)(void *context, const double *x, double *c);
    /* Fills the gradient of f and the Jacobian's values; unless h is NULL, also the Hessian of
       weight·f + yᵀc. */
    void (*derivatives)(void *context, const double *x, double weight, const double *y, double *g,
                        double *jacobian, Hessian *h);
    /* The rounding errors of f, of the gradient of f + yᵀc, and of each cᵢ. */
    void (*rounding)(void *context, const double *x, const double *y, Rounding *rounding,
                     double *c_error);
} Constrained;

typedef struct {
    int n;
    const double *lower, *upper; /* infinite where there is no bound */
} Box;

typedef enum { SIDE_FREE, SIDE_LOWER, SIDE_UPPER } Side;

#endif
