/* Looking for a start. Both searches are seeded, and limited by work and not by time. */
#ifndef SOLVER_FIT_SEARCH_H
#define SOLVER_FIT_SEARCH_H

#include "solver/fit/residuals.h"

typedef struct {
    double f; /* ∞ if nothing defined was found */
    int evaluations;
} FitFound;

typedef struct {
    Box box;
    Set moving;  /* the other parameters keep their values */
    double work; /* the most operations to spend on guesses; with 0, x is only improved */
    Interrupt interrupt;
} FitSearch;

/* The best fit that it finds, from x and from guesses. It leaves x strictly inside the box. */
FitFound search_fit(const Residuals *residuals, FitSearch search, double *x);
/* The parameters of the model's purely linear part, if that is too badly conditioned for the normal
   equations, as a polynomial far from the origin is; else none. It makes one evaluation. */
Set search_ill_conditioned(const Residuals *residuals, const double *x);

/* defined.c: changes the variables that are not `held` until f and its gradient are finite. The
   evaluations are added to `counts`. False, with x as it was, if it finds no such point. */
bool search_defined(const Objective *objective, Box box, const bool *held, double *x,
                    Counts *counts, Interrupt interrupt);

#endif
