/* The Hessian's structure, found once from the blocks, and its assembly from their second
   derivatives.

   Blocks add those into one array: an entry for each slot, which is the diagonal, and after
   them one for each pair of slots that some instance has a mixed derivative by. */
#ifndef EXPR_EVALUATE_ASSEMBLY_H
#define EXPR_EVALUATE_ASSEMBLY_H

#include "expr/evaluate/kernels.h"
#include "expr/evaluate/links.h"
#include "solver/objective.h"

typedef struct Assembly Assembly;

/* NULL if the Hessian passes its limit. */
Assembly *assembly_new(Program *program, const Kernel *kernels, const Links *links);
void assembly_free(Assembly *assembly);
/* The length of that array. */
int assembly_size(const Assembly *assembly);
/* Where in it each pair of a block's kernel goes; blocks count as in program_block. */
const Slots *assembly_entries(const Assembly *assembly, guint block);
Hessian assembly_pattern(const Assembly *assembly);
/* Fills h from the sum of two such arrays; the second may be NULL. */
void assembly_finish(Assembly *assembly, const double *first, const double *second,
                     Hessian *result);

#endif
