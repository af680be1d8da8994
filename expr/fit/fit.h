/* What a fit needs of its formula beyond f: the rows one by one, and its structure. */
#ifndef EXPR_FIT_FIT_H
#define EXPR_FIT_FIT_H

#include "expr/expand/expand.h"
#include "solver/objective.h"

#include <stdint.h>

/* The variables of a program that are free: parameter i is variable position[i], and the others
   keep their `values`. */
typedef struct {
    int n;
    const int *position;
    const double *values;
} Parameters;

/* row_derivatives.c */
typedef struct Rows Rows;

/* Takes over a program from compile_rows. NULL if the Jacobian passes its limit. */
Rows *rows_new(Program *program, int count, Parameters parameters);
void rows_free(Rows *rows);
/* Fills `values`, and column k of the Jacobian with the derivatives by parameter which[k]. That
   column begins at jacobian + k·stride. */
void rows_evaluate(Rows *rows, const double *x, int columns, const int *which, double *values,
                   double *jacobian, int stride);
/* Sets the entries of `read` for the variables that the program reads. */
void program_mark_variables(const Program *program, bool *read);
/* Roughly the operations that one evaluation takes. */
double program_cost(const Program *program);

/* outline.c. Sets of parameters are bits, so there can be only this many. */
enum { MOST_OUTLINED = 64 };
typedef struct Outline Outline;

/* NULL if there are too many parameters, or the formula of a row is too long. */
Outline *outline_new(const Program *program, int count, Parameters parameters);
void outline_free(Outline *outline);
/* For each parameter, those by which its second derivatives are not zero, itself included. */
const uint64_t *outline_coupling(const Outline *outline);
/* The parameters that stand in some row. */
uint64_t outline_uses(const Outline *outline);
/* The operations for all the rows. */
double outline_cost(const Outline *outline);

/* guess.c: gives the parameters in `open` random values within the box that suit their places in
   the formula, and the other values of x. Those in `linear` will be solved for afterwards. What is
   placed among the data is placed near the row `focus`. */
void outline_guess(const Outline *outline, Box box, uint64_t open, uint64_t linear, int focus,
                   uint64_t *random, double *x);

/* period.c: if parameter i is a phase, the change in it that turns its sine once round; else 0. It
   is an angle, as φ is in sin(w*t + φ), if that change does not depend on other parameters. */
double outline_period(const Outline *outline, int i, const double *x, bool *is_angle);

#endif
