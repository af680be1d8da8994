/* What a model has to show beside the steps that a method takes; for at most MAX_DENSE variables.
 */
#ifndef SOLVER_LANDMARKS_H
#define SOLVER_LANDMARKS_H

#include "solver/model.h"

/* Of M̂ = D⁻¹BD⁻¹ + diag(|g| J) [2.7], in rising order. */
void model_eigenvalues(const Model *model, double *values);
/* The eigenvalues λᵢ of the subproblem's own matrix, which has D̄ too, and ĝ's parts qᵢᵀĝ. */
void model_spectrum(const Model *model, double *values, double *parts);
/* ‖p(λ)‖ = √Σ (qᵢᵀĝ / (λᵢ + λ))², the left side of the secular equation. */
double secular_length(int n, const double *values, const double *parts, double lambda);
/* The step of this kind for any radius, whatever the box. With an infinite radius, the dogleg's is
   the Newton point if its ending says so, and Cauchy's is the dogleg's corner. */
Solution model_step(const Model *model, SubproblemKind kind, double radius, double *s);

#endif
