/* Does the model describe the data? */
#ifndef SOLVER_FIT_GOODNESS_H
#define SOLVER_FIT_GOODNESS_H

#include <stdbool.h>

/* The sum of squares that the best constant leaves. `sigma` may be NULL. */
double constant_fit(int rows, const double *y, const double *sigma);
/* Does a fit with this sum of squares and so many parameters explain next to nothing? */
bool no_better_than_constant(double f, double constant_f, int rows, int parameters);
/* Are residuals that are neighbours in the order of `key` more alike than chance would make them?
 */
bool shows_pattern(int rows, const double *residuals, const double *key);
/* What (JᵀJ)⁻¹ is multiplied by under Huber's loss. `squares` sums those of the residuals, each cut
   off at K, and `within` is the fraction that were not cut. NaN if it cannot be told. */
double huber_variance(double squares, double within, int rows, int parameters);

#endif
