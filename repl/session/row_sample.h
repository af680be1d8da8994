/* A fit observation by observation, where the objective gives only the sum. A sample has some or
   all of the observations, the same ones each time. */
#ifndef REPL_SESSION_ROW_SAMPLE_H
#define REPL_SESSION_ROW_SAMPLE_H

#include "expr/fit/fit.h"
#include "repl/session/instance.h"
#include "solver/fit/fit.h"

enum { LARGEST_JACOBIAN = 20000000 }; /* entries, for all the rows */

/* The observations of one response. */
typedef struct {
    const Response *response;
    int first, count;      /* among those of the sample */
    const double *numbers; /* of their rows, from 1 */
    RowLoss *losses;       /* of each; NULL for least squares */
    /* Once it is compiled. */
    Rows *rows;
    Outline *outline;
    Set uses; /* parameters, for a search */
} SamplePart;

typedef struct {
    const Instance *instance;
    int count;
    double *numbers;
    int parts;
    SamplePart *part;
    /* Once it is compiled. It may have only some of the instance's free variables as parameters. */
    Residuals residuals;
    ResidualForm form;
    int *parameters, *positions; /* of each: its place among the free variables, and among all */
    Box box;
    Set coupling[MOST_SEARCHED]; /* in FORM_LINEAR */
    bool has_coupling;
    bool blind; /* it has no outline of the formula to guess from */
} RowSample;

RowSample *sample_new(const Instance *instance, int most);
/* Neighbouring observations, with no gaps. */
RowSample *sample_around(const Instance *instance, int middle, int count);
/* From those in these rows, which are ints from 0. */
RowSample *sample_of_rows(const Instance *instance, const GArray *rows, int most);
void sample_free(RowSample *sample);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RowSample, sample_free)

/* For all the free variables, in FORM_LOSS. A search can take at most MOST_SEARCHED. */
bool sample_compile(RowSample *sample, bool for_search);
/* For a search over those `open` free variables that its rows use. The others stay as in x. False
   also if they are too many. */
bool sample_compile_some(RowSample *sample, const bool *open, const double *x);
void sample_set_form(RowSample *sample, ResidualForm form);
/* Which parameters are linear, from another sample of the same ones that was compiled for a search.
 */
void sample_take_coupling(RowSample *sample, const RowSample *other);

/* These need no compiling. They take all the free variables, and give an array to be freed, or NULL
   on an error. */
/* A formula's value in each row of one part. */
double *sample_values(const RowSample *sample, const SamplePart *part, const double *x,
                      const Node *formula, Fault *fault);
/* Model less data, for every observation. */
double *sample_residuals(const RowSample *sample, const double *x, ResidualForm form, Fault *fault);

/* The nodes by which a formula names columns, each column once. */
GPtrArray *columns_in(const Problem *problem, const Node *formula);

/* Where a formula is taken: in the rows with these numbers, or for these values of one column. With
   no values at all, it is a single formula that reads no row. */
typedef struct {
    int count;
    const double *at;
    const char *column; /* may be NULL */
    int row;            /* with a column: where the other columns are read, from 1; or 0 */
} Abscissas;

/* With its derivatives by all the free variables. NULL on an error. */
Rows *fit_differentiable(const Instance *instance, const Node *formula, Abscissas where);

#endif
