/* What fit_start.c and group_search.c share. */
#ifndef REPL_SESSION_START_SEARCH_H
#define REPL_SESSION_START_SEARCH_H

#include "repl/session/fitting.h"

/* Observations that a search sees. More would only add digits that the run finds anyway. */
enum { START_ROWS = 1000 };

typedef struct {
    Set moving;
    double work; /* in operations; with 0, x is only improved */
    uint64_t seed;
} SearchPlan;

/* sample_search.c */
/* Searches a compiled sample from x, which has its parameters. Returns f there; ∞ if nothing
   defined was found. */
double search_sample(RowSample *sample, SearchPlan plan, double *x, Effort *effort);
/* The same from a point of all the free variables, which changes only if the sample's f falls.
   Returns by what fraction it does. */
double improve_sample(RowSample *sample, SearchPlan plan, double *x, Effort *effort);
/* Of a compiled sample. */
double loss_of_sample(const RowSample *sample, const double *x, Effort *effort);

/* How a run on the whole problem, with the default settings, has ended. */
typedef struct {
    double f; /* ∞ if undefined */
    Status status;
    double *x; /* to be freed */
} Outcome;

Outcome run_from(const Instance *in, const double *start, int iterations, Effort *effort);
/* How many iterations such a run can be given in a fraction of a second. */
int affordable_iterations(const Instance *in);
/* Of the free variables; to be freed. */
double *copy_of_point(const Instance *in, const double *x);

/* group_search.c: searches for the `moving` free variables of a fit with arrays such as a[group].
   False, with x as it was, if it has no such groups, or one has too many parameters. */
bool search_by_groups(const Instance *in, const bool *moving, double work, double *x,
                      Effort *effort);

#endif
