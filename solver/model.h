/* The Coleman–Li model at one point, and steps along a line within it. */
#ifndef SOLVER_MODEL_H
#define SOLVER_MODEL_H

#include "solver/algebra/algebra.h"
#include "solver/box.h"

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

typedef enum {
    STEP_NEWTON,    /* p, inside the region */
    STEP_EDGE,      /* p, on the edge of the region */
    STEP_CURVATURE, /* the same where the model is not convex */
    STEP_TRUNCATED, /* p, stopped short of a bound */
    STEP_GRADIENT,  /* along −D⁻²g */
    STEP_CLIPPED,   /* p, clipped to the box component by component */
    STEP_RESOLVED,  /* some variables held near their bounds, the others solved for again */
    STEP_BENT,      /* a Newton step, bent by how the Hessian changed along the last step */
    STEP_LONGER,    /* beyond a step that passed */
    STEP_SHORTER,   /* part of one */
    STEP_CORRECTED, /* on from a step that passed, by the model there */
    STEP_BOX,       /* the model's minimum over the box, tried after a step that passed */
    STEP_PROBE,     /* found by trying f itself where the model is flat */
} StepKind;

typedef struct {
    StepKind kind;
    double *point; /* x + s, strictly inside */
    double psi;    /* ψ(s) */
    double change; /* ψ(s) without C: what the model expects of f */
    double length; /* ‖w‖ */
    bool passes;   /* earns its share of the decrease of both α*[p] and α*[−D⁻²g] */
    double f;      /* NaN unless it was evaluated */
} Candidate;

Model model_new(Arena *arena, Box box);
/* Sets up the model at x. A bound further off than cap[i] counts as none, and unit[i] is 1/D̄ᵢ²;
   either may be NULL. The model keeps x, g and b. */
void model_update(Model *model, const double *x, const double *g, const Hessian *b,
                  const double *cap, const double *unit);
/* α*[direction] [2.11]. True if a bound cut it short, and then it went `theta` of the way. */
bool model_search(const Model *model, const double *direction, double radius, double theta,
                  Candidate *step);
/* Fills in the model's values for step->point. Leaves Bs in model->work[1]. */
void model_assess(const Model *model, Candidate *step);
/* Of M̂ = D⁻¹BD⁻¹ + diag(|g| J) [2.7], in rising order; for n ≤ MAX_DENSE. */
void model_eigenvalues(const Model *model, double *values);
#endif
