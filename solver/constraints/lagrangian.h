/* The problem as the loop sees it. Each inequality gets a slack variable with its bounds, so that
   every constraint is an equation rᵢ = 0. Those that are not linear join f in the augmented
   Lagrangian

       Φ = f + Σ yᵢrᵢ + rᵢ²/2δᵢ,

   where 1/δᵢ is the penalty in the units of f and of that constraint. */
#ifndef SOLVER_CONSTRAINTS_LAGRANGIAN_H
#define SOLVER_CONSTRAINTS_LAGRANGIAN_H

#include "solver/constraints/qp.h"
#include "solver/solver.h"

/* What the callbacks have said at one point. */
typedef struct {
    const double *x; /* of the Point that it belongs to */
    double f, *c;
    double *g;   /* of f; 0 for the slacks */
    Sparse rows; /* the gradients of r */
    Hessian h;   /* of f + λᵀc */
    double *lambda, *r;
} Sample;

enum { SAMPLES = 4 }; /* the points of the loop and of its examiner */

typedef struct {
    Arena arena;
    const Constrained *problem;
    Box box;    /* of the variables, and then the slacks */
    int *slack; /* of each row; -1 for an equation */
    Sparse rows;
    int nonlinear; /* how many rows are */
    Units units;
    double first_scale; /* the unit of f at the start */
    double penalty, *y, *softness;
    double *lambda; /* the best multipliers known, for the Hessian */
    Sample samples[SAMPLES];
    const Sample *known; /* the start, until the loop has asked for it */
    double *jacobian;
    Objective objective; /* Φ */
    Counts counts;
    Interrupt interrupt;
} Lagrangian;

void lagrangian_init(Lagrangian *l, const Constrained *problem, Box box);
Sample *sample_at(Lagrangian *l, const double *x);
/* These two call the problem's own callbacks. */
void evaluate_sample(Lagrangian *l, Sample *sample);
void differentiate_sample(Lagrangian *l, Sample *sample, bool with_hessian);
/* The largest, in the problem's own units, or in ours. */
double sample_violation(const Lagrangian *l, const Sample *sample, bool scaled);
/* Of row i: its violation; the most that its slope makes of a variable's size; and Σ|Jᵢⱼxⱼ|. */
typedef struct {
    double violation, slope, terms;
} RowSizes;

RowSizes row_sizes(const Lagrangian *l, const Sample *sample, int i);
/* The sum of the squares of the scaled ones. */
double squared_violation(const Lagrangian *l, const Sample *sample);
/* Sets the units at a point that has been differentiated, and δ from them and the penalty. */
void lagrangian_rescale(Lagrangian *l, const Sample *sample);
/* The variables' sizes alone, which leave Φ as it is. */
void lagrangian_resize(Lagrangian *l, const double *x);
/* Φ at p->x. The slacks of nonlinear rows move to where it is least. */
double lagrangian_evaluate(Lagrangian *l, Oracle *oracle, Point *p, StepKind kind);
/* The same, with Φ's derivatives, after y or δ has changed; it needs no evaluation. */
void lagrangian_refresh(Lagrangian *l, Point *p);
/* The model at a point within its box, and within `radius` times each variable's size. */
Qp lagrangian_model(Lagrangian *l, const Sample *sample, double radius, double *low, double *high);

#endif
