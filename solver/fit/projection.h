/* Variable projection [Golub and Pereyra]: the parameters that enter linearly are solved for, which
   leaves a smaller and better behaved problem in the others. Private to solver/fit/. */
#ifndef SOLVER_FIT_PROJECTION_H
#define SOLVER_FIT_PROJECTION_H

#include "solver/fit/residuals.h"

typedef struct {
    Arena arena;
    const Residuals *residuals;
    Box box;
    Set linear, nonlinear;
    Set absent; /* linear parameters that are held at 0 for now */
    int linears, nonlinears;
    int *which;       /* the linear parameters, then the nonlinear ones */
    bool *held;       /* of each linear one: it is absent, or stopped by a bound */
    double *r;        /* at the last point */
    double *jacobian; /* by `which` */
    double *matrix, *sides, *norms, *work; /* workspace for LAPACK */
    int *pivots, work_size;
    int evaluations;
} Projection;

/* Over the parameters in `moving`; the others stay as they are. */
Projection projection_new(const Residuals *residuals, Box box, Set moving);
/* Sets the linear parameters of x, and returns f there, plus a little for terms that cancel; ∞
 * where it is undefined.
 */
double project(Projection *p, double *x);
/* Fills the residuals and the whole Jacobian at x. */
void projection_differentiate(Projection *p, const double *x);
/* Improves x by at most so many trials of the paper's method, until one would lower f by less
   than `fraction` of it. Returns f; ∞ where it or a derivative is undefined. */
double polish(Projection *p, double *x, int trials, double fraction);
/* mirror.c: of the parameters that give this f to within the tolerance, x becomes those that people
   expect. */
void choose_mirror_image(Projection *p, double *x, double f, double tolerance);

/* For polish.c: takes from each nonlinear column of the Jacobian what the linear ones can give. */
void projection_reduce(Projection *p);

static inline double *projection_column(const Projection *p, int k) {
    return p->jacobian + (size_t)k * p->residuals->rows;
}

#endif
