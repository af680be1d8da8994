#include "solver/subproblem/ball.h"

/* Of an iterative solve for the Newton point. */
static const double newton_accuracy = 1e-8;
/* A matrix is singular if its Newton point leaves this fraction of ĝ unexplained. */
static const double unsolved = 1e-4;

double *ball_vector(Ball *ball) {
    return arena_doubles(&ball->arena, ball->n);
}

double ball_multiply(const Ball *ball, const double *w, double *product) {
    const Quadratic *q = &ball->q;
    vector_times(ball->n, q->d, w, ball->work);
    hessian_multiply(q->b, NULL, ball->work, product);
    for (int i = 0; i < ball->n; i++)
        product[i] = q->d[i] * product[i] + (q->c ? q->c[i] * w[i] : 0);
    return vector_dot(ball->n, w, product);
}

void ball_crossings(const Ball *ball, const double *w, const double *d, double tau[2]) {
    double length = vector_norm(ball->n, d), inside = vector_norm(ball->n, w);
    double along = vector_dot(ball->n, w, d) / length;
    double slack = fmax(0, (ball->radius - inside) * (ball->radius + inside));
    double far = fabs(along) + sqrt(along * along + slack),
           near = slack / far; /* no cancellation */
    tau[0] = -(along > 0 ? far : near) / length;
    tau[1] = (along > 0 ? near : far) / length;
}

static void to_ball(const Ball *ball, double *s) {
    for (int i = 0; i < ball->n; i++)
        s[i] = ball->q.d[i] > 0 ? s[i] / ball->q.d[i] : 0;
}

bool ball_newton(Ball *ball, double shift, double *w) {
    Quadratic q = ball->q;
    double *c = ball_vector(ball), *residual = ball_vector(ball);
    for (int i = 0; i < ball->n; i++)
        c[i] = shift + (q.c ? q.c[i] : 0);
    q.c = c;
    Solution solution = subproblem_solve(ball->exact, q, INFINITY, newton_accuracy, w);
    to_ball(ball, w);
    ball_multiply(ball, w, residual);
    for (int i = 0; i < ball->n; i++)
        residual[i] += shift * w[i] + ball->g[i];
    return solution.lowest == 0 &&
           vector_norm(ball->n, residual) <= unsolved * vector_norm(ball->n, ball->g);
}

double ball_lowest(Ball *ball, double *z) {
    Quadratic q = ball->q;
    q.g = ball_vector(ball); /* with no gradient, the exact step is that eigenvector */
    double lowest = subproblem_solve(ball->exact, q, 1, 0, z).lowest;
    to_ball(ball, z);
    return lowest;
}

Solution subproblem_step(Subproblem *sub, SubproblemKind kind, Quadratic q, double radius,
                         double accuracy, double *s) {
    static Solution (*const steps[])(Ball *, double *) = {
        [SUBPROBLEM_CAUCHY] = cauchy_step,
        [SUBPROBLEM_DOGLEG] = dogleg_step,
        [SUBPROBLEM_STEIHAUG] = steihaug_step,
        [SUBPROBLEM_SUBSPACE] = subspace_step,
    };
    if (!steps[kind]) {
        Solution exact = subproblem_solve(sub, q, radius, accuracy, s);
        exact.on_edge = exact.lambda > 0;
        return exact;
    }
    Ball ball = {.n = q.b->n, .radius = radius, .q = q, .exact = sub};
    ball.g = ball_vector(&ball);
    ball.work = ball_vector(&ball);
    vector_times(ball.n, q.d, q.g, ball.g);
    vector_zero(ball.n, s);
    Solution solution = steps[kind](&ball, s);
    vector_times(ball.n, q.d, s, s);
    arena_clear(&ball.arena);
    return solution;
}
