/* Text views of a run. They read the solver's records, and recompute nothing of the method. */
#ifndef REPL_TEXT_TEXT_H
#define REPL_TEXT_TEXT_H

#include "repl/session/session.h"
#include "repl/system/system.h"
#include "repl/text/fit_text.h"
#include "repl/text/json_writer.h"
#include "repl/text/sweep_table.h"

/* Equations or constraints alone are solved with f = 0, which people are not shown. */
static inline bool has_objective(const Instance *instance) {
    return !instance->problem->goal.absent;
}

/* Without bounds, the textbook's methods have no use for the paper's scaled gradient. */
static inline const char *gradient_symbol(const Instance *instance, Method method) {
    return method_is_textbook(method) && !box_has_bounds(instance->box) ? "‖g‖" : "‖ĝ‖";
}

/* The names in the table and in JSON. */
extern const char *const status_names[], *const order_names[];

/* glossary.c: every word and symbol that the program prints. */
typedef struct {
    const char *name;   /* in the table and in JSON */
    const char *phrase; /* beside its numbers in `explain` */
    const char *meaning;
} StepWords;

typedef struct {
    const char *names; /* separated by commas; the first is its heading */
    const char *meaning;
} GlossaryEntry;

extern const StepWords step_kinds[];   /* by StepKind; ends with a NULL name */
extern const GlossaryEntry glossary[]; /* ends with NULL names */

/* iteration_table.c */
typedef struct {
    const Style *style;
    const Run *run;
    bool order; /* with the observed order of convergence */
    bool whole; /* with every probe */
} IterationTable;

void table_append_heading(const IterationTable *table, GString *out, Method method);
void table_append_iteration(const IterationTable *table, GString *out, int k);
/* The point where the run stands, and the tries of its verdict. */
void table_append_end(const IterationTable *table, GString *out);
GString *view_table(const IterationTable *table);

/* standings.c: runs side by side. */
typedef struct {
    const char *label;
    Status status;
    double value, gradient_norm;
    int iterations, rejections;
    Counts counts;
} Standing;

/* `measure` is the heading of their values. */
GString *view_standings(const Style *style, const char *measure, int count, const Standing *rows);

/* answer.c */
/* Why the run ended and what the point is, in a sentence or two; to be freed. */
char *verdict_words(const Instance *instance, const Result *result);
/* With `all`, no variable is left out and every digit is shown. */
GString *view_answer(const Style *style, const Run *run, bool all);
/* "x = 1, y = 2", cut short; to be freed. */
char *point_words(const Instance *instance, const double *x, int digits);
/* "f = 1.5", from the solver's f; with no objective, "viol = 0.2". To be freed. */
char *value_words(const Instance *instance, double f, double violation, int digits);

/* constraint_text.c */
/* In the user's sign. */
double constraint_multiplier(const Instance *instance, const ConstraintResult *c, int row);
void append_constraints(const Style *style, GString *out, const Instance *instance,
                        const Result *result, bool all);
/* The verdict on an infeasible problem; to be freed. */
char *infeasibility_words(const Instance *instance, const Result *result);
void json_constraints(GString *out, const Instance *instance, const Result *result);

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

GString *view_evaluation_in_order(const Style *style, const Evaluation *evaluation,
                                  const Layout *order);

/* listing.c: the problem and the changed options, as statements. A data file's path is written
   as seen from `folder`. */
GString *view_problem(const Problem *problem, const Options *options, const char *folder);
/* The same, marking the conditions that the next `min ... s.t.` would replace. */
GString *view_problem_to_load(const Problem *problem, const Options *options, const char *folder);

/* saved_script.c: the same, with the start of the run if a search found that. `run` may be NULL. */
GString *view_script(const Problem *problem, const Options *options, const char *folder,
                     const Run *run);

/* json.c: these add keys to an open object, as those of json_writer.h do. */
void json_answer(GString *out, const Answer *answer);
/* The run's last iteration, as an entry of its trace. */
void json_last_iteration(GString *out, Run *run);
/* `x` has the free variables; `values`, all of the layout's. */
void json_point(GString *out, const char *key, const Instance *instance, const double *x);
void json_by_name(GString *out, const char *key, const Layout *layout, const double *values);
void json_counts(GString *out, Counts counts);
/* The minima of the search that chose this run's start. */
void json_minima(GString *out, const Run *run);
void json_evaluation(GString *out, const Evaluation *evaluation);

/* global_text.c */
GString *view_findings(const Style *style, const Global *global, const Findings *findings);

/* roots_text.c */
typedef struct {
    const Instance *instance;
    Roots roots;
    double seconds; /* that were allowed */
    bool interrupted;
} FoundRoots;

/* In the user's sign. */
const char *kind_name(const Instance *instance, PointKind kind);
GString *view_roots(const Style *style, const FoundRoots *found);
void json_roots(GString *out, const FoundRoots *found);

/* point_text.c */
typedef struct {
    const Instance *instance;
    const double *given, *uncertainty;
    Optimality at;
} CheckedPoint;

GString *view_checked_point(const Style *style, const CheckedPoint *checked);
void json_checked_point(GString *out, const CheckedPoint *checked);

/* marking_text.c */
typedef struct {
    const char *path;
    const Iterates *iterates;
    Run *run;
    Agreement agreement;
    Explanations explanations; /* if some row differs */
} MarkedFile;

GString *view_marked_file(const Style *style, const MarkedFile *marked);
void json_marked_file(GString *out, const MarkedFile *marked);

/* latex.c: `left_out` is the heading of a column to leave out, or NULL; so are empty ones.
 * `dropped` counts those for which the page has no room. */
GString *latex_of_csv(const GString *csv, const char *left_out, int *dropped);

/* csv.c */
GString *csv_of_table(Run *run);
/* A row for each point at which f was evaluated. */
GString *csv_of_trials(Run *run);
/* Of one run, or of one for each group. */
GString *csv_of_solution(const GPtrArray *runs);

#endif
