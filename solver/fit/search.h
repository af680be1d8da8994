/* Looking for a start. Both searches are seeded, and limited by work and not by time. */
#ifndef SOLVER_FIT_SEARCH_H
#define SOLVER_FIT_SEARCH_H

#include "solver/fit/residuals.h"

typedef struct {
    double f; /* ∞ if nothing defined was found */
    int evaluations;
    bool cut_short; /* the work ran out before all the tries had been made */
} FitFound;

typedef struct {
    Box box;
    Set moving;  /* the other parameters keep their values */
    double work; /* the most operations to spend on guesses; with 0, x is only improved */
    Interrupt interrupt;
    uint64_t seed; /* another one gives other guesses */
} FitSearch;

/* The best fit that it finds, from x and from guesses. It leaves x strictly inside the box. */
FitFound search_fit(const Residuals *residuals, FitSearch search, double *x);
/* The parameters of the model's purely linear part, if that is too badly conditioned for the normal
   equations, as a polynomial far from the origin is; else none. It makes one evaluation. */
Set search_ill_conditioned(const Residuals *residuals, const double *x);

/* defined.c: random values for the `open` variables, where nothing is known but the box. */
void guess_blindly(Box box, Set open, uint64_t *random, double *x);
/* Guess number k for the variables that are not `held`. The first give them all the same
   plain number. */
enum { PLAIN_GUESSES = 13 };
void search_guess(Box box, const bool *held, int k, uint64_t *random, double *x);
/* Changes the variables that are not `held` until f and its gradient are finite. The
   evaluations are added to `counts`. False, with x as it was, if it finds no such point. */
bool search_defined(const Objective *objective, Box box, const bool *held, double *x,
                    Counts *counts, Interrupt interrupt);

#endif
