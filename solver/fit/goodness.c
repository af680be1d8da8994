#include "solver/fit/goodness.h"

#include "solver/algebra/algebra.h"
#include "solver/fit/distributions.h"

#include <math.h>
#include <stdlib.h>

double constant_fit(int rows, const double *y, const double *sigma) {
    double weights = 0, sum = 0, squares = 0;
    for (int row = 0; row < rows; row++) { /* from y[0], so that equal values give exactly 0 */
        double weight = sigma ? pow(sigma[0] / sigma[row], 2) : 1;
        weights += weight;
        sum += weight * (y[row] - y[0]);
    }
    for (int row = 0; row < rows; row++) {
        double deviation = (y[row] - y[0] - sum / weights) / (sigma ? sigma[row] : 1);
        squares += deviation * deviation;
    }
    return squares;
}

/* It has failed the F test against the constant. With few rows even a good fit may, so it must also
   leave most of the variance. */
bool no_better_than_constant(double f, double constant_f, int rows, int parameters) {
    const double significance = 0.05; /* the customary level */
    const double most = 0.5;
    const double rounding = 1e-9; /* the model may be the constant itself */
    if (!(constant_f > 0) || f < most * constant_f)
        return false;
    if (f >= (1 - rounding) * constant_f)
        return true;
    int more = parameters - 1, freedom = rows - parameters;
    return more > 0 && freedom > 0 &&
           fisher_tail((constant_f - f) / more / (f / freedom), more, freedom) > significance;
}

typedef struct {
    double key, residual;
    int row;
} Keyed;

static int by_key(const void *first, const void *second) {
    const Keyed *a = first, *b = second;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return a->row - b->row;
}

/* By von Neumann's ratio, as in the test of Durbin and Watson. Independent residuals give a
   correlation of 0 with a variance of (n − 2)/(n² − 1); those of a fit give less. */
bool shows_pattern(int rows, const double *residuals, const double *key) {
    const double deviations = 2.5; /* by chance, less than once in 150 fits */
    const double visible = 0.1;    /* a weaker correlation is not worth a word, however certain */
    Arena arena = {0};
    Keyed *sorted = arena_alloc(&arena, rows, sizeof *sorted);
    double size = vector_norm(rows, residuals), steps = 0;
    for (int row = 0; row < rows; row++)
        sorted[row] = (Keyed){isnan(key[row]) ? 0 : key[row], residuals[row] / size, row};
    qsort(sorted, rows, sizeof *sorted, by_key);
    for (int k = 1; k < rows; k++)
        steps += pow(sorted[k].residual - sorted[k - 1].residual, 2);
    arena_clear(&arena);
    double correlation = 1 - steps / 2, n = rows;
    return rows > 2 && correlation > visible &&
           correlation > deviations * sqrt((n - 2) / (n * n - 1));
}

/* Huber's formula κ²·s²/m², where s² = Σψ²/(rows − parameters), m is the fraction of the
   rows within K, and κ = 1 + (parameters/rows)·(1 − m)/m corrects for few rows. */
double huber_variance(double squares, double within, int rows, int parameters) {
    double kappa = 1 + (double)parameters / rows * (1 - within) / within;
    return within > 0 && rows > parameters
               ? kappa * kappa * squares / (rows - parameters) / (within * within)
               : NAN;
}
