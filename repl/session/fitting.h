/* What a fit adds to a run: a start where none was typed, and a review of the answer. */
#ifndef REPL_SESSION_FITTING_H
#define REPL_SESSION_FITTING_H

#include "repl/session/row_sample.h"

/* How a search fell short of its plan, from the least to the worst. */
typedef enum { SEARCH_WHOLE, SEARCH_OUT_OF_WORK, SEARCH_BLIND, SEARCH_SKIPPED } Shortfall;

/* As in "the search was ...". NULL for none. */
const char *shortfall_words(Shortfall shortfall);

/* The work of a search, which is no part of any run. */
typedef struct {
    int residuals, rows; /* evaluations of the residuals, and on how many rows at most */
    Counts counts;
    int groups; /* that were searched one by one, if any */
    Shortfall shortfall;
} Effort;

void effort_add(Effort *total, Effort more);

typedef enum {
    START_TYPED,   /* nothing was changed */
    START_FOUND,   /* by a search, for the parameters that had none */
    START_KEPT,    /* the search found nothing better than the run from 0 does */
    START_SOLVED,  /* typed starts of badly conditioned linear parameters gave way */
    START_DEFINED, /* f is undefined at the default start, but not here */
    START_NONE,    /* no point was found where f is defined */
} StartKind;

typedef struct StartSearch {
    StartKind kind;
    Effort effort;
    bool for_untyped; /* some parameter had no start */
} StartSearch;

/* fit_start.c: may change the instance's start, and then sets its `search`. False on Ctrl-C. */
bool instance_find_start(Instance *instance, Fault *fault);
/* Likewise, if this result of a run from that start is undefined. True if the start has changed. */
bool instance_find_defined(Instance *instance, const Result *result);

/* A clearly better fit than the run's. */
typedef struct {
    double f;
    double *x, *start; /* NULL if none is known */
} Better;

typedef struct {
    Covariance covariance; /* has errors only if the run has converged */
    int freedom;      /* rows, less the rank of J over the parameters that are off their bounds */
    int constraints;  /* that are active */
    double r_squared; /* for counts, of the deviance. NaN if the data are constant, and for Huber */
    double p_value;   /* of χ², if sigma is absolute; else NaN */
    double dispersion;  /* for counts, Pearson's χ² over the degrees of freedom; else NaN */
    bool overdispersed; /* that is too large for chance */
    double noise_ratio; /* between two responses, if it is clearly not 1; else 0 */
    int outliers;       /* the observations beyond Huber's K */
    double aic, bic;    /* NaN without standard errors, and for Huber */
    double unit_rise; /* of f, when a parameter moves by its standard error and the others follow */
    bool exact;       /* the residuals are only rounding */
    bool useless;     /* no better than a constant */
    double cancellation; /* Σ |xᵢ|·‖∂r/∂xᵢ‖ over the length of the data; 0 without errors */
    char *pattern;       /* along what the residuals show one, in words; else NULL */
    Counts counts;       /* for all that */
    bool searched;
    Better better;
    Effort effort;
} Review;

/* fit_review.c: of a run that has ended. NULL unless it is a fit. */
Review *review_new(const Instance *instance, const Result *result);
void review_free(Review *review);
/* The result with the review's evaluations added. `review` may be NULL. */
Result review_counted(const Review *review, Result result);
/* The multiple of a standard error that a confidence interval reaches to either side. With no
   review, that of a likelihood. */
double review_reach(const Review *review, const Instance *instance, double level);
/* fit_errors.c: fills what rests on the covariance. */
void review_find_errors(Review *review, const Instance *instance, const Result *result);
/* The values of a formula at x, and their standard errors, which are NaN where the data do not
   determine them, and if `review` is NULL or has none. False on an error. */
bool review_errors(const Review *review, const Instance *instance, const double *x,
                   const Node *formula, Abscissas where, double *values, double *errors);
/* The error of a single formula; 0 if there is nothing to say. `review` may be NULL. */
double review_error_of(const Review *review, const Instance *instance, const double *x,
                       const Node *formula);
/* Of any objective at its minimum, and not scaled. The evaluations are added to `counts`. */
Covariance covariance_at(const Instance *instance, const Result *result, Counts *counts);

/* fit_start.c: where a start was typed, looks once for a better fit. `review` may be NULL. */
void review_search(Review *review, const Instance *instance, const Result *result);
/* Of all searches. `review` may be NULL. */
Effort effort_of(const Instance *instance, const Review *review);

typedef struct {
    double level;
    ProfileEnd *ends; /* the lower and the upper of each free variable */
    Better better;    /* met on the way; it has no start */
    Counts counts;
} Intervals;

/* fit_intervals.c: fills all but the level. Without a review, f is a log-likelihood. */
bool intervals_find(Intervals *intervals, const Instance *instance, const Review *review,
                    const Result *result, Fault *fault);
void intervals_clear(Intervals *intervals);

#endif
