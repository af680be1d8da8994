/* What the form of a program says of f everywhere. False means only that the form does not say. */
#ifndef EXPR_EVALUATE_TRAITS_H
#define EXPR_EVALUATE_TRAITS_H

#include "expr/expand/expand.h"

/* For each inner slot: is it affine in the free variables, whose `node` is not −1? To be freed. */
bool *affine_slots(const Program *program, const int *node);
/* Its terms are quadratic in slots that are all affine, so its Hessian is constant. */
bool program_is_quadratic(const Program *program, const bool *affine);
/* Its terms are even powers, with weights that are not negative. */
bool program_is_never_negative(const Program *program);
/* It has step, sign or if of a variable. Here false does say that f has no jump. */
bool program_may_jump(const Program *program);

#endif
