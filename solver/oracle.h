/* The objective, as the solver asks it. Every evaluation goes through here, and is counted. */
#ifndef SOLVER_ORACLE_H
#define SOLVER_ORACLE_H

#include "solver/attempts.h"
#include "solver/settings.h"

/* Every sweep that computes a gradient counts as one, also if it is made for the Hessian or for the
   rounding errors. */
typedef struct {
    int f, g, h;
} Counts;

typedef struct {
    const Objective *objective;
    Hessian pattern;
    Hessian *constant;  /* of a quadratic, which all points share; else NULL */
    bool has_constant;  /* it has been computed */
    HessianKind matrix; /* what a model needs: EXACT, GAUSS_NEWTON, or AUTO for none */
    Counts counts;
    Attempts attempts; /* of this iteration */
} Oracle;

/* A point, and what is known of f there. */
typedef struct {
    double *x, f, *g;
    Hessian *h;
    HessianKind kind; /* what h holds; AUTO for nothing yet */
    bool differentiated, finite_h, has_rounding;
    Rounding rounding;
    int attempt; /* its place among the attempts of the iteration that evaluated it */
} Point;

Oracle oracle_new(Arena *arena, const Objective *objective);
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
/* These are false if what they compute is not finite. The first gives what a model needs. */
bool point_differentiate(Oracle *oracle, Point *p);
bool point_exact_hessian(Oracle *oracle, Point *p);
/* For a new point at which f is not wanted. */
bool point_scout(Oracle *oracle, Point *p, HessianKind kind);
const Rounding *point_rounding(Oracle *oracle, Point *p);

#endif
