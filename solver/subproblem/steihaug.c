/* Steihaug's method: conjugate gradients on M̂w = −ĝ, until they leave the region, meet curvature
   that is not positive, or have a residual under min(½, √‖ĝ‖)·‖ĝ‖. */
#include "solver/subproblem/ball.h"

/* Without rounding, n iterations would do. */
enum { ITERATIONS_PER_VARIABLE = 20 };

/* The change in the model from w to w + τd. */
static double change_along(double slope, double curvature, double tau) {
    return tau * (slope + tau * curvature / 2);
}

static Ending iterate(Ball *ball, double *w, int *iterations) {
    int n = ball->n;
    double *r = ball_vector(ball), *d = ball_vector(ball), *product = ball_vector(ball);
    double first = vector_norm(n, ball->g), enough = fmin(0.5, sqrt(first)) * first;
    vector_copy(n, ball->g, r);
    vector_step(n, d, -1, r, d);
    for (double residual = first; residual >= enough && residual > 0;) {
        if (*iterations == ITERATIONS_PER_VARIABLE * n)
            return ENDING_LIMIT;
        ++*iterations;
        double curvature = ball_multiply(ball, d, product), slope = vector_dot(n, r, d), tau[2];
        ball_crossings(ball, w, d, tau);
        if (curvature <= 0) {
            bool backwards =
                change_along(slope, curvature, tau[0]) < change_along(slope, curvature, tau[1]);
            vector_step(n, w, tau[backwards ? 0 : 1], d, w);
            return ENDING_CURVATURE;
        }
        double alpha = residual * residual / curvature;
        vector_step(n, w, fmin(alpha, tau[1]), d, w);
        if (alpha >= tau[1])
            return ENDING_EDGE;
        vector_step(n, r, alpha, product, r);
        double next = vector_norm(n, r);
        vector_scale(n, pow(next / residual, 2), d);
        vector_step(n, d, -1, r, d);
        residual = next;
    }
    return ENDING_RESIDUAL;
}

Solution steihaug_step(Ball *ball, double *w) {
    int iterations = 0;
    Ending ending = iterate(ball, w, &iterations);
    Solution solution = approximate(ending, ending == ENDING_EDGE || ending == ENDING_CURVATURE);
    solution.inner = iterations;
    return solution;
}
