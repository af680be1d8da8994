/* What a row of a fit costs. With a loss other than the square, f is still a sum of squares, of
   residuals that are scaled to suit; so searches and standard errors work on any loss. */
#ifndef SOLVER_FIT_LOSS_H
#define SOLVER_FIT_LOSS_H

#include <stdbool.h>

typedef enum { LOSS_SQUARES, LOSS_POISSON, LOSS_BINOMIAL, LOSS_HUBER } Loss;

static inline bool loss_is_of_counts(Loss loss) {
    return loss == LOSS_POISSON || loss == LOSS_BINOMIAL;
}

typedef struct {
    Loss loss;
    double observed; /* a count; for the binomial loss, the fraction of successes */
    double argument; /* the binomial's number of trials, or Huber's K */
} RowLoss;

typedef enum {
    /* A fixed multiple of the difference, so a parameter that is linear in the model stays so. */
    FORM_LINEAR,
    /* Its square is the loss. */
    FORM_LOSS,
    /* For statistics: over the standard deviation that the model expects (Pearson's residual), or
       cut off at ±K (Huber's ψ). Its slopes give the expected information as JᵀJ. */
    FORM_STANDARD,
} ResidualForm;

typedef struct {
    double value;
    double slope; /* by the model's value */
} ScaledResidual;

/* `difference` is the model less the data, over sigma if there is one. */
ScaledResidual loss_residual(RowLoss row, ResidualForm form, double difference);
/* For counts: −2 log of the likelihood of a model that meets the data exactly. The deviance is
   measured from there. */
double loss_of_exact_model(RowLoss row);

#endif
