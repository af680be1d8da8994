/* Derivatives to be read: in the user's names, and for a sum those of its general term. */
#ifndef EXPR_DERIVE_SYMBOLIC_H
#define EXPR_DERIVE_SYMBOLIC_H

#include "expr/syntax/syntax.h"

typedef struct {
    char *lead; /* such as "∂f/∂x = " */
    char *formula;
} SymbolicLine;

/* The lines for the gradient, or for the Hessian, of a formula that is known to compile. NULL if
   it is too large to show. */
GPtrArray *symbolic_derivatives(const Definitions *definitions, const Node *formula, bool second,
                                Fault *fault);

#endif
