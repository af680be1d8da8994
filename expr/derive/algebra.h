/* A graph as a person would write it: like terms collected, numbers in front, no idle brackets. */
#ifndef EXPR_DERIVE_ALGEBRA_H
#define EXPR_DERIVE_ALGEBRA_H

#include "expr/program/program.h"

/* The arrays hold the names of the inputs and of the constants. To be freed; NULL if the text
   would be too long to read. */
char *algebra_text(const Graph *graph, const GPtrArray *inputs, const GPtrArray *constants);

#endif
