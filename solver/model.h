/* The Coleman–Li model at one point, and steps along a line within it. */
#ifndef SOLVER_MODEL_H
#define SOLVER_MODEL_H

#include "solver/algebra/algebra.h"
#include "solver/attempts.h"
#include "solver/box.h"
#include "solver/subproblem/subproblem.h"

/* With s = dw, componentwise, the region is ‖w‖ ≤ Δ and ψ = gᵀs + ½ sᵀBs + ½ Σ cᵢwᵢ². */
typedef struct {
    Box box;
    const double *x, *g;
    const Hessian *b;
    const double *unit;   /* 1/D̄², or NULL for 1 */
    double *distance;     /* |v| */
    double *d;            /* the diagonal of (D̄D)⁻¹ */
    double *c;            /* that of C, scaled: |g| J / D̄² */
    double gradient_norm; /* ‖ĝ‖, where ĝ = D⁻¹g */
    double *work[3];
} Model;

typedef struct {
    StepKind kind;
    double *point; /* x + s, strictly inside */
    double psi;    /* ψ(s) */
    double change; /* ψ(s) without C: what the model expects of f */
    double length; /* ‖w‖ */
    bool passes;   /* earns its share of the decrease of both α*[p] and α*[−D⁻²g] */
    int held;      /* the variables that a re-solved step holds at their bounds */
    double f;      /* NaN unless it was evaluated */
} Candidate;

Model model_new(Arena *arena, Box box);
/* Sets up the model at x. A bound further off than cap[i] counts as none, and unit[i] is 1/D̄ᵢ²;
   either may be NULL. The model keeps x, g and b. */
void model_update(Model *model, const double *x, const double *g, const Hessian *b,
                  const double *cap, const double *unit);
/* ψ, as a subproblem takes it. */
Quadratic model_quadratic(const Model *model);
/* α*[direction] [2.11]. True if a bound cut it short, and then it went `theta` of the way. */
bool model_search(const Model *model, const double *direction, double radius, double theta,
                  Candidate *step);
/* Fills in the model's values for step->point. Leaves Bs in model->work[1]. */
void model_assess(const Model *model, Candidate *step);

#endif
