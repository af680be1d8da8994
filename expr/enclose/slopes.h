/* The gradients and the Hessian of a formula that is written out. */
#ifndef EXPR_ENCLOSE_SLOPES_H
#define EXPR_ENCLOSE_SLOPES_H

#include "expr/enclose/whole_graph.h"

/* A part of the formula that deserves a range table takes three outputs. */
enum { PART_VALUE, PART_SLOPE, PART_VARIABLE, PART_OUTPUTS };

/* `outputs` holds f and the m constraints. Appends their gradients; then the largest parts that
   repeat one variable and have no other, which it counts; then the packed Hessian of f + Σ λⱼcⱼ,
   whose λ are inputs n and on. Returns the order that the limits on size allowed. */
int whole_differentiate(WholeGraph *formula, int n, GPtrArray *outputs, int *parts);

#endif
