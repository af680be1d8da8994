/* The parts of an answer that belong to a fit, or to a search for its start. */
#ifndef REPL_TEXT_FIT_TEXT_H
#define REPL_TEXT_FIT_TEXT_H

#include "repl/session/session.h"

/* With several responses, a row has a value for each. */
static inline const char *observation_word(const Instance *instance) {
    return instance->problem->goal.fit->count > 1 ? "value" : "row";
}

/* fit_estimates.c: the parameters, the constraints and the sum, for a review that has errors. */
void append_estimates(const Style *style, GString *out, const Instance *instance,
                      const Review *review, const Result *result, bool all);
GString *view_covariance(const Style *style, const Instance *instance,
                         const Covariance *covariance);

/* fit_text.c, for any run, so `review` may be NULL: how good a fit is, where the run's start came
   from, and what that cost. */
void append_fit_remarks(const Style *style, GString *out, const Instance *instance,
                        const Review *review, Status status, const double *start);
void append_search_counts(const Style *style, GString *out, const Instance *instance,
                          const Review *review);
/* "a = 1, b = 2", to be typed after start; to be freed. */
char *start_words(const Instance *instance, const double *x);
/* " ± 0.04", for the standard error of a formula; "" for 0. To be freed. */
char *error_words(double error);

/* It says in how many rows the search looked, if that is fewer than `rows`. */
void append_effort(const Style *style, GString *out, Effort effort, int rows);
/* Is χ² too large or too small for chance? */
bool has_unlikely_chi_square(const Review *review);

/* group_table.c */
/* Adds a cell's label to a list of them; a number comes with its column's name. */
void append_cell_words(GString *out, const Definition *column, int row);
/* What tells the fit of one group from the others; to be freed. */
char *group_words(const Problem *problem);
/* `runs` are those of the groups that have one. */
GString *view_group_fits(const Style *style, const GroupFits *groups, const GPtrArray *runs,
                         bool all);
/* With an entry for each group. */
GString *view_group_values(const Style *style, const GroupFits *groups, const double *values,
                           const double *errors);

/* fit_meant.c: the fit whose residual is squared in the formula, as (y − model)/s is; to be freed.
 */
char *fit_meant(const Definitions *definitions, const Node *formula);

/* fit_csv.c: of runs of one fit. NULL on an error. */
GString *csv_of_fit(const GPtrArray *runs, Fault *fault);

/* fit_json.c: the same, as keys. */
void json_fit(GString *out, const Instance *instance, const Review *review, const double *start);
/* The key `by`, for the fit of one group. */
void json_group(GString *out, const Problem *problem);
void json_intervals(GString *out, const Instance *instance, const Intervals *intervals);

/* interval_text.c */
GString *view_intervals(const Style *style, const Instance *instance, const Result *result,
                        const Intervals *intervals);

#endif
