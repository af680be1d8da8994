/* Powell's dogleg: along −ĝ to the model's minimum on that line, and from there straight to the
   Newton point, as far as the region allows. */
#include "solver/subproblem/ball.h"

Solution dogleg_step(Ball *ball, double *w) {
    int n = ball->n;
    double *newton = ball_vector(ball);
    Solution cauchy = cauchy_step(ball, w);
    if (!ball_newton(ball, 0, newton))
        return approximate(ENDING_NO_NEWTON, cauchy.on_edge);
    if (vector_norm(n, newton) < ball->radius) {
        vector_copy(n, newton, w);
        return approximate(ENDING_NEWTON, false);
    }
    if (cauchy.on_edge)
        return approximate(ENDING_EDGE, true);
    double *leg = newton, tau[2];
    vector_step(n, newton, -1, w, leg);
    ball_crossings(ball, w, leg, tau);
    vector_step(n, w, tau[1], leg, w);
    return approximate(ENDING_SECOND_LEG, true);
}
