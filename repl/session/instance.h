/* The problem in numbers: its variables laid out, with bounds and starts, and f compiled. */
#ifndef REPL_SESSION_INSTANCE_H
#define REPL_SESSION_INSTANCE_H

#include "expr/evaluate/evaluate.h"
#include "expr/expand/expand.h"
#include "repl/session/problem.h"
#include "repl/system/system.h"
#include "solver/solver.h"

typedef enum {
    BUILD_COLUMNS,   /* of a fit: only to check its names, and make columns of its typed tables */
    BUILD_ROWS,      /* and to choose its rows, even if that leaves none */
    BUILD_CHECK,     /* only to find errors, and only if that is quick */
    BUILD_LAYOUT,    /* only the layout, and only if that is quick */
    BUILD_VARIABLES, /* without the objective */
    BUILD_ALL_FREE,  /* the objective as a function of fixed variables too */
    BUILD_TO_SOLVE,
} Purpose;

/* The constraints, with f again. Its free variables are the instance's, and then hidden ones. */
typedef struct {
    Constrained callbacks; /* all zero if there are no rows */
    Box box;
    int *position;
    Evaluator *evaluator;
} ConstraintSet;

/* An index of an array that is a column of the data, as in a[group]. */
typedef struct {
    const char *array;
    int dimension;
    const char *column;
    bool is_bare;      /* the index is the column's name alone */
    GPtrArray *labels; /* of the indices 1, 2, ...; NULL if the column's own numbers serve */
} ColumnIndex;

/* The observations that a fit does without, by cause. */
typedef struct {
    int unselected; /* the condition is false */
    int incomplete; /* a value is missing */
    int weightless; /* sigma is infinite, or there were no trials */
} LeftOut;

typedef struct {
    const Problem *problem;
    Stop *stop;   /* ends long work on this instance; may be NULL */
    Problem *own; /* if `problem` is a copy, with typed tables as columns or 0 as the objective */
    Source *kept; /* owns the nodes and the definitions that are made for the instance */
    Layout *layout;
    double *lower, *upper, *start; /* of all variables */
    int n;                         /* of them are free: the solver's */
    int *position;                 /* of each of those among all */
    Box box;
    double *free_start;
    bool *typed_start; /* of each free variable: has it been given one? */
    double sign;       /* the solver minimises sign*f */
    Evaluator *evaluator;
    Objective objective;  /* f alone, as typed */
    GArray *relations;    /* one for each constraint that `show` numbers */
    ConstraintSet typed;  /* their rows, with nothing hidden: for all that is shown */
    ConstraintSet smooth; /* to solve: with hidden variables and rows for convex kinks */
    GPtrArray *row_names; /* once they have been needed */
    bool *usable_rows;    /* of a fit: the rows that any response uses, and then those of each */
    int rows;             /* its observations: the rows of each response, added up */
    int data_rows;        /* in each of those sets */
    LeftOut left_out;
    GArray *column_indices;     /* of ColumnIndex */
    Fault doubt;                /* what is sound, but may not be what was meant */
    struct StartSearch *search; /* if a start was searched for; see fitting.h */
    double seconds;
} Instance;

/* `extra`, which may be NULL, is a formula whose names are laid out too. NULL on an error; and
   without one, if a check would have taken too long. */
Instance *instance_build(const Problem *problem, Purpose purpose, const Node *extra, Stop *stop,
                         Fault *fault);
void instance_free(Instance *instance);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Instance, instance_free)

/* The values of all variables, given those of the free ones; to be freed. */
double *instance_point(const Instance *instance, const double *x);
/* The rounding error of f at a point of the free variables. It counts as a gradient. */
double instance_rounding(const Instance *instance, const double *x, Counts *counts);
ExpansionSetup instance_setup(const Instance *instance);
/* For further formulas over these variables; `point`, if not NULL, gives all their values. */
Expansion *instance_expansion(const Instance *instance, const double *point, Fault *fault);

static inline bool instance_is_constrained(const Instance *in) {
    return in->typed.callbacks.m > 0;
}

static inline bool instance_has_hidden(const Instance *in) {
    return in->smooth.callbacks.m > in->typed.callbacks.m;
}

/* Which rows this response of a fit uses. Both count from 0. */
static inline bool *instance_rows_of(const Instance *in, int response) {
    return in->usable_rows + (size_t)(response + 1) * in->data_rows;
}

/* If a row of the data makes a fit undefined where this run stands, no other start will help. */
bool instance_check_rows(const Instance *instance, const Result *result, Fault *fault);

/* instance_labels.c */
/* The definitions of the columns that are indices of variables. */
GPtrArray *instance_index_columns(const Instance *instance);
/* Is free variable i an entry of an array with such an index? */
bool instance_belongs_to_group(const Instance *instance, int i);

/* instance_variables.c */
/* "x, y, u[1..9]", in the order of the answer; to be freed. */
char *instance_variables(const Instance *instance);
/* Of free variable i; to be freed. */
char *instance_name(const Instance *instance, int i);

/* instance_bounds.c */
/* Carries out a start on `values`, which has all variables. */
bool instance_apply_start(const Instance *instance, Expansion *x, const Item *item, double *values,
                          Fault *fault);

/* instance_constraints.c */
/* "x[i] <= x[i+1] where i = 3", for a row of `typed`. It lives as long as the instance. */
const char *instance_row_name(const Instance *instance, int row);
/* A point of `smooth` from one of the free variables: the hidden ones get values at which their
   rows hold strictly. To be freed. */
double *instance_smooth_start(const Instance *instance, const double *x);
/* As compile_diagnosis, of the objective and then of each constraint, at a point of all variables.
 */
void instance_diagnose(const Instance *instance, const double *point, Fault *finding);

#endif
