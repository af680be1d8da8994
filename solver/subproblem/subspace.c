/* Two-dimensional subspace minimisation: the exact minimum in the plane of ĝ and Newton's
   direction. If M̂ is indefinite, that direction is for M̂ + αI; and if its step ends inside the
   region, the plane has the direction of negative curvature instead. */
#include "solver/subproblem/ball.h"
#include "solver/subproblem/dense.h"

/* α as a multiple of −λ₁, from the middle of the range (1, 2] that Byrd, Schnabel and Shultz give.
 */
static const double shift_factor = 1.5;
/* The sine of an angle below which two directions are one. */
static const double parallel = 1e-8;

/* Makes the directions orthonormal, and returns how many are left. */
static size_t orthonormalise(int n, double *basis[2]) {
    size_t count = 0;
    for (int k = 0; k < 2; k++) {
        double *u = basis[k], length = vector_norm(n, u);
        if (count == 1)
            vector_step(n, u, -vector_dot(n, u, basis[0]), basis[0], u);
        double left = vector_norm(n, u);
        if (left > parallel * length) {
            vector_scale(n, 1 / left, u);
            basis[count++] = u;
        }
    }
    return count;
}

/* Overwrites `other`. True if the minimum is on the edge. */
static bool minimise_in_plane(Ball *ball, double *other, double *w) {
    int n = ball->n;
    double *basis[2] = {ball_vector(ball), other}, *product = ball_vector(ball), y[2];
    vector_copy(n, ball->g, basis[0]);
    size_t m = orthonormalise(n, basis);
    Dense plane = dense_new(&ball->arena, 2);
    for (size_t j = 0; j < m; j++) {
        plane.gradient[j] = vector_dot(n, ball->g, basis[j]);
        ball_multiply(ball, basis[j], product);
        for (size_t k = 0; k < m; k++)
            plane.matrix[j * m + k] = vector_dot(n, basis[k], product);
    }
    Solution solution = dense_solve(&plane, (int)m, ball->radius, y);
    for (size_t j = 0; j < m; j++)
        vector_step(n, w, y[j], basis[j], w);
    return solution.lambda > 0;
}

Solution subspace_step(Ball *ball, double *w) {
    double *newton = ball_vector(ball), *downward = ball_vector(ball);
    if (ball_newton(ball, 0, newton)) {
        if (vector_norm(ball->n, newton) >= ball->radius)
            return approximate(ENDING_PLANE, minimise_in_plane(ball, newton, w));
        vector_copy(ball->n, newton, w);
        return approximate(ENDING_NEWTON, false);
    }
    double lowest = ball_lowest(ball, downward);
    if (lowest == 0)
        return approximate(ENDING_NO_NEWTON, cauchy_step(ball, w).on_edge);
    bool reaches = ball_newton(ball, -shift_factor * lowest, newton) &&
                   vector_norm(ball->n, newton) > ball->radius;
    bool on_edge = minimise_in_plane(ball, reaches ? newton : downward, w);
    Solution solution = approximate(reaches ? ENDING_SHIFTED : ENDING_CURVATURE, on_edge);
    solution.lowest = lowest;
    return solution;
}
