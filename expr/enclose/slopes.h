/* The gradients and the Hessian of a formula that is written out. */
#ifndef EXPR_ENCLOSE_SLOPES_H
#define EXPR_ENCLOSE_SLOPES_H

#include "expr/enclose/formula.h"

/* `outputs` holds f and the m constraints. Appends their gradients, and then the packed Hessian of
   f + Σ λⱼcⱼ, whose λ are inputs n and on. Returns the order that the limits on size allowed. */
int formula_differentiate(Formula *formula, int n, GPtrArray *outputs);

#endif
