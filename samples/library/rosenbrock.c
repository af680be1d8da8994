/* Rosenbrock's function, with a bound that cuts off its minimum.
   cc rosenbrock.c $(pkg-config --cflags --libs trustbox) */
#include <math.h>
#include <stdio.h>
#include <trustbox.h>

static double rosenbrock(int n, const double *x, double *gradient, void *data) {
    (void)n, (void)data;
    double valley = x[1] - x[0] * x[0];
    gradient[0] = -400 * x[0] * valley - 2 * (1 - x[0]);
    gradient[1] = 200 * valley;
    return 100 * valley * valley + (1 - x[0]) * (1 - x[0]);
}

int main(void) {
    double x[] = {-1.2, 1}, lower[] = {-2, -INFINITY}, upper[] = {0.5, INFINITY};
    trustbox *tb = trustbox_new(2);
    trustbox_set_objective(tb, rosenbrock, NULL);
    trustbox_set_bounds(tb, lower, upper);
    trustbox_status status = trustbox_solve(tb, x);
    printf("%s\nx = %g, y = %g\n", trustbox_message(tb), x[0], x[1]);
    trustbox_free(tb);
    return status == TRUSTBOX_CONVERGED && x[0] == 0.5 && fabs(x[1] - 0.25) < 1e-9 ? 0 : 1;
}
