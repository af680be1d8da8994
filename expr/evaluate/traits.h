/* What the form of a program says of f everywhere. False means only that the form does not say. */
#ifndef EXPR_EVALUATE_TRAITS_H
#define EXPR_EVALUATE_TRAITS_H

#include "expr/expand/expand.h"

/* It has quadratic terms of linear sums, so its Hessian is constant. */
bool program_is_quadratic(const Program *program);
/* Its terms are even powers, with weights that are not negative. */
bool program_is_never_negative(const Program *program);

#endif
