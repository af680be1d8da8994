/* Text views of a run. They read the solver's records, and recompute nothing of the method. */
#ifndef REPL_TEXT_TEXT_H
#define REPL_TEXT_TEXT_H

#include "repl/session/session.h"
#include "repl/system/system.h"

/* The names in the table and in JSON. */
extern const char *const step_names[], *const status_names[], *const order_names[];

/* table.c */
GString *view_heading(const Style *style, const Instance *instance, Method method);
GString *view_row(const Style *style, const Instance *instance, const Row *row);

/* answer.c */
/* Why the run ended and what the point is, in a sentence or two; to be freed. */
char *verdict_words(const Instance *instance, const Result *result);
/* With `all`, no variable is left out and every digit is shown. */
GString *view_answer(const Style *style, const Run *run, bool all);
/* "x = 1, y = 2", cut short; to be freed. */
char *point_words(const Instance *instance, const double *x, int digits);

/* statistics.c */
void append_fit_answer(const Style *style, GString *out, const Run *run, const Result *result,
                       bool all);

/* explain.c */
GString *view_explanation(const Style *style, const Run *run, const Trial *trial);

/* matrices.c */
GString *view_model(const Style *style, Run *run);

typedef struct {
    const Layout *layout;
    const double *x, *gradient;
    const double *hessian; /* dense; NULL if too large */
    double f;
} Evaluation;

GString *view_evaluation(const Style *style, const Evaluation *evaluation);

/* listing.c: the problem and the changed options, as statements. A data file's path is written
   as seen from `folder`. */
GString *view_problem(const Problem *problem, const Options *options, const char *folder);

/* script.c: the same, with the start of the run if a search found that. `run` may be NULL. */
GString *view_script(const Problem *problem, const Options *options, const char *folder,
                     const Run *run);

/* json.c: objects are left open, for more keys. */
GString *json_of_run(Run *run, bool trace);
GString *json_of_evaluation(const Evaluation *evaluation);
void json_append_point(GString *out, const Instance *instance, const double *x);
void json_append_number(GString *out, double number);

/* csv.c */
GString *csv_of_table(Run *run);
GString *csv_of_solution(const Run *run);

#endif
