/* The Coleman–Li model at one point, and steps along a line within it. Numbers in brackets are
   those of the paper's equations. */
#ifndef SOLVER_MODEL_H
#define SOLVER_MODEL_H

#include "solver/algebra/algebra.h"
#include "solver/attempts.h"
#include "solver/box.h"
#include "solver/subproblem/subproblem.h"

/* ψ(s) = gᵀs + ½ sᵀ(B + C)s [2.6], in the region ‖Ds‖ ≤ Δ [2.8]. B is the Hessian, or an
   approximation of it.

   D and C grow without limit near a bound, so neither is stored. The model is kept in terms of
   w = Ds, where all stays bounded [2.7]: sᵢ = dᵢwᵢ, the region is ‖w‖ ≤ Δ, and sᵀCs = Σ cᵢwᵢ². */
typedef struct {
    Box box;
    const double *x, *g;
    const Hessian *b;
    double *distance;     /* |v| */
    double *d;            /* the diagonal of D⁻¹ */
    double *c;            /* the diagonal of D⁻¹CD⁻¹ */
    double gradient_norm; /* ‖ĝ‖, where ĝ = D⁻¹g */
    const double *unit;   /* NULL; or 1/D̄², if scaling.c has put D̄D in place of D in d and c */
    double *work[3];
} Model;

/* A step s that a method may choose. */
typedef struct {
    StepKind kind;
    double *point; /* x + s, strictly inside the box */
    double psi;    /* ψ(s) */
    double change; /* ψ(s) − ½ sᵀCs: the change in f that the model predicts */
    double length; /* ‖Ds‖ */
    bool passes; /* it decreases ψ enough, compared with α*[−D⁻²g] and α*[p] [AS.4, AS.6] */
    int held;    /* how many variables a re-solved step holds at their bounds */
    double f;    /* f(x + s); NaN unless it was evaluated */
} Candidate;

Model model_new(Arena *arena, Box box);
/* Forms the paper's model at x. It keeps the pointers x, g and b. */
void model_form(Model *model, const double *x, const double *g, const Hessian *b);
/* ψ, in the form that the subproblem's solvers take. */
Quadratic model_quadratic(const Model *model);
/* Sets `step` to α*[direction] [2.11]. True if a bound cut it short; it then goes the fraction
   `theta` of the way to that bound. */
bool model_search(const Model *model, const double *direction, double radius, double theta,
                  Candidate *step);
/* Fills in ψ(s) and ‖Ds‖ for s = step->point − x. Leaves Bs in model->work[1]. */
void model_assess(const Model *model, Candidate *step);

#endif
