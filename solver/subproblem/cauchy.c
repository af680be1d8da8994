/* The Cauchy point: the minimum of the model along −ĝ, within the region. */
#include "solver/subproblem/ball.h"

Solution cauchy_step(Ball *ball, double *w) {
    double slope = vector_norm(ball->n, ball->g);
    if (slope == 0)
        return approximate(ENDING_MINIMUM, false);
    for (int i = 0; i < ball->n; i++)
        w[i] = -ball->g[i] / slope;
    double curvature = ball_multiply(ball, w, ball_vector(ball));
    bool inside = curvature > 0 && slope / curvature < ball->radius;
    vector_scale(ball->n, inside ? slope / curvature : ball->radius, w);
    if (inside)
        return approximate(ENDING_MINIMUM, false);
    return approximate(curvature > 0 ? ENDING_EDGE : ENDING_CURVATURE, true);
}
