/* The gradients of a program's rows, by the free variables. */
#ifndef EXPR_EVALUATE_JACOBIAN_H
#define EXPR_EVALUATE_JACOBIAN_H

#include "expr/evaluate/links.h"
#include "solver/objective.h"

typedef struct Jacobian Jacobian;

/* NULL if it has more entries than the limit allows. */
Jacobian *jacobian_new(const Program *program, const Links *links);
void jacobian_free(Jacobian *jacobian);
Sparse jacobian_pattern(const Jacobian *jacobian);
/* From the slopes that the links now hold. */
void jacobian_fill(Jacobian *jacobian, double *values);

#endif
