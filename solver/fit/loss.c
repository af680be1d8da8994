#include "solver/fit/loss.h"

#include <math.h>

/* Below this expected count, as a fraction of 1 + y, the deviance goes on as a steep line. A search
   that strays to negative counts is then led back, where the true deviance would be undefined. */
static const double least_expected = 1e-9;
static const double steepness = 1e3;
/* A deviance below this fraction of 1 + y has lost most of its digits to cancellation. */
static const double least_deviance = 1e-10;

/* 2(y·log(y/m) − (y − m)) for a count y of which m are expected, and its slope by m. */
static ScaledResidual poisson_deviance(double m, double y) {
    double least = least_expected * (1 + y), steep = steepness * (1 + y);
    if (m < least)
        return (ScaledResidual){poisson_deviance(least, y).value + steep * (least - m), -steep};
    return (ScaledResidual){2 * (m - y + (y > 0 ? y * log(y / m) : 0)), 2 * (1 - y / m)};
}

/* The binomial deviance is Poisson's for the successes plus that for the failures. */
static ScaledResidual deviance(RowLoss row, double model) {
    if (row.loss == LOSS_POISSON)
        return poisson_deviance(model, row.observed);
    double n = row.argument;
    ScaledResidual successes = poisson_deviance(n * model, n * row.observed);
    ScaledResidual failures = poisson_deviance(n * (1 - model), n * (1 - row.observed));
    return (ScaledResidual){successes.value + failures.value,
                            n * (successes.slope - failures.slope)};
}

static ScaledResidual over_deviation(double difference, double variance) {
    double slope = variance > 0 ? 1 / sqrt(variance) : 0;
    return (ScaledResidual){slope * difference, slope};
}

static ScaledResidual count_residual(RowLoss row, ResidualForm form, double difference) {
    bool poisson = row.loss == LOSS_POISSON;
    /* The variance is guessed from the data alone: y + 1, or that of a chance of ½. */
    if (form == FORM_LINEAR)
        return over_deviation(difference, poisson ? row.observed + 1 : 0.25 / row.argument);
    double model = row.observed + difference;
    ScaledResidual pearson =
        over_deviation(difference, poisson ? model : model * (1 - model) / row.argument);
    if (form == FORM_STANDARD)
        return pearson;
    ScaledResidual loss = deviance(row, model);
    if (loss.value < least_deviance * (1 + (poisson ? row.observed : row.argument)))
        return pearson; /* which is the limit of the root */
    double root = copysign(sqrt(loss.value), difference);
    return (ScaledResidual){root, loss.slope / (2 * root)};
}

ScaledResidual loss_residual(RowLoss row, ResidualForm form, double difference) {
    if (loss_is_of_counts(row.loss))
        return count_residual(row, form, difference);
    double k = row.argument;
    if (row.loss == LOSS_SQUARES || form == FORM_LINEAR || !(fabs(difference) > k))
        return (ScaledResidual){difference, 1};
    if (form == FORM_STANDARD)
        return (ScaledResidual){copysign(k, difference), 1};
    double root = sqrt(k * (2 * fabs(difference) - k));
    return (ScaledResidual){copysign(root, difference), k / root};
}

/* log(yʸ·e⁻ʸ/y!), the chance of a Poisson count of y where y are expected. */
static double log_chance(double y) {
    int sign;
    return (y > 0 ? y * log(y) : 0) - y - lgamma_r(y + 1, &sign);
}

double loss_of_exact_model(RowLoss row) {
    if (row.loss == LOSS_POISSON)
        return -2 * log_chance(row.observed);
    double n = row.argument, y = n * row.observed;
    return -2 * (log_chance(y) + log_chance(fmax(n - y, 0)) - log_chance(n));
}
