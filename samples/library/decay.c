/* Fits y = a*exp(-k*t) to eight made-up measurements, with standard errors.
   cc decay.c $(pkg-config --cflags --libs trustbox) -lm */
#include <math.h>
#include <stdio.h>
#include <trustbox.h>

enum { ROWS = 8 };

typedef struct {
    double t[ROWS], y[ROWS];
} Measurements;

static void residuals(int n, const double *p, int m, double *r, double *jacobian, void *data) {
    const Measurements *measured = data;
    double a = p[0], k = p[1];
    for (int i = 0; i < m; i++) {
        double t = measured->t[i], decay = exp(-k * t);
        r[i] = a * decay - measured->y[i];
        jacobian[i * n + 0] = decay;
        jacobian[i * n + 1] = -a * t * decay;
    }
}

int main(void) {
    Measurements measured = {{0, 1, 2, 3, 4, 5, 6, 7}, {5.1, 3.3, 2.3, 1.4, 1.05, 0.6, 0.48, 0.27}};
    double p[] = {1, 1}, errors[] = {NAN, NAN};
    trustbox *tb = trustbox_new(2);
    trustbox_set_residuals(tb, ROWS, residuals, &measured);
    trustbox_set_bounds(tb, (double[]){0, 0}, NULL);
    if (trustbox_solve(tb, p) == TRUSTBOX_CONVERGED)
        trustbox_standard_errors(tb, errors);
    printf("%s\na = %g ± %g, k = %g ± %g\n", trustbox_message(tb), p[0], errors[0], p[1],
           errors[1]);
    trustbox_free(tb);

    /* As SciPy's least_squares finds them. */
    double miss = fabs(p[0] - 5.07841786) + fabs(p[1] - 0.41189097) + fabs(errors[0] - 0.05927371) +
                  fabs(errors[1] - 0.00846983);
    return miss < 1e-7 ? 0 : 1;
}
