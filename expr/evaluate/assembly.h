/* The Hessian's structure, found once from the blocks, and its assembly from their second
   derivatives.

   Blocks add those into one array: an entry for each slot, which is the diagonal, and after
   them one for each pair of slots that meet in some instance. */
#ifndef EXPR_EVALUATE_ASSEMBLY_H
#define EXPR_EVALUATE_ASSEMBLY_H

#include "expr/expand/program.h"
#include "solver/objective.h"

typedef struct Assembly Assembly;

/* Fills each block's `entries`. NULL if the Hessian passes its limit. */
Assembly *assembly_new(Program *program, int n, const int *position);
void assembly_free(Assembly *assembly);
/* The length of that array. */
int assembly_size(const Assembly *assembly);
Hessian assembly_pattern(const Assembly *assembly);
/* Notes the derivative of an inner block with respect to one of its inputs. */
void assembly_keep_slope(Assembly *assembly, int block, int input, Column slope);
/* Fills h from the sum of two such arrays; the second may be NULL. */
void assembly_finish(Assembly *assembly, const double *first, const double *second, Hessian *h);

#endif
