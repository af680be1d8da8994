/* The problem in numbers: its variables laid out, with bounds and starts, and f compiled. */
#ifndef REPL_SESSION_INSTANCE_H
#define REPL_SESSION_INSTANCE_H

#include "expr/evaluate/evaluate.h"
#include "expr/expand/expand.h"
#include "repl/session/problem.h"
#include "solver/solver.h"

typedef enum {
    BUILD_CHECK,     /* only to find errors, and only if that is quick */
    BUILD_LAYOUT,    /* only the layout, and only if that is quick */
    BUILD_VARIABLES, /* without the objective */
    BUILD_ALL_FREE,  /* the objective as a function of fixed variables too */
    BUILD_TO_SOLVE,
} Purpose;

typedef struct {
    const Problem *problem;
    Problem *own; /* if `problem` is a copy, with typed tables as columns */
    Source *kept; /* what that copy points into */
    Layout *layout;
    double *lower, *upper, *start; /* of all variables */
    int n;                         /* of them are free: the solver's */
    int *position;                 /* of each of those among all */
    Box box;
    double *free_start;
    bool *typed_start; /* of each free variable: has it been given one? */
    double sign;       /* the solver minimises sign*f */
    Evaluator *evaluator;
    Objective objective;
    bool *usable_rows;          /* of a fit: those that have every value that it needs */
    int rows;                   /* how many those are */
    int data_rows;              /* and how many there are in all */
    Fault doubt;                /* what is sound, but may not be what was meant */
    struct StartSearch *search; /* if a start was searched for; see fit.h */
    double seconds;
} Instance;

/* `extra`, which may be NULL, is a formula whose names are laid out too. NULL on an error; and
   without one, if a check would have taken too long. */
Instance *instance_build(const Problem *problem, Purpose purpose, const Node *extra, Fault *fault);
void instance_free(Instance *instance);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Instance, instance_free)

/* Carries out a start on `values`, which has all variables. */
bool instance_apply_start(const Instance *instance, Expansion *x, const Item *item, double *values,
                          Fault *fault);
/* "x, y, u[1..9]", in the order of the answer; to be freed. */
char *instance_variables(const Instance *instance);
/* The values of all variables, given those of the free ones; to be freed. */
double *instance_point(const Instance *instance, const double *x);
/* Of free variable i; to be freed. */
char *instance_name(const Instance *instance, int i);
/* For further formulas over these variables; `point`, if not NULL, gives all their values. */
Expansion *instance_expansion(const Instance *instance, const double *point, Fault *fault);

#endif
