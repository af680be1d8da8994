/* The subproblem in the scaled space, where the region is a ball: min ĝᵀw + ½ wᵀM̂w with ‖w‖ ≤ Δ.
   Without bounds or scaling, w is the step, ĝ the gradient and M̂ the Hessian. */
#ifndef SOLVER_SUBPROBLEM_BALL_H
#define SOLVER_SUBPROBLEM_BALL_H

#include "solver/subproblem/subproblem.h"

#include <math.h>

typedef struct {
    Arena arena;
    int n;
    double radius;
    double *g; /* ĝ */
    Quadratic q;
    Subproblem *exact;
    double *work;
} Ball;

/* Zero, and valid as long as the ball. */
double *ball_vector(Ball *ball);
/* product = M̂w. Returns wᵀM̂w. */
double ball_multiply(const Ball *ball, const double *w, double *product);
/* The two τ at which ‖w + τd‖ = Δ, the negative one first, for a w inside. */
void ball_crossings(const Ball *ball, const double *w, const double *d, double tau[2]);
/* w = −(M̂ + shift·I)⁻¹ĝ. False unless that matrix is positive definite. */
bool ball_newton(Ball *ball, double shift, double *w);
/* M̂'s least eigenvalue with its unit vector, if it is negative; else 0. */
double ball_lowest(Ball *ball, double *z);

/* The approximations of Nocedal and Wright's Numerical Optimization. Each is given w = 0. */
Solution cauchy_step(Ball *ball, double *w);
Solution dogleg_step(Ball *ball, double *w);
Solution steihaug_step(Ball *ball, double *w);
Solution subspace_step(Ball *ball, double *w);

static inline Solution approximate(Ending ending, bool on_edge) {
    return (Solution){
        .lambda = ending == ENDING_NEWTON ? 0 : NAN, .on_edge = on_edge, .ending = ending};
}

#endif
