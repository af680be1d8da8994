/* The parts of an answer that belong to a fit, or to a search for its start. */
#ifndef REPL_TEXT_FIT_TEXT_H
#define REPL_TEXT_FIT_TEXT_H

#include "repl/session/session.h"

/* fit_estimates.c: the parameters, the constraints and the sum, for a review that has errors. */
void append_estimates(const Style *style, GString *out, const Instance *instance,
                      const Review *review, const Result *result, bool all);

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

/* fit_json.c: the same, as keys. */
void json_fit(GString *out, const Instance *instance, const Review *review, const double *start);
void json_intervals(GString *out, const Instance *instance, const Intervals *intervals);

/* interval_text.c */
GString *view_intervals(const Style *style, const Instance *instance, const Result *result,
                        const Intervals *intervals);

#endif
