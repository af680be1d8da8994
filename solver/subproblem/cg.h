/* Preconditioned conjugate gradients for (B + diag(extra)) x = right. */
#ifndef SOLVER_SUBPROBLEM_CG_H
#define SOLVER_SUBPROBLEM_CG_H

#include "solver/objective.h"
#include "solver/settings.h"

/* An `extra` this large holds its variable at 0. */
#define HELD 1e150

typedef enum { CG_CONVERGED, CG_NOT_CONVEX, CG_UNFINISHED } CgOutcome;

typedef struct {
    const Hessian *b;
    const double *extra, *right;
    const double *guess; /* may be NULL */
    double accuracy;     /* the factor by which the error is to shrink */
} System;

typedef struct Cg Cg;

Cg *cg_new(const Hessian *pattern, const Settings *settings);
void cg_free(Cg *cg);
/* If it meets a direction without positive curvature it stops, with that in cg_direction. */
CgOutcome cg_solve(Cg *cg, System a, double *x);
const double *cg_direction(const Cg *cg);
/* So far, in products with the matrix. */
double cg_work(const Cg *cg);

#endif
