/* The distinct minima that runs from several starts have reached. */
#ifndef REPL_SESSION_MINIMA_H
#define REPL_SESSION_MINIMA_H

#include "repl/session/instance.h"
#include "solver/solver.h"

typedef struct {
    double f, *x; /* f is the solver's */
    bool degenerate;
    int count;
    int start; /* the first that reached it */
} Minimum;

/* What it takes to tell whether two answers are one. */
typedef struct {
    const Instance *instance;
    Method method;
    const double *spread; /* each variable's largest start */
} Likeness;

/* An array of Minimum, best first, which owns their points. */
GArray *minima_new(void);
/* Counts a converged run. Returns the first start that reached the same minimum. */
int minima_add(GArray *minima, Likeness like, const Result *result, int start);

#endif
