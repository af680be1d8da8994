/* Facts about a model that explanations and pictures show: its eigenvalues, the secular equation,
   and the steps that other subproblem solvers would take. For at most MAX_DENSE variables. */
#ifndef SOLVER_LANDMARKS_H
#define SOLVER_LANDMARKS_H

#include "solver/model.h"

/* The eigenvalues of M̂ = D⁻¹BD⁻¹ + diag(|g| J) [2.7], in rising order. */
void model_eigenvalues(const Model *model, double *values);
/* The eigenvalues λᵢ of the subproblem's matrix, which is M̂ scaled by D̄, and the components qᵢᵀĝ of
   ĝ along its eigenvectors. */
void model_spectrum(const Model *model, double *values, double *parts);
/* ‖p(λ)‖ = √Σ (qᵢᵀĝ / (λᵢ + λ))², the left side of the secular equation. */
double secular_length(int n, const double *values, const double *parts, double lambda);
/* The step of this kind for any radius, ignoring the box. With an infinite radius, the dogleg gives
   the Newton point (if it ends with ENDING_NEWTON), and Cauchy's step the dogleg's corner. */
Solution model_step(const Model *model, SubproblemKind kind, double radius, double *s);

#endif
