/* A program as the solver's objective: a function of the variables that are not fixed. */
#ifndef EXPR_EVALUATE_EVALUATOR_H
#define EXPR_EVALUATE_EVALUATOR_H

#include "expr/expand/expand.h"
#include "expr/syntax/syntax.h"
#include "solver/objective.h"

typedef struct Evaluator Evaluator;

/* Takes over the program. Variable i of the objective is position[i] of all the variables, in
   rising order; the others keep their `values`. NULL if the Hessian or the Jacobian passes its
   limit. */
Evaluator *evaluator_new(Program *program, int n, const int *position, const double *values,
                         Fault *fault);
void evaluator_free(Evaluator *evaluator);
/* For one of many that are kept. The next evaluation allocates it again. */
void evaluator_free_workspace(Evaluator *evaluator);
Objective evaluator_objective(Evaluator *evaluator);
/* Of a program that has rows. */
Constrained evaluator_constrained(Evaluator *evaluator);
const Program *evaluator_program(const Evaluator *evaluator);

/* As evaluator_new, but it serves only the two functions below: it has no f and no Hessian. */
Evaluator *evaluator_of_rows(Program *program, int n, const int *position, const double *values);
Sparse evaluator_jacobian_pattern(const Evaluator *evaluator);
/* The values of the program's rows; and of their Jacobian, unless that is NULL. */
void evaluate_rows(Evaluator *evaluator, const double *x, double *values, double *jacobian);

#endif
