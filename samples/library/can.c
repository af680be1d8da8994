/* The can of 330 ml with the least metal, an iteration at a time.
   cc can.c $(pkg-config --cflags --libs trustbox) -lm */
#include <math.h>
#include <stdio.h>
#include <trustbox.h>

enum { RADIUS, HEIGHT };
static const double pi = 3.14159265358979323846, contents = 330;

static double area(int n, const double *x, double *gradient, void *data) {
    (void)n, (void)data;
    gradient[RADIUS] = 4 * pi * x[RADIUS] + 2 * pi * x[HEIGHT];
    gradient[HEIGHT] = 2 * pi * x[RADIUS];
    return 2 * pi * x[RADIUS] * (x[RADIUS] + x[HEIGHT]);
}

static void volume(int n, const double *x, int m, double *values, double *jacobian, void *data) {
    (void)n, (void)m, (void)data;
    values[0] = pi * x[RADIUS] * x[RADIUS] * x[HEIGHT];
    jacobian[RADIUS] = 2 * pi * x[RADIUS] * x[HEIGHT];
    jacobian[HEIGHT] = pi * x[RADIUS] * x[RADIUS];
}

int main(void) {
    trustbox *tb = trustbox_new(2);
    trustbox_set_objective(tb, area, NULL);
    trustbox_set_bounds(tb, (double[]){0, 0}, NULL);
    trustbox_set_constraints(tb, 1, volume, &contents, &contents, NULL);
    const trustbox_report *now = trustbox_get_report(tb);
    trustbox_start(tb, (double[]){3, 12});
    while (trustbox_step(tb) == TRUSTBOX_RUNNING)
        printf("%2d  Δ = %-9.3g ρ = %-7.3f then f = %-12.9g ‖ĝ‖ = %.1e\n", now->iterations,
               now->radius, now->rho, now->f, now->scaled_gradient_norm);
    puts(trustbox_message(tb));

    /* The best can is as high as it is wide, and one more ml costs 2/r of metal. */
    double r = cbrt(contents / (2 * pi));
    int right = now->status == TRUSTBOX_CONVERGED && fabs(now->x[RADIUS] - r) < 1e-7 &&
                fabs(now->x[HEIGHT] - 2 * r) < 1e-7 && fabs(now->multipliers[0] - 2 / r) < 1e-7;
    trustbox_free(tb);
    return right ? 0 : 1;
}
