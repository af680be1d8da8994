/* A fit as it was typed. Whatever its form, it is a table of observations with a model and a loss:
   each response gives one observation for each row that it uses. */
#ifndef REPL_SESSION_FIT_STATEMENT_H
#define REPL_SESSION_FIT_STATEMENT_H

#include "expr/syntax/syntax.h"
#include "solver/fit/fit.h"

/* left = model, with its clauses; those that were not typed are NULL. */
typedef struct {
    const Node *left, *model, *sigma, *condition;
    bool absolute; /* sigma has the true errors, not only their ratios */
    Loss loss;
    const Node *loss_argument; /* the binomial's number of trials, or Huber's K */
    /* fit_new makes these. */
    const Node *observed; /* what the model predicts: the left, over the number of trials if any */
    const Node *difference; /* (model − observed)/sigma */
    const Node *rows;       /* the loop over its rows */
} Response;

typedef struct {
    int count;
    const Response *responses;
    const Node *by; /* a list of the columns whose groups are fitted apart; or NULL */
    /* Lists over all the responses, for whoever looks at their names. */
    const Node *lefts, *models;
    const Node *weights;   /* the sigmas and the losses' arguments */
    const Node *selectors; /* the conditions, and `by` */
    const Node *formula;   /* f: the sum of the losses */
} Fit;

/* `responses` is an array of Response, and `by` one of nodes. The fit lives as long as `source`. */
const Fit *fit_new(Source *source, const GArray *responses, const GPtrArray *by, Span span);
bool fit_has_loss(const Fit *fit, Loss loss);
bool fit_is_least_squares(const Fit *fit);
/* Is the size of the noise given, by sigma S absolute or by a loss for counts? Otherwise it is
   estimated from the residuals. */
bool response_knows_noise(const Response *response);
bool fit_knows_noise(const Fit *fit);
/* The statement, without its first word. */
void fit_append_text(GString *out, const Fit *fit);

#endif
